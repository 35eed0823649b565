"""Structural recursion: the search for such programs, their cost, and why they are right."""
