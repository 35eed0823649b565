"""Identities of bit-vectors: proving them, and using them to shorten a term."""
