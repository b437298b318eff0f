"""A whole run, from an assessment to its published files."""

from pathlib import Path

from higai.assessment.assess import assess
from higai.assessment.definition import Definition
from higai.assessment.engine.execution import Execution
from higai.assessment.engine.stage import Progress, RunNotices, no_progress
from higai.assessment.prepare import prepare
from higai.assessment.reconcile import accounts_by_scenario
from higai.assessment.write.finished import FinishedRun
from higai.assessment.write.scenario_files import file_names, write_results
from higai.processes import result_of
from higai.results.provenance import hashing
from higai.results.publishing import publishing_run
from higai.results.reconciliation import note_unaccounted
from higai_layers.errors import InputError
from higai_layers.messages import phrase
from higai_layers.read.source import ReadContext


def execute(definition: Definition, out: Path, execution: Execution, progress: Progress = no_progress) -> None:
    with ReadContext() as reading:
        stage = phrase("Reading inputs")
        progress(stage, 0, None)
        plan = prepare(definition, reading)
        if plan.problems:
            raise InputError(*plan.problems)
        progress(stage, 1, 1)

        with (
            publishing_run(out, file_names(plan), reading.files) as staged,
            hashing(reading.files, definition.folder) as input_hashes,
        ):
            spool_folder = None if execution.totals_only else staged
            assessed = assess(plan, spool_folder, execution, progress)
            assessed.problems.raise_any()
            estimates = {key: each.estimate(assessed.totals, progress) for key, each in plan.consequences.items()}

            notices = RunNotices()
            notices.common.extend(reading.notices)
            notices.extend(plan.notices, assessed.notices, *(each.notices for each in estimates.values()))
            accounts = accounts_by_scenario(plan, reading, assessed.totals)
            for scenario, of_scenario in accounts.items():
                note_unaccounted(of_scenario, notices.by_scenario[scenario])
            input_rows = result_of(input_hashes)
            reading.files.require_unchanged()
            run = FinishedRun(plan, assessed.totals, assessed.spools, estimates, notices, accounts, input_rows)
            write_results(staged, run, progress)
            reading.files.require_unchanged()
