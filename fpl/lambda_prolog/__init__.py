"""Hereditary Harrop programs, after Cervesato. Start at `translate.py`, then `machine.py`."""
