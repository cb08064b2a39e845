"""The pages of `fpl explain`, as data."""
