"""How the bank holds its programs. The index arithmetic of the search is here."""
