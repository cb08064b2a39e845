"""Looks for counter-examples. Its sources only propose cases: the interpreter has the last word on each."""
