"""`python -m fpl` is the `fpl` command."""

from fpl.cli.main import run

run()
