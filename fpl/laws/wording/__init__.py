"""Formulas, proofs and obstacles, in FPL's syntax and the user's names."""
