"""Data files: JSON Lines, JSON arrays and CSV. Values here follow the JSON column of `docs/values.md`."""
