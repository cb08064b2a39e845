"""Clauses: the solver, the first order compiler, moded compilation and transformation."""
