"""Moded compilation: from clauses to deterministic equations. `compiler.py` is the way in."""
