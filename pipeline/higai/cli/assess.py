"""Commands that run assessments."""

from pathlib import Path
from typing import Annotated

import typer

from higai.cli.display import print_notice, print_table, progress_display

AssessmentFile = Annotated[Path, typer.Argument(help="The assessment file (TOML).", show_default=False)]


def run(
    assessment: AssessmentFile,
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("results"),
) -> None:
    """Estimate damage: one GeoPackage per scenario, and summary.csv."""
    from higai.assessment.definition import Definition
    from higai.assessment.runner import execute

    with progress_display() as progress:
        execute(Definition(assessment), out, progress=progress)
    _print_results(out)


def demo(folder: Annotated[Path, typer.Argument(help="Folder to create.")] = Path("higai-demo")) -> None:
    """Make a synthetic prefecture, assess it, and leave its inputs as a template."""
    from higai.demo import write_demo

    assessment = write_demo(folder)
    run(assessment, folder / "results")
    print(f"To start your own assessment, copy and edit {assessment}")


def _print_results(out: Path) -> None:
    from higai.assessment.results import load

    results = load(out)
    contents = next(iter(results.values()))._contents
    rows = [
        (
            row.scenario,
            row.asset,
            row.quantity,
            row.unassessed,
            row.unit,
            row.damage,
            contents["assets"][row.asset]["damage_unit"],
        )
        for row in results.summary.itertuples()
    ]
    print_table(("Scenario", "Asset", "Quantity", "Unassessed", "", "Damage", ""), rows, contents["title"])
    notices = results.notices.fillna({"count": 0, "examples": ""})
    warnings = notices[notices["level"] == "warning"]
    for (subject, message, count, examples), same in warnings.groupby(
        ["subject", "message", "count", "examples"], sort=False
    ):
        scope = "" if len(same) == len(results) else f" in {', '.join(same['scenario'])}"
        print_notice("warning", subject + scope, message, count, examples)
    if notes := len(notices[notices["level"] != "warning"].drop_duplicates(["subject", "message"])):
        print(f"Further notes on what was assumed, filled or capped: {notes}, in the `notices` layer.")
    print(f"Results are in {out}")
