"""Proofs, counterexamples and the last check of every answer."""
