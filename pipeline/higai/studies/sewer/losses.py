"""Annual loss, loss functions and risk curves, of each class and of the whole network."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from higai.risk.curve import Events
from higai.risk.event_tree import PML_PROBABILITY, BetaLoss, TreeLoss, loss_at_rates, network_loss
from higai.studies.protocol import Tables
from higai.studies.sewer.fragility import limits_reached
from higai.studies.sewer.result import ALL_LOSSES, NETWORK, REPAIR, YEN, YEN_PER_M
from higai.studies.sewer.routes import RouteLosses
from higai.studies.sewer.spec import SewerSpec
from higai_layers.arrays import Floats, Ints

_RISK_CURVE_POINTS = 241
# In states c, b and a.
_IS_OUT_OF_SERVICE = (0, 0, 1)


class PipeLengths(NamedTuple):
    """Of each pipe that is assessed; or, with no layer, of each class as one pipe."""

    class_index: Ints
    length_m: Floats


@dataclass(frozen=True)
class LossGroup:
    """Pipes and routes whose summed loss is wanted. It has a row in the summary, under the first three fields."""

    subject: str
    losses: str
    unit: str
    # By member and state.
    costs: Floats
    # By member.
    class_index: Ints

    def table(self, columns: dict[str, object]) -> pd.DataFrame:
        return pd.DataFrame({"subject": self.subject, "losses": self.losses, "unit": self.unit, **columns})


def loss_groups(spec: SewerSpec, pipes: PipeLengths, routes: RouteLosses) -> list[LossGroup]:
    """Each class per metre; then each class's whole length and the network, without and with service losses."""
    costs_yen_per_m = np.array([pipe_class.costs_yen_per_m for pipe_class in spec.classes.values()])
    groups = []
    for index, name in enumerate(spec.classes):
        one_metre = np.array([index])
        groups.append(LossGroup(name, REPAIR, YEN_PER_M, costs_yen_per_m[one_metre], one_metre))

    pipe_costs_yen = costs_yen_per_m[pipes.class_index] * pipes.length_m[:, None]
    route_costs_yen = np.outer(routes.outage_yen, _IS_OUT_OF_SERVICE)
    costs_yen = np.vstack([pipe_costs_yen, route_costs_yen])
    class_index = np.concatenate([pipes.class_index, routes.class_index])
    is_route = np.arange(len(class_index)) >= len(pipes.class_index)

    members_by_subject = {}
    if len(spec.classes) > 1:
        members_by_subject = {name: class_index == index for index, name in enumerate(spec.classes)}
    members_by_subject[NETWORK] = np.ones(len(class_index), dtype=bool)
    for subject, members in members_by_subject.items():
        own_pipes = members & ~is_route
        if own_pipes.any():
            groups.append(LossGroup(subject, REPAIR, YEN, costs_yen[own_pipes], class_index[own_pipes]))
        if (members & is_route).any():
            groups.append(LossGroup(subject, ALL_LOSSES, YEN, costs_yen[members], class_index[members]))
    return groups


def loss_tables(
    spec: SewerSpec, groups: list[LossGroup], events: Events, *, pga_gal: Floats, covered_years: Floats
) -> Tables:
    """Loss functions are tabulated at `pga_gal`. `covered_years` are the return periods, NaN if beyond the hazard."""
    reached_in_events = limits_reached(spec, events.level)
    reached_at_levels = limits_reached(spec, pga_gal)
    frames: dict[str, list[pd.DataFrame]] = {
        "summary": [],
        "return_periods": [],
        "loss_functions": [],
        "risk_curves": [],
    }
    for group in groups:
        beta, tree = network_loss(reached_in_events, group.costs, group.class_index, spec.correlation)
        at_levels, _ = network_loss(reached_at_levels, group.costs, group.class_index, spec.correlation)
        frames["summary"].append(group.table(_annual_loss(beta, events)))
        frames["return_periods"].append(group.table(_losses_at_periods(spec, beta, tree, events, covered_years)))
        frames["loss_functions"].append(group.table(_loss_function(at_levels, pga_gal)))
        frames["risk_curves"].append(group.table(_risk_curve(beta, events)))
    return {name: pd.concat(parts, ignore_index=True) for name, parts in frames.items()}


def _annual_loss(loss: BetaLoss, events: Events) -> dict[str, object]:
    return {
        "annual_loss": [events.rate @ loss.mean],
        "of_which_inspection": [events.rate.sum() * loss.least],
    }


def _losses_at_periods(
    spec: SewerSpec, beta: BetaLoss, tree: TreeLoss, events: Events, covered_years: Floats
) -> dict[str, object]:
    wanted_rates = 1 / covered_years
    columns: dict[str, object] = {
        "return_period_years": spec.return_periods_years,
        "loss": loss_at_rates(beta, beta.most, events.rate, wanted_rates),
    }
    # The tree holds only for members that share one draw.
    if spec.correlation == 1:
        columns["loss_event_tree"] = loss_at_rates(tree, beta.most, events.rate, wanted_rates)
    return columns


def _loss_function(loss: BetaLoss, pga_gal: Floats) -> dict[str, object]:
    return {"pga_gal": pga_gal, "nel": loss.mean, "sigma": loss.sigma, "pml": loss.quantile(PML_PROBABILITY)}


def _risk_curve(loss: BetaLoss, events: Events) -> dict[str, object]:
    # Dense near the least loss, where the curve falls fastest.
    shares = np.linspace(0, 1, _RISK_CURVE_POINTS) ** 2
    amounts = loss.least + (loss.most - loss.least) * shares
    annual_rate = loss.survival(amounts) @ events.rate
    return {"loss": amounts, "annual_rate": np.minimum.accumulate(annual_rate)}
