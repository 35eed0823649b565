"""Reading and writing SyGuS files and tables."""
