"""Finds the lemmas that a proof lacks, by synthesis from test values. It is not trusted."""
