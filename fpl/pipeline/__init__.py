"""What joins readers, checks and engines. `passes.py` has the list of passes."""
