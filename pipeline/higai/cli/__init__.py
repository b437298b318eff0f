"""The command line. Each command imports what it needs when it runs, so that --help answers at once."""

from typing import TYPE_CHECKING

from higai._exports import on_first_use
from higai.cli.start import main

if TYPE_CHECKING:
    from higai.cli.program import app

__all__ = ["app", "main"]

__getattr__, __dir__ = on_first_use(__name__, __all__, {"app": "higai.cli.program"})
