"""Top-down propagation: from the outputs, through inverses, to programs in the bank."""
