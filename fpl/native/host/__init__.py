"""Building, caching and running executables."""
