"""A whole run, from an assessment to its results."""

import shutil
import tempfile
import weakref
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from pathlib import Path

from higai.assessment.assess import Progress, compute
from higai.assessment.consequences.ranges.simulation import simulate
from higai.assessment.definition import Assessment, Definition
from higai.assessment.engine.execution import Execution
from higai.assessment.prepare import prepare
from higai.assessment.write.scenario_files import write_results
from higai.results.provenance import input_records, run_records
from higai.results.publishing import SUMMARY, new_results
from higai.results.stored import Results, load
from higai_layers.read.layer import BATCH_SIZE
from higai_layers.read.source import ReadContext


def run(
    assessment: Assessment | str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    totals_only: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    batch_size: int = BATCH_SIZE,
) -> Results:
    """Run an assessment file or an `Assessment`, and write the results to the folder `out`.

    Without `out` they go to a temporary folder that lasts as long as the returned object.
    The other arguments are those of `higai run`.
    """
    scratch = _Scratch() if out is None else None
    folder = scratch.path if scratch else Path(out or ".")
    execute(Definition(assessment), folder, Execution(totals_only, workers, scheduler, batch_size))
    results = load(folder)
    for scenario in results.values():
        scenario._scratch = scratch
    return results


class _Scratch:
    """A temporary folder that is removed when the last result in it is forgotten."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="higai-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def execute(definition: Definition, out: Path, execution: Execution, progress: Progress = lambda *_: None) -> None:
    with ReadContext() as reading, ThreadPoolExecutor(1) as background:
        progress("Reading inputs", 0, None)
        plan = prepare(definition, reading)
        plan.problems.raise_any()
        progress("Reading inputs", 1, 1)
        hashes = background.submit(input_records, reading.files, definition.folder)
        files = [f"{name}.gpkg" for name in plan.scenarios]
        with new_results(out, [*files, SUMMARY], reading.files) as staged:
            outcome = compute(plan, None if execution.totals_only else staged, execution, progress)
            plan.problems.raise_any()
            if definition.spec.ranges:
                simulate(plan, outcome.totals, progress)
            write_results(staged, plan, outcome, [*run_records(), *hashes.result()], progress)
