"""Finding programs: the bank, the costs, the learning cycle and the goals."""
