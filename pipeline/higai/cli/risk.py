"""The command that runs risk studies."""

from pathlib import Path
from typing import Annotated

import typer

from higai.cli.display import print_notice, print_table, progress_display
from higai.cli.present import Lang

_MOST_ROWS = 30


def risk(
    study: Annotated[Path, typer.Argument(help="The study file (TOML); its `kind` says which study.")],
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("results"),
    lang: Lang = "en",
    workers: Annotated[int, typer.Option(min=1, help="Processes for the liquefaction simulation.")] = 1,
) -> None:
    """Run an annual-risk study: tables, a report and, where there are locations, a GeoPackage."""
    from higai.studies.runner import run

    with progress_display() as progress:
        progress(f"Running {study.name}", 0, None)
        tables = run(study, out, lang, workers).tables
    summary = tables["summary"]
    print_table(list(summary.columns), summary.head(_MOST_ROWS).astype(object).to_numpy().tolist())
    print(f"… and {len(summary) - _MOST_ROWS:,} more rows in summary.csv.\n" * (len(summary) > _MOST_ROWS), end="")
    for row in tables["notices"].fillna({"count": 0, "examples": ""}).query("level == 'warning'").itertuples():
        print_notice(row.level, row.subject, row.message, int(row.count), row.examples)
    print(f"Results are in {out}; start with report.html.")
