"""Lookups: a cell, or a part of it, that is a function of a key."""
