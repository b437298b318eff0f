"""The simulated logs as long tables. A case is one log under one method and one `cov`."""

from itertools import chain

import numpy as np
import pandas as pd

from higai.inputs.hazard_curve import HazardCurve
from higai.risk.economics import cost_benefit
from higai.risk.loss import loss_at_return_period
from higai.risk.monte_carlo import Simulated, wilson_interval
from higai.studies.liquefaction.simulate import SimulatedLog, Simulation
from higai.studies.liquefaction.spec import LiquefactionSpec
from higai.studies.protocol import Tables
from higai.studies.ranking import ranks
from higai_layers.arrays import Array, Floats
from higai_layers.notices import Notices


def case_tables(simulation: Simulation, logs: list[SimulatedLog], hazard: HazardCurve, notices: Notices) -> Tables:
    spec = simulation.spec
    pga_gal = simulation.pga_gal
    keys = _case_keys(simulation, logs)
    cases = list(chain.from_iterable(log.cases for log in logs))
    # By case, threshold and level.
    fragility = np.array([case.fragility for case in cases])
    # By case and level.
    mean_k = np.array([case.mean_k for case in cases])
    loss_yen = np.array([case.loss_ratio for case in cases]) * spec.max_loss_yen

    exceedance = hazard.events.exceedance(pga_gal)
    risk_curves = _long_table(
        keys, loss_yen.shape, pga_gal=pga_gal, mean_k=mean_k, loss_yen=loss_yen, annual_rate=exceedance
    )
    return {
        "summary": _summary(simulation, keys, cases, fragility),
        "fragility": _fragility(simulation, keys, fragility),
        "risk_curves": risk_curves,
        "return_periods": _return_periods(simulation, keys, loss_yen, hazard, notices),
    }


def _case_keys(simulation: Simulation, logs: list[SimulatedLog]) -> pd.DataFrame:
    log_names = [log.name for log in logs]
    method_names = [method.name for method in simulation.methods]
    index = pd.MultiIndex.from_product([log_names, method_names, simulation.spec.cov], names=["log", "method", "cov"])
    return index.to_frame(index=False)


def _long_table(keys: pd.DataFrame, shape: tuple[int, ...], **columns: Array) -> pd.DataFrame:
    """A row for each item of `shape`, down whose first axis the keys lie. The columns broadcast to it."""
    rows_per_key = int(np.prod(shape[1:]))
    repeated = keys.loc[keys.index.repeat(rows_per_key)].reset_index(drop=True)
    flat = {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()}
    return repeated.assign(**flat)


def _summary(simulation: Simulation, keys: pd.DataFrame, cases: list[Simulated], fragility: Floats) -> pd.DataFrame:
    max_loss_yen = simulation.spec.max_loss_yen
    annual_ratio = np.array([case.annual_ratio for case in cases])
    ratio_error = np.array([case.annual_ratio_error for case in cases])
    at_first_threshold = fragility[:, 0]
    return keys.assign(
        annual_loss_yen=annual_ratio * max_loss_yen,
        standard_error_yen=ratio_error * max_loss_yen,
        annual_loss_ratio=annual_ratio,
        annual_rate=at_first_threshold @ simulation.rates,
    )


def _fragility(simulation: Simulation, keys: pd.DataFrame, fragility: Floats) -> pd.DataFrame:
    low, high = wilson_interval(fragility, simulation.spec.draws)
    return _long_table(
        keys,
        fragility.shape,
        pl_threshold=np.array(simulation.spec.pl_thresholds)[:, None],
        pga_gal=simulation.pga_gal,
        probability=fragility,
        low_95=low,
        high_95=high,
    )


def _return_periods(
    simulation: Simulation, keys: pd.DataFrame, loss_yen: Floats, hazard: HazardCurve, notices: Notices
) -> pd.DataFrame:
    """Loss rises with PGA, so the loss of a return period is the loss at that period's PGA."""
    periods_years = np.array(simulation.spec.return_periods_years)
    levels_gal = np.sort(hazard.events.level)
    period_gal = loss_at_return_period(
        return_period_years=hazard.covered_periods(periods_years, notices),
        loss=levels_gal,
        annual_rate=hazard.events.exceedance(levels_gal),
    )
    period_yen = np.array([np.interp(period_gal, simulation.pga_gal, of_case) for of_case in loss_yen])
    return _long_table(
        keys, period_yen.shape, return_period_years=periods_years, pga_gal=period_gal, loss_yen=period_yen
    )


def log_table(every_log: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """Each log with the figures of its first case, and ranked by them."""
    first_cases = summary.groupby("log", sort=False).first()
    figures = first_cases[["annual_loss_yen", "annual_loss_ratio", "annual_rate"]]
    table = every_log.join(figures, on="log")
    return table.assign(rank=ranks(table["annual_loss_yen"].to_numpy()))


def countermeasure_table(spec: LiquefactionSpec, logs: list[SimulatedLog]) -> pd.DataFrame:
    """Each log's countermeasures, the most beneficial first."""
    assert spec.economics
    all_works = spec.countermeasures.values()
    # By log and countermeasure.
    before_yen = spec.max_loss_yen * np.array([_annual_ratios(log.cases[:1]) for log in logs])
    after_yen = spec.max_loss_yen * np.array([_annual_ratios(log.improved) for log in logs])
    weighed = cost_benefit(
        cost=[works.cost_yen for works in all_works],
        annual_cost=[works.annual_cost_yen for works in all_works],
        annual_benefit=before_yen - after_yen,
        years=spec.economics.years,
        discount_rate=spec.economics.discount_rate,
    )
    best_first = np.argsort(-weighed.enpv, axis=1, kind="stable")
    table = _long_table(
        pd.DataFrame({"log": [log.name for log in logs]}),
        after_yen.shape,
        countermeasure=np.array(list(spec.countermeasures)),
        annual_loss_before_yen=before_yen,
        annual_loss_after_yen=after_yen,
        loss_avoided_yen=weighed.benefit,
        cost_yen=weighed.cost,
        benefit_yen=weighed.enpv,
        bcr=weighed.bcr,
        rank=np.argsort(best_first, axis=1) + 1,
    )
    log_number = np.arange(len(table)) // len(all_works)
    by_log_then_rank = np.lexsort((table["rank"], log_number))
    return table.iloc[by_log_then_rank].reset_index(drop=True)


def _annual_ratios(cases: list[Simulated]) -> list[float]:
    return [case.annual_ratio for case in cases]
