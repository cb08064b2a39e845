"""A program whose names are resolved and whose terms have their sorts: what the passes work on."""
