"""What is asked: sorts, operators, terms, grammars and specifications."""
