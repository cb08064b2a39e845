"""`fpl fmt`: the one layout of FPL text. Start at `layout.py`."""
