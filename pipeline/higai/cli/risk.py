"""The command that runs risk studies."""

from pathlib import Path
from typing import Annotated, Any

import typer

from higai.cli.display import note_language_of_files, print_stored_warnings, print_table, progress_display, say
from higai.cli.headings import labelled
from higai.cli.speech import Lang
from higai.language import of_files
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, phrase

_MOST_ROWS = 30
# A wider summary is printed on its side.
_MOST_COLUMNS = 8


def risk(
    study: Annotated[Path, typer.Argument(help="The study file (TOML); its `kind` says which study.")],
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("results"),
    _lang: Lang = "en",
    workers: Annotated[int, typer.Option(min=1, help="Processes for the liquefaction simulation.")] = 1,
) -> None:
    """Run an annual-risk study: tables, a report and, where there are locations, a GeoPackage."""
    from higai.studies.runner import run

    with progress_display() as progress:
        progress(phrase("Running {file}", file=study.name), 0, None)
        tables = run(study, out, lang=of_files().code, workers=workers).tables
    _print_summary(tables["summary"])
    print_stored_warnings(tables["notices"])
    say(phrase("Results are in {folder}; start with report.html.", folder=out))
    note_language_of_files()


def _print_summary(summary: Any) -> None:
    shown = summary.head(_MOST_ROWS).astype(object)
    shown = shown.map(lambda cell: labelled(cell) if isinstance(cell, str) else cell).rename(columns=labelled)
    row_count, column_count = shown.shape
    if column_count > max(row_count, _MOST_COLUMNS):
        on_its_side = shown.T.reset_index()
        no_headings = ["" for _ in on_its_side.columns]
        print_table(no_headings, on_its_side.to_numpy().tolist())
    else:
        print_table(list(shown.columns), shown.to_numpy().tolist())
    if len(summary) > row_count:
        say(phrase("… and {count:,} more rows in summary.csv.", count=len(summary) - row_count))


def road_template(
    out: Annotated[Path, typer.Option(help="The workbook to write.")] = Path("survey.xlsx"), _lang: Lang = "en"
) -> None:
    """Write a blank survey workbook for a road-slope study."""
    from higai.studies.road.template import write_template

    if out.exists():
        fault = Message("road.template_exists", "the file exists, and may hold a survey. Give another name with --out.")
        raise InputError(at(str(out), fault))
    write_template(out)
    done = phrase(
        'Wrote {path}. Fill in one row for each site, and name it in the study file: sites = "{name}"',
        path=out,
        name=out.name,
    )
    say(done)
