"""The default search: `rounds` gives a turn to each of the methods in the other modules."""
