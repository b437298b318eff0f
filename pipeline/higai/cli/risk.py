"""The command that runs risk studies."""

from pathlib import Path
from typing import Annotated

import typer

from higai.cli.display import print_stored_warnings, print_table, progress_display
from higai.cli.present import Lang
from higai_layers.errors import InputError
from higai_layers.messages import phrase

_MOST_ROWS = 30
# A wider summary is printed on its side.
_MOST_COLUMNS = 8


def risk(
    study: Annotated[Path, typer.Argument(help="The study file (TOML); its `kind` says which study.")],
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("results"),
    lang: Lang = "en",
    workers: Annotated[int, typer.Option(min=1, help="Processes for the liquefaction simulation.")] = 1,
) -> None:
    """Run an annual-risk study: tables, a report and, where there are locations, a GeoPackage."""
    from higai.studies.runner import run

    with progress_display() as progress:
        progress(phrase("Running {file}", file=study.name), 0, None)
        tables = run(study, out, lang, workers).tables
    summary = tables["summary"]
    shown = summary.head(_MOST_ROWS).astype(object)
    if len(shown) < len(shown.columns) > _MOST_COLUMNS:
        print_table([""] * (len(shown) + 1), shown.T.reset_index().to_numpy().tolist())
    else:
        print_table(list(shown.columns), shown.to_numpy().tolist())
    print(f"… and {len(summary) - _MOST_ROWS:,} more rows in summary.csv.\n" * (len(summary) > _MOST_ROWS), end="")
    print_stored_warnings(tables["notices"])
    print(f"Results are in {out}; start with report.html.")


def road_template(out: Annotated[Path, typer.Option(help="The workbook to write.")] = Path("survey.xlsx")) -> None:
    """Write a blank survey workbook for a road-slope study."""
    from higai.studies.road.template import write_template

    if out.exists():
        raise InputError(f"{out}: the file exists, and may hold a survey. Give another name with --out.")
    write_template(out)
    print(f'Wrote {out}. Fill in one row for each site, and name it in the study file: sites = "{out.name}"')
