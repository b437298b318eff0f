"""Seismic risk of sewers, after Tsunei: capacity, fragility, event tree, loss functions and risk curves."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from higai.risk.event_tree import PML_PROBABILITY, BetaLoss, TreeLoss, joint_fragility, loss_at_rates, network_loss
from higai.risk.loss import state_probabilities
from higai.studies.hazard_input import SiteHazard, read_hazard
from higai.studies.sewer.network import network_tables, read_network
from higai.studies.sewer.report import report
from higai.studies.sewer.spec import PAPER_TEXT, PipeClass, Spec
from higai.studies.study import Context, MapLayer, StudyResult
from higai_layers.arrays import Floats, Ints

__all__ = ["TITLE", "Spec", "study"]
TITLE = ("Seismic risk of sewers", "下水道管路の地震リスク")
_CURVE_POINTS = 241


@dataclass
class _Case:
    """Units whose summed loss is wanted: `costs[unit, state]`, and each unit's class."""

    subject: str
    losses: str
    unit: str
    costs: Floats
    kind: Ints


def _displacement_mm(pipe: PipeClass, pga_gal: Floats) -> Floats:
    points = pipe.capacity if pipe.capacity[0][0] == 0 else [(0.0, 0.0), *pipe.capacity]
    return np.interp(pga_gal, *np.transpose(points))


def _reached(spec: Spec, pga_gal: Floats) -> Floats:
    return np.stack(
        [joint_fragility(_displacement_mm(each, pga_gal), each.limits_mm, each.cov) for each in spec.classes.values()],
        axis=1,
    )


def study(spec: Spec, context: Context) -> StudyResult:
    context.coefficients["sewer"] = PAPER_TEXT
    hazard = read_hazard(spec.hazard, "bedrock_pga", context)
    network = read_network(spec, context) if spec.pipes else None
    if network:
        kind, length_m = network.kind[network.kind >= 0], network.pieces.size[network.kind >= 0]
    else:
        length_m = np.array([each.length_m for each in spec.classes.values() if each.length_m])
        kind = np.arange(len(length_m))
    reached, routes = _reached(spec, hazard.events.level), _routes(spec)
    routes["annual_loss_yen"] = (routes["lost_fees_yen"] + routes["user_loss_yen"]) * (
        hazard.events.rate @ reached[:, :, 1]
    )[routes["kind"]]
    _note(spec, hazard, reached, context)
    periods = np.array(spec.return_periods_years)
    covered = hazard.covers(periods, context)
    pga_gal = np.linspace(0, max(hazard.level[-1], *(each.capacity[-1][0] for each in spec.classes.values())), 101)
    parts = [
        _case_tables(case, spec, hazard, pga_gal, periods * covered) for case in _cases(spec, kind, length_m, routes)
    ]
    tables = {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]}
    tables["return_periods"]["return_period_years"] = np.tile(periods, len(parts))
    tables.update(hazard_curve=hazard.table(), fragility=_fragility_table(spec, pga_gal))
    if spec.routes:
        tables["routes"] = routes.drop(columns="kind")
    layers: dict[str, MapLayer] = {}
    if network:
        per_m = tables["summary"]["annual_loss"].to_numpy()[: len(spec.classes)]
        placed, layers = network_tables(spec, network, per_m, routes["annual_loss_yen"].to_numpy())
        tables.update(placed)
    return StudyResult(
        tables, partial(report, spec, hazard, tables, layers, network.zones if network else None), layers
    )


def _routes(spec: Spec) -> pd.DataFrame:
    rows = [
        (
            name,
            route.pipe_class,
            list(spec.classes).index(route.pipe_class),
            route.flow_m3_s,
            route.people,
            spec.lost_fees_yen(route),
            spec.user_loss_yen(route),
        )
        for name, route in spec.routes.items()
    ]
    columns = ["route", "pipe_class", "kind", "flow_m3_s", "people", "lost_fees_yen", "user_loss_yen"]
    return pd.DataFrame(rows, columns=columns).astype({"kind": int, "lost_fees_yen": float, "user_loss_yen": float})


