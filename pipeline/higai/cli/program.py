"""The `higai` program: its commands, and how it ends when the input is at fault."""

import sys
from typing import Annotated

import typer

from higai._version import __version__
from higai.cli import assess, hazards, models, present, risk
from higai.cli.display import say
from higai_layers.errors import InputError
from higai_layers.messages import phrase

_BAD_INPUT_STATUS = 2
# In the order that --help lists them.
_COMMANDS = (
    assess.demo,
    assess.init,
    assess.check,
    assess.run,
    present.report,
    present.qgis_plugin,
    hazards.shake,
    hazards.liquefy,
    hazards.record,
    risk.risk,
    risk.road_template,
)

app = typer.Typer(
    help="Earthquake damage estimation for Japanese municipalities.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in _COMMANDS:
    app.command()(command)
app.add_typer(models.app, name="models")


def _print_version(asked: bool) -> None:
    if asked:
        say(f"higai {__version__}")
        raise typer.Exit


_Version = Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")]


@app.callback()
def _options(version: _Version = False) -> None:
    """The options that stand before a command."""


def main() -> None:
    _replace_unprintable_characters()
    try:
        app(prog_name="higai")
    except InputError as error:
        _print_problems(error)
        sys.exit(_BAD_INPUT_STATUS)


def _replace_unprintable_characters() -> None:
    """A CP932 console cannot show every character, which is no reason to fail."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")


def _print_problems(error: InputError) -> None:
    for problem in error.messages:
        say(phrase("Error: {problem}", problem=problem), to_stderr=True)
    if len(error.messages) > 1:
        say(phrase("{count} problems found.", count=len(error.messages)), to_stderr=True)
