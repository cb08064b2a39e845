"""A program as it was written: what the readers give."""
