"""Values as machine words, and operators run over blocks of them."""
