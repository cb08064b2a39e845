"""What the Python API is made of: values that cross, externs, calls and queries."""
