"""Reading and printing λProlog."""
