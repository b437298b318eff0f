"""A run that writes nothing, and goes on past faults to find the rest."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from higai.assessment.assess import assess
from higai.assessment.definition import Definition
from higai.assessment.engine.execution import Execution
from higai.assessment.engine.opened import OpenedInputs
from higai.assessment.engine.stage import Progress, RunNotices, no_progress
from higai.assessment.engine.totals import Totals
from higai.assessment.prepare import prepare
from higai.assessment.reconcile import accounts_by_scenario
from higai.results.reconciliation import note_unaccounted, reconciliation_table
from higai.results.shares import share_covered
from higai_layers.messages import Message, Text, phrase
from higai_layers.read.source import ReadContext


@dataclass(frozen=True)
class Coverage:
    """How much of an asset a scenario could assess, or a zone layer holds."""

    asset: str
    under: Message
    unit: Text
    quantity: float
    missed: float
    share: float


@dataclass(frozen=True)
class CheckReport:
    coverage: list[Coverage]
    notices: RunNotices
    problems: list[Message]
    # That table of every scenario. None if there are problems, since rows may then not have been reached.
    reconciliation: pd.DataFrame | None


def check(definition: Definition, progress: Progress = no_progress) -> CheckReport:
    with ReadContext() as reading:
        plan = prepare(definition, reading)
        assessed = assess(plan, None, Execution(), progress)
        reading.files.require_unchanged()
    problems = list(dict.fromkeys([*plan.problems, *assessed.problems.messages]))
    notices = RunNotices()
    notices.common.extend(reading.notices)
    notices.extend(plan.notices, assessed.notices)
    coverage = _coverage(plan.inputs, assessed.totals)
    if problems:
        return CheckReport(coverage, notices, problems, reconciliation=None)

    for consequence in plan.consequences.values():
        if not consequence.is_slow:
            notices.extend(consequence.estimate(assessed.totals, progress).notices)
    frames = []
    for scenario, accounts in accounts_by_scenario(plan, reading, assessed.totals).items():
        note_unaccounted(accounts, notices.by_scenario[scenario])
        frames.append(reconciliation_table(accounts, definition.label).to_pandas().assign(scenario=scenario))
    return CheckReport(coverage, notices, problems, pd.concat(frames, ignore_index=True))


def _coverage(inputs: OpenedInputs, all_totals: Totals) -> list[Coverage]:
    rows = []
    for asset, totals in all_totals.items():
        unit = inputs.assets[asset].model.spec.unit_text
        amounts = {}
        for scenario in inputs.scenarios:
            overall = totals.overall(scenario)
            amounts[phrase("scenario {name}", name=scenario)] = (overall["quantity"], overall["unassessed"])
        for layer in inputs.zones:
            by_zone = np.nan_to_num(totals.by_zone(None, layer)["quantity"])
            amounts[phrase("zones {name}", name=layer)] = (by_zone.sum(), by_zone[-1])
        for under, (quantity, missed) in amounts.items():
            share = share_covered(
                quantity=quantity, missed=missed, feature_count=totals.feature_count, uncounted=totals.uncounted
            )
            rows.append(Coverage(asset, under, unit, quantity, missed, share))
    return rows
