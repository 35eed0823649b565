"""Probe: small programs from examples or logical specifications."""
