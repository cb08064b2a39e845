"""The part of `fpl prove` that is trusted. It imports only the core forms, and Z3 for arithmetic.

`terms` is the logic, `definitions` reads a program into it, and `theory` has the rules of inference.
"""
