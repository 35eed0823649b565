"""How an expression is shortened: by algebra, and by guesses from samples that are then proved."""
