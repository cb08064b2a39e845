"""Sort inference, which gives the sorted tree."""
