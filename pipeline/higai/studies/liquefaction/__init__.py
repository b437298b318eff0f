"""Liquefaction risk by Monte Carlo, after Chen, Zen, Isayama and Kasama (2005)."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from higai.ground.boreholes.profile import Profile, make_profile
from higai.ground.boreholes.reading import read_logs, read_methods
from higai.ground.boreholes.soils import read_soils
from higai.hazard.soil import Method
from higai.inputs.sources import resolve, resolve_all
from higai.language import both
from higai.present.legends import UNASSESSED, damage_legend
from higai.risk.economics import cost_benefit
from higai.risk.loss import loss_at_return_period
from higai.risk.monte_carlo import Simulated, wilson_interval
from higai.studies.features import ranks
from higai.studies.hazard_input import SiteHazard, read_hazard
from higai.studies.liquefaction.report import report
from higai.studies.liquefaction.simulate import Simulation, densified
from higai.studies.liquefaction.spec import Spec
from higai.studies.study import Context, MapLayer, StudyResult
from higai_layers import wkb
from higai_layers.arrays import Array, Floats
from higai_layers.crs import JGD2011
from higai_layers.errors import InputError
from higai_layers.legend import round_breaks
from higai_layers.messages import phrase
from higai_layers.notices import Notices
from higai_layers.write.qgis_style import Style

__all__ = ["TITLE", "Spec", "study"]
TITLE = ("Liquefaction risk", "液状化リスク")
_STRONGEST_GAL = 3000


def study(spec: Spec, context: Context) -> StudyResult:
    hazard = read_hazard(spec.hazard, "pga", context)
    methods = read_methods(spec.methods, context.folder, spec.magnitude, spec.motion_type, context.reading)
    logs, grounds = _read_grounds(spec, methods, context)
    events = hazard.events
    # Far enough that what lies beyond is a thousandth of the curve's rarest rate.
    reach_gal = events.level[events.exceedance(events.level) > hazard.rate[hazard.rate > 0][-1] / 1000].max()
    pga_gal = np.arange(np.ceil(min(reach_gal, _STRONGEST_GAL) / spec.pga_step_gal) + 1) * spec.pga_step_gal
    simulation = Simulation(spec, methods, pga_gal, events.weights(pga_gal))
    if context.workers > 1:
        with ProcessPoolExecutor(context.workers, multiprocessing.get_context("spawn")) as pool:
            results = list(pool.map(simulation, grounds, chunksize=max(len(grounds) // (4 * context.workers), 1)))
    else:
        results = list(map(simulation, grounds))
    if not spec.damage_ratio:
        message = "K(PL) is (PL/35)², which has the paper's form but not its coefficients, as those were in a figure."
        context.reading.notices.add("damage_ratio", "unverified", message)
    if any(case.fragility[0, 1] > 0.01 for cases, _ in results for case in cases):
        message = (
            f"Some draws liquefy at only {pga_gal[1]:g} gal, as a wide normal distribution gives N near 0. "
            "That raises the annual figures; hazard.ignore_below leaves out such weak shaking."
        )
        context.reading.notices.add("cov", "unlikely", message, warning=True)
    names = [each[0].log.name for each in grounds]
    index = pd.MultiIndex.from_product(
        [names, [method.name for method in methods], spec.cov], names=["log", "method", "cov"]
    )
    tables = _curve_tables(
        spec, index.to_frame(index=False), [case for cases, _ in results for case in cases], pga_gal, hazard, context
    )
    tables["hazard_curve"] = hazard.table()
    if spec.countermeasures:
        tables["countermeasures"] = _countermeasure_table(spec, names, results)
    first = (
        tables["summary"].groupby("log", sort=False).first()[["annual_loss_yen", "annual_loss_ratio", "annual_rate"]]
    )
    logs = logs.join(first, on="log")
    tables["logs"], layers = logs.assign(rank=ranks(logs["annual_loss_yen"].to_numpy())), {}
    if logs["lon"].notna().any():
        aliases = {
            "annual_loss_yen": both(phrase("Annual loss (yen)")),
            "annual_rate": both(phrase("Annual rate of liquefaction")),
        }
        legend = damage_legend(round_breaks(logs["annual_loss_yen"].max()))
        style = Style(
            aliases["annual_loss_yen"],
            "logs",
            0,
            "annual_loss_yen",
            legend,
            UNASSESSED,
            aliases=aliases,
        )
        layers["logs"] = MapLayer(wkb.points(logs["lon"].to_numpy(), logs["lat"].to_numpy()), JGD2011, [style])
    return StudyResult(tables, partial(report, spec, hazard, methods, tables, layers), layers)


def _read_grounds(spec: Spec, methods: list[Method], context: Context) -> tuple[pd.DataFrame, list[list[Profile]]]:
    """A row for every log; and for each usable one, its profile as it is and after each countermeasure."""
    reading, soils_path = context.reading, resolve(context.folder, spec.soils) if spec.soils else None
    soils, rows, grounds = read_soils(soils_path, reading.notices), [], []
    reading.files += filter(None, [soils_path])
    for log in read_logs(resolve_all(context.folder, spec.logs), reading):
        reason = None
        try:
            profiles = [make_profile(log, soils, reading.notices, spec.water_table_m)]
            for works in spec.countermeasures.values():
                water_m = max(works.water_table_m or 0, float(profiles[0].soil.water_table_m))
                profiles.append(densified(make_profile(replace(log, water_table_m=water_m), soils, Notices()), works))
            for method in methods:
                profiles[0].require_complete(method)
                if (
                    method.name == "direct"
                    and (np.isfinite(profiles[0].soil.load) & np.isnan(profiles[0].soil.load_pga_gal)).any()
                ):
                    raise InputError(
                        f"{log.name}: `load` must scale with PGA here. Add `load_pga_gal`, the PGA at which it holds."
                    )
            grounds.append(profiles)
        except InputError as error:
            reason = str(error)
            reading.notices.add(log.name, "skipped", reason, warning=True)
        rows.append({"log": log.name, "lat": log.lat, "lon": log.lon, "reason": reason})
    if not grounds:
        raise InputError(*(str(row["reason"]) for row in rows))
    if any(method.name == "direct" for method in methods):
        reading.notices.add(
            "direct", "assumed", "R is given, so the draws and any change of N do not move it.", warning=True
        )
    return pd.DataFrame(rows), grounds


def _by_case(cases: pd.DataFrame, shape: tuple[int, ...], **columns: Array) -> pd.DataFrame:
    """A long table: the cases down the first axis of `shape`, with arrays that broadcast to it."""
    repeated = cases.loc[cases.index.repeat(int(np.prod(shape[1:])))].reset_index(drop=True)
    return repeated.assign(**{name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()})


def _curve_tables(
    spec: Spec, cases: pd.DataFrame, results: list[Simulated], pga_gal: Floats, hazard: SiteHazard, context: Context
) -> dict[str, pd.DataFrame]:
    fragility, mean_k, ratio, annual, error = (
        np.array([getattr(each, name) for each in results]) for name in Simulated.__annotations__
    )
    low, high = wilson_interval(fragility, spec.draws)
    loss_yen, rate, periods = (
        ratio * spec.max_loss_yen,
        hazard.events.exceedance(pga_gal),
        np.array(spec.return_periods_years),
    )
    # Loss rises with PGA, so the loss of a return period is the loss at that period's PGA.
    levels = np.sort(hazard.events.level)
    period_gal = loss_at_return_period(
        return_period_years=periods * hazard.covers(periods, context),
        loss=levels,
        annual_rate=hazard.events.exceedance(levels),
    )
    period_yen = np.array([np.interp(period_gal, pga_gal, each) for each in loss_yen])
    summary = {
        "annual_loss_yen": annual * spec.max_loss_yen,
        "standard_error_yen": error * spec.max_loss_yen,
        "annual_loss_ratio": annual,
    }
    return {
        "summary": cases.assign(**summary, annual_rate=fragility[:, 0] @ hazard.events.weights(pga_gal)),
        "fragility": _by_case(
            cases,
            fragility.shape,
            pl_threshold=np.array(spec.pl_thresholds)[:, None],
            pga_gal=pga_gal,
            probability=fragility,
            low_95=low,
            high_95=high,
        ),
        "risk_curves": _by_case(
            cases, ratio.shape, pga_gal=pga_gal, mean_k=mean_k, loss_yen=loss_yen, annual_rate=rate
        ),
        "return_periods": _by_case(
            cases, period_yen.shape, return_period_years=periods, pga_gal=period_gal, loss_yen=period_yen
        ),
    }


def _countermeasure_table(
    spec: Spec, names: list[str], results: list[tuple[list[Simulated], list[Simulated]]]
) -> pd.DataFrame:
    assert spec.economics
    works = spec.countermeasures.values()
    before = spec.max_loss_yen * np.array([[cases[0].annual_ratio] for cases, _ in results])
    after = spec.max_loss_yen * np.array([[each.annual_ratio for each in improved] for _, improved in results])
    found = cost_benefit(
        cost=[each.cost_yen for each in works],
        annual_cost=[each.annual_cost_yen for each in works],
        annual_benefit=before - after,
        **spec.economics.model_dump(),
    )
    frame = _by_case(
        pd.DataFrame({"log": names}),
        after.shape,
        countermeasure=np.array(list(spec.countermeasures)),
        annual_loss_before_yen=before,
        annual_loss_after_yen=after,
        loss_avoided_yen=found.benefit,
        cost_yen=found.cost,
        benefit_yen=found.enpv,
        bcr=found.bcr,
        rank=(-found.enpv).argsort(axis=1, kind="stable").argsort(axis=1) + 1,
    )
    return frame.iloc[np.lexsort((frame["rank"], np.arange(len(frame)) // len(works)))].reset_index(drop=True)
