"""From the whole language to the paper's first-order equations. Each pass gives a new sorted tree."""
