"""Commands that run assessments."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from higai.cli.display import (
    note_language_of_files,
    print_notices,
    print_reconciliation,
    print_table,
    progress_display,
    say,
)
from higai.cli.present import report
from higai.cli.speech import Lang
from higai.formatting import percent
from higai_layers.errors import InputError
from higai_layers.messages import Message, Text, at, phrase

if TYPE_CHECKING:
    from higai.assessment.check import Coverage

AssessmentFile = Annotated[Path, typer.Argument(help="The assessment file (TOML).", show_default=False)]


def run(
    assessment: AssessmentFile,
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("results"),
    totals_only: Annotated[bool, typer.Option("--totals-only", help="Leave out the per-feature layers.")] = False,
    workers: Annotated[int, typer.Option(min=1, help="Processes that assess features.")] = 1,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Assess on this Dask cluster.")] = None,
    batch_size: Annotated[int | None, typer.Option(min=1, help="Features at a time; fewer take less memory.")] = None,
    _lang: Lang = "en",
) -> None:
    """Estimate damage: one GeoPackage per scenario, and summary.csv."""
    from higai.assessment.definition import Definition
    from higai.assessment.engine.execution import Execution
    from higai.assessment.run import execute
    from higai.cli.run_summary import print_run_summary

    batch_size = batch_size or Execution.batch_size
    execution = Execution(totals_only=totals_only, workers=workers, scheduler=scheduler, batch_size=batch_size)
    with progress_display() as progress:
        execute(Definition.from_file(assessment), out, execution, progress)
    print_run_summary(out)


def check(assessment: AssessmentFile, _lang: Lang = "en") -> None:
    """Report every problem, and how far hazard and zones cover the assets. Writes nothing."""
    from higai.assessment.check import check as check_assessment
    from higai.assessment.definition import Definition

    with progress_display() as progress:
        checked = check_assessment(Definition.from_file(assessment), progress)
    if checked.coverage:
        _print_coverage(checked.coverage)
    if checked.reconciliation is not None:
        print_reconciliation(checked.reconciliation)
    print_notices(checked.notices.common)
    for scenario, notices in checked.notices.by_scenario.items():
        print_notices(notices, [scenario])
    if checked.problems:
        raise InputError(*checked.problems)
    say(phrase("No errors: the assessment can run."))


def _print_coverage(coverages: Sequence["Coverage"]) -> None:
    rows = []
    for coverage in coverages:
        covered = percent(coverage.share)
        rows.append((coverage.asset, coverage.under, coverage.quantity, coverage.missed, coverage.unit, covered))
    headings: list[Text] = [
        phrase("Asset"),
        phrase("Under"),
        phrase("Quantity"),
        phrase("Unassessed or outside"),
        "",
        phrase("Covered"),
    ]
    print_table(headings, rows)


def init(
    files: Annotated[list[Path], typer.Argument(help="Hazard, zone and asset files, or folders of them.")],
    out: Annotated[Path, typer.Option(help="The file to write.")] = Path("assessment.toml"),
    _lang: Lang = "en",
) -> None:
    """Look at your files and draft a commented assessment file."""
    from higai.draft import draft_assessment
    from higai_layers.write.text import replacing

    if out.exists():
        fault = Message("init.exists", "the file exists, and init never replaces one. Give another name with --out.")
        raise InputError(at(str(out), fault))
    text = draft_assessment(files, out.parent)
    with replacing(out) as draft:
        draft.write_text(text, encoding="utf-8")
    say(phrase("Wrote {path}", path=out))
    note_language_of_files()
    _print_undecided_lines(text)
    say(phrase("Then: higai check {file}", file=out))


def _print_undecided_lines(draft: str) -> None:
    from higai.schema import DECIDE

    numbered_lines = list(enumerate(draft.splitlines(), start=1))
    # The first line only explains the marker.
    undecided = [(number, line) for number, line in numbered_lines[1:] if DECIDE in line]
    if undecided:
        say(phrase("These lines need your decision:"))
    for number, line in undecided:
        say(f"{number:5}  {line}")


def demo(
    folder: Annotated[Path, typer.Argument(help="Folder to create.")] = Path("higai-demo"), _lang: Lang = "en"
) -> None:
    """Make a synthetic prefecture, assess and report it, and leave its inputs as a template."""
    from higai.demo import write_demo

    assessment = write_demo(folder)
    results = folder / "results"
    run(assessment, results)
    report(results)
    say(phrase("To start your own assessment, copy and edit {file}", file=assessment))
