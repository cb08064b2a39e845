"""`fpl lsp`: diagnostics, hover, completion and formatting for editors. Start at `server.py`."""
