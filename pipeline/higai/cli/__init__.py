"""The command line. Each command imports what it needs when it runs, so that --help answers at once."""

import sys
from typing import Annotated

import typer

from higai._version import __version__
from higai.cli import assess, hazards, models, present, risk
from higai_layers.errors import InputError

app = typer.Typer(
    help="Earthquake damage estimation for Japanese municipalities.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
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
):
    app.command()(command)
app.add_typer(models.app, name="models")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"higai {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A CP932 console cannot show every character, which is no reason to fail.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="higai")
    except InputError as error:
        for problem in error.problems:
            print(f"Error: {problem}", file=sys.stderr)
        if len(error.problems) > 1:
            print(f"{len(error.problems)} problems found.", file=sys.stderr)
        sys.exit(2)
