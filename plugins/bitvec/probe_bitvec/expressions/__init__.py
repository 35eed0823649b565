"""Expressions as C and Python write them: how they are read and printed, and what they mean."""
