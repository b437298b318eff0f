"""The `higai` program: its commands."""

import sys
from typing import Annotated

import typer

from higai._version import __version__
from higai.cli import assess, hazards, models, present, risk
from higai.cli.display import say
from higai.cli.ending import status_of
from higai.cli.speech import Lang, choose_language, prepare_streams
from higai.cli.usage import Command, Group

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
    cls=Group,
    help="Earthquake damage estimation for Japanese municipalities.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in _COMMANDS:
    app.command(cls=Command)(command)
app.add_typer(models.app, name="models")


def _print_version(asked: bool) -> None:
    if asked:
        say(f"higai {__version__}")
        raise typer.Exit


_Version = Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")]


@app.callback()
def _options(version: _Version = False, _lang: Lang = "en") -> None:
    """The options that stand before a command."""


def main() -> None:
    sys.exit(status_of(_prepare, _run))


def _prepare() -> None:
    choose_language(sys.argv[1:])
    prepare_streams()


def _run() -> int:
    return app(prog_name="higai", standalone_mode=False) or 0
