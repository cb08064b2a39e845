"""The `fpl` command: a module for each subcommand."""
