"""Moded compilation: from clauses to deterministic equations. `lowering.py` is the pass."""
