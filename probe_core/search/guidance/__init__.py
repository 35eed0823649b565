"""Guidance for plain functions. A call is dear there, so these choose each one by its values."""
