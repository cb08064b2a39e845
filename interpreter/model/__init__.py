"""The fixed-point semantics, for `fpl model`."""
