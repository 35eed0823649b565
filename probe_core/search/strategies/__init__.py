"""Probe's own strategies. `schedule.py` lists them."""
