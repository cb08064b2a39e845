"""FPL: a sorted, lazy, deterministic language of functions and relations."""
