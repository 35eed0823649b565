"""Free constants that are fitted to the examples numerically, since Z3 knows no plain function."""