def _cases(spec: Spec, kind: Ints, length_m: Floats, routes: pd.DataFrame) -> list[_Case]:
    """Each class per metre; then each class's whole length and the network, without and with service losses."""
    per_m = np.array([each.costs_yen_per_m for each in spec.classes.values()])
    cases = [
        _Case(name, "repair", "yen/m", per_m[number : number + 1], np.array([number]))
        for number, name in enumerate(spec.classes)
    ]
    service = np.outer(routes["lost_fees_yen"] + routes["user_loss_yen"], [0, 0, 1])
    costs, kinds = np.vstack([per_m[kind] * length_m[:, None], service]), np.concatenate([kind, routes["kind"]])
    is_pipe = np.arange(len(kinds)) < len(kind)
    subjects = {name: kinds == number for number, name in enumerate(spec.classes) if len(spec.classes) > 1}
    for subject, members in {**subjects, "network": np.ones(len(kinds), dtype=bool)}.items():
        for losses, chosen, wanted in (("repair", members & is_pipe, is_pipe), ("all", members, ~is_pipe)):
            if (members & wanted).any():
                cases.append(_Case(subject, losses, "yen", costs[chosen], kinds[chosen]))
    return cases


def _case_tables(
    case: _Case, spec: Spec, hazard: SiteHazard, pga_gal: Floats, periods: Floats
) -> dict[str, pd.DataFrame]:
    def loss_at(levels: Floats) -> tuple[BetaLoss, TreeLoss]:
        return network_loss(_reached(spec, levels), case.costs, case.kind, spec.correlation)

    key, rates = {"subject": case.subject, "losses": case.losses, "unit": case.unit}, hazard.events.rate
    (loss, tree), (shown, _) = loss_at(hazard.events.level), loss_at(pga_gal)
    # Dense near the least loss, where the curve falls fastest.
    amounts = loss.least + (loss.most - loss.least) * np.linspace(0, 1, _CURVE_POINTS) ** 2
    exceeded = np.minimum.accumulate(loss.survival(amounts) @ rates)
    at_periods = {"loss": loss_at_rates(loss, loss.most, rates, 1 / periods)}
    if spec.correlation == 1:
        at_periods["loss_event_tree"] = loss_at_rates(tree, loss.most, rates, 1 / periods)
    functions = {"pga_gal": pga_gal, "nel": shown.mean, "sigma": shown.sigma, "pml": shown.quantile(PML_PROBABILITY)}
    return {
        "summary": pd.DataFrame(
            [{**key, "annual_loss": rates @ loss.mean, "of_which_inspection": rates.sum() * loss.least}]
        ),
        "return_periods": pd.DataFrame({**key, "return_period_years": periods, **at_periods}),
        "loss_functions": pd.DataFrame({**key, **functions}),
        "risk_curves": pd.DataFrame({**key, "loss": amounts, "annual_rate": exceeded}),
    }


def _fragility_table(spec: Spec, pga_gal: Floats) -> pd.DataFrame:
    states = state_probabilities(exceedance=_reached(spec, pga_gal))
    frames = [
        pd.DataFrame(
            {
                "pipe_class": name,
                "pga_gal": pga_gal,
                "displacement_mm": _displacement_mm(each, pga_gal),
                **dict(zip(("p_c", "p_b", "p_a"), states[:, number].T, strict=True)),
            }
        )
        for number, (name, each) in enumerate(spec.classes.items())
    ]
    return pd.concat(frames, ignore_index=True)


def _note(spec: Spec, hazard: SiteHazard, reached: Floats, context: Context) -> None:
    notices, events = context.reading.notices, hazard.events
    for number, (name, each) in enumerate(spec.classes.items()):
        last_gal, failures = each.capacity[-1][0], events.rate * reached[:, number, 1]
        if failures[(events.level > last_gal) & (reached[:, number, 1] < 0.99)].sum() > 0.01 * failures.sum():
            message = (
                f"The hazard goes beyond the capacity curve's end, {last_gal:g} gal, where displacement was "
                "held. Extend the curve."
            )
            notices.add(name, "capped", message, warning=True)
    message = (
        f"Every earthquake on the curve (one in {1 / events.rate.sum():,.1f} years) costs an inspection of "
        "all pipes, as in the paper. "
        "That part of the annual loss depends on where the curve starts; hazard.ignore_below moves it."
    )
    notices.add("hazard", "assumed", message)
    if spec.pipes and (loose := [name for name, route in spec.routes.items() if not route.where]):
        notices.add(
            "routes",
            "assumed",
            f"{', '.join(loose)} have no `where`, so their losses are in the totals but not in any pipe or zone.",
            warning=True,
        )
