"""Commands that run assessments."""

from pathlib import Path
from typing import Annotated

import typer

from higai.cli.display import print_notice, print_notices, print_table, progress_display
from higai.cli.present import Lang, report
from higai.formatting import number, percent
from higai_layers.errors import InputError

AssessmentFile = Annotated[Path, typer.Argument(help="The assessment file (TOML).", show_default=False)]


def run(
    assessment: AssessmentFile,
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("results"),
    totals_only: Annotated[bool, typer.Option("--totals-only", help="Leave out the per-feature layers.")] = False,
    workers: Annotated[int, typer.Option(min=1, help="Processes that assess features.")] = 1,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Assess on this Dask cluster.")] = None,
    batch_size: Annotated[int | None, typer.Option(min=1, help="Features at a time; fewer take less memory.")] = None,
) -> None:
    """Estimate damage: one GeoPackage per scenario, and summary.csv."""
    from higai.assessment.definition import Definition
    from higai.assessment.engine.execution import Execution
    from higai.assessment.run import execute

    execution = Execution(totals_only, workers, scheduler, batch_size or Execution.batch_size)
    with progress_display() as progress:
        execute(Definition(assessment), out, execution, progress)
    _print_results(out)


def check(assessment: AssessmentFile) -> None:
    """Report every problem, and how far hazard and zones cover the assets. Writes nothing."""
    from higai.assessment import check as checking
    from higai.assessment.definition import Definition

    with progress_display() as progress:
        findings = checking.check(Definition(assessment), progress)
    rows = [
        (each.asset, each.by, each.quantity, each.missed, each.unit, percent(1 - each.missed / (each.quantity or 1)))
        for each in findings.coverage
    ]
    if rows:
        print_table(("Asset", "Under", "Quantity", "Unassessed or outside", "", "Covered"), rows)
    for scenario, notices in findings.notices.items():
        print_notices(notices, f" in {scenario}" if scenario else "")
    if findings.problems:
        raise InputError(*findings.problems)
    print("No errors: the assessment can run.")


def init(
    files: Annotated[list[Path], typer.Argument(help="Hazard, zone and asset files, or folders of them.")],
    out: Annotated[Path, typer.Option(help="The file to write.")] = Path("assessment.toml"),
) -> None:
    """Look at your files and draft a commented assessment file."""
    from higai.draft import draft_assessment
    from higai.schema import DECIDE
    from higai_layers.write.text import replacing

    if out.exists():
        raise InputError(f"{out}: the file exists, and init never replaces one. Give another name with --out.")
    text = draft_assessment(files, out.parent)
    with replacing(out) as draft:
        draft.write_text(text, encoding="utf-8")
    print(f"Wrote {out}")
    marked = [(place, line) for place, line in enumerate(text.splitlines(), start=1) if DECIDE in line][1:]
    if marked:
        print("These lines need your decision:", *(f"{place:5}  {line}" for place, line in marked), sep="\n")
    print(f"Then: higai check {out}")


def demo(
    folder: Annotated[Path, typer.Argument(help="Folder to create.")] = Path("higai-demo"), lang: Lang = "en"
) -> None:
    """Make a synthetic prefecture, assess and report it, and leave its inputs as a template."""
    from higai.demo import write_demo

    assessment = write_demo(folder)
    run(assessment, folder / "results")
    report(folder / "results", lang)
    print(f"To start your own assessment, copy and edit {assessment}")


def _print_results(out: Path) -> None:
    from higai.assessment.consequences.outage import PEOPLE
    from higai.assessment.consequences.ranges.counts import LEVELS
    from higai.results.stored import load

    results = load(out)
    contents = next(iter(results.values()))._contents
    levels = {name: f"{level:.0%}" for name, level in LEVELS.items() if contents["ranges"]}
    rows = [
        (
            row.scenario,
            row.asset,
            row.quantity,
            row.unassessed,
            row.unit,
            row.damage,
            *(getattr(row, name) for name in levels),
            contents["assets"][row.asset]["damage_unit"],
        )
        for row in results.summary.itertuples()
    ]
    print_table(
        ("Scenario", "Asset", "Quantity", "Unassessed", "", "Damage", *levels.values(), ""), rows, contents["title"]
    )
    for names in {tuple(about["same_features"]): None for about in contents["assets"].values()}:
        if len(names) > 1:
            print(
                f"{', '.join(names[:-1])} and {names[-1]} assess the same features: compare them, but do not add them."
            )
    for name, result in results.items() if contents["outage"] else ():
        people = result._attributes(contents["outage"]["zones"])[PEOPLE].sum(min_count=1)
        print(f"People without water the next day in {name}: {number(round(people, 0))}")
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
