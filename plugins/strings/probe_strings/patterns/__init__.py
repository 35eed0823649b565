"""Patterns in the text of tables: their operators, and how they are learned from examples."""
