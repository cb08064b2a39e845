"""A reader and a printer for each language."""
