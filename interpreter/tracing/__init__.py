"""Watching an evaluation, for `fpl trace`."""
