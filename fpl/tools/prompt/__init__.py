"""`fpl repl`: goals, definitions and commands, typed or piped. Start at `entries.py`."""
