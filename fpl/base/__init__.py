"""What every part needs, and that knows nothing of FPL: places, diagnostics, limits, files, the cache."""
