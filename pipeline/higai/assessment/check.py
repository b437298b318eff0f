"""A run that writes nothing, and goes on past faults to find the rest."""

from dataclasses import dataclass

from higai.assessment.assess import Progress, compute
from higai.assessment.definition import Definition
from higai.assessment.engine.execution import Execution
from higai.assessment.prepare import prepare
from higai.assessment.write.tables import zone_amounts
from higai_layers.messages import Message
from higai_layers.notices import Notice
from higai_layers.read.source import ReadContext


@dataclass
class Coverage:
    """How much of an asset a scenario could assess, or a zone layer holds."""

    asset: str
    by: str
    unit: str
    quantity: float
    missed: float


@dataclass
class CheckReport:
    coverage: list[Coverage]
    # By scenario; None for those that concern all.
    notices: dict[str | None, list[Notice]]
    problems: list[Message]


def check(definition: Definition, progress: Progress = lambda *_: None) -> CheckReport:
    with ReadContext() as reading:
        plan = prepare(definition, reading)
        outcome = compute(plan, None, Execution(), progress)
    coverage = []
    for asset, totals in outcome.totals.items():
        unit = plan.assets[asset].model.spec.unit
        for scenario in plan.scenarios:
            overall = totals.overall(scenario)
            coverage.append(Coverage(asset, f"scenario {scenario}", unit, overall["quantity"], overall["unassessed"]))
        for layer in plan.zones:
            quantity = zone_amounts(plan, layer, next(iter(plan.scenarios), None), asset, totals)["quantity"]
            coverage.append(Coverage(asset, f"zones {layer}", unit, quantity.sum(), quantity[-1]))
    notices: dict[str | None, list[Notice]] = {None: list(reading.notices)}
    notices.update({name: list(each) for name, each in plan.notices.items()})
    return CheckReport(coverage, notices, plan.problems.messages)
