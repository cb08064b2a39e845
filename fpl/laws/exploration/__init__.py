"""Finds lemmas by testing terms. Nothing here is trusted: a conjecture counts once it has been proved."""
