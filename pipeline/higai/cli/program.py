"""The `higai` program: its commands, and how it ends when the input is at fault."""

import sys
from typing import Annotated

import typer

from higai._version import __version__
from higai.cli import assess, hazards, models, present, risk
from higai.cli.display import say
from higai.cli.speech import Lang, choose_language, prepare_streams
from higai.cli.usage import Command, Group, show_usage_error
from higai_layers.errors import InputError
from higai_layers.messages import phrase

_BAD_INPUT_STATUS = 2
# typer exports only this kind of it, and some of its versions have a click of their own.
_UsageError: type[Exception] = typer.BadParameter.__mro__[1]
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
    sys.exit(_status())


def _status() -> int:
    try:
        choose_language(sys.argv[1:])
        prepare_streams()
        return app(prog_name="higai", standalone_mode=False) or 0
    except InputError as error:
        _print_problems(error)
    except _UsageError as error:
        show_usage_error(error)
    return _BAD_INPUT_STATUS


def _print_problems(error: InputError) -> None:
    for problem in error.messages:
        say(phrase("Error: {problem}", problem=problem), to_stderr=True)
    if len(error.messages) > 1:
        say(phrase("{count} problems found.", count=len(error.messages)), to_stderr=True)
