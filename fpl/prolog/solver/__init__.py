"""The solver for clauses: Fuchi's two-stack machine. Start at `solver.py`, then `machine.py`."""
