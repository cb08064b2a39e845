"""The native engine: compiles the core to C, and runs that as a child process.

`support` says whether it can, `emit` makes the C, `build` the executable, and `run` the answers.
"""
