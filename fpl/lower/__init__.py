"""From the whole language to the paper's first-order equations. Each pass takes a sorted tree and gives one."""
