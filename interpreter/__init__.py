"""The interpreter: EVAL, MATCH and UNIFY over closure graphs."""
