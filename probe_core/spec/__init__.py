"""The specification as the search sees it: examples, and counterexamples as they are found."""
