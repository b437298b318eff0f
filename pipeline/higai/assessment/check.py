"""A run that writes nothing, and goes on past faults to find the rest."""

from dataclasses import dataclass

from higai.assessment.assess import assess
from higai.assessment.definition import Definition
from higai.assessment.engine.execution import Execution
from higai.assessment.engine.opened import OpenedInputs
from higai.assessment.engine.stage import Progress, RunNotices, no_progress
from higai.assessment.engine.totals import Totals
from higai.assessment.prepare import prepare
from higai_layers.messages import Message, phrase
from higai_layers.read.source import ReadContext


@dataclass(frozen=True)
class Coverage:
    """How much of an asset a scenario could assess, or a zone layer holds."""

    asset: str
    under: Message
    unit: str
    quantity: float
    missed: float


@dataclass(frozen=True)
class CheckReport:
    coverage: list[Coverage]
    notices: RunNotices
    problems: list[Message]


def check(definition: Definition, progress: Progress = no_progress) -> CheckReport:
    with ReadContext() as reading:
        plan = prepare(definition, reading)
        assessed = assess(plan, None, Execution(), progress)
    problems = list(dict.fromkeys([*plan.problems, *assessed.problems.messages]))
    notices = RunNotices()
    notices.common.extend(reading.notices)
    notices.extend(plan.notices, assessed.notices)
    if not problems:
        for consequence in plan.consequences.values():
            if not consequence.is_slow:
                notices.extend(consequence.estimate(assessed.totals, progress).notices)
    return CheckReport(_coverage(plan.inputs, assessed.totals), notices, problems)


def _coverage(inputs: OpenedInputs, all_totals: Totals) -> list[Coverage]:
    rows = []
    for asset, totals in all_totals.items():
        unit = inputs.assets[asset].model.spec.unit
        for scenario in inputs.scenarios:
            overall = totals.overall(scenario)
            under = phrase("scenario {name}", name=scenario)
            rows.append(Coverage(asset, under, unit, overall["quantity"], missed=overall["unassessed"]))
        for layer in inputs.zones:
            quantity = totals.by_zone(None, layer)["quantity"]
            under = phrase("zones {name}", name=layer)
            rows.append(Coverage(asset, under, unit, quantity.sum(), missed=quantity[-1]))
    return rows
