"""The command line. Each command imports what it needs when it runs, so that --help answers at once."""

from higai.cli.program import app, main

__all__ = ["app", "main"]
