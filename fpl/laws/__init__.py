"""`fpl test`: the search for counter-examples to laws. Start at `tester.py`."""
