"""How far to strengthen a school, and which ones within a budget."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai.models.schools import checked_prices, exceedance, repair_cost
from higai_layers.arrays import Bools, Floats

_IS_STEP = 0.001
# These two limits keep the number of values of Is that are tried within reason.
_MOST_IS = 20
_LEAST_RETROFIT_YEN_PER_M2 = 1000

_SOLVER_SECONDS = 30
_SOLVER_RELATIVE_GAP = 1e-5
# The solver sees benefits scaled so that the greatest is this.
_SCALED_BENEFIT = 1e3


class RetrofitTargets(NamedTuple):
    """Where repair and retrofit cost the same (the paper's table 4), and where their sum is least."""

    break_even_is: Floats
    cheapest_is: Floats


def school_retrofit_targets(
    *,
    pgv_cm_s: float,
    is_mean: ArrayLike,
    retrofit_yen_per_m2: float,
    is_std: float = 0,
    corrected: bool = False,
    repair_yen_per_m2: ArrayLike | None = None,
) -> RetrofitTargets:
    """The seismic index Is to which an RC school building is worth strengthening, for an earthquake taken as certain.

    Retrofit costs a fixed price for each unit of Is gained, and repair costs what `higai.damage.school_repair_cost`
    gives. Only repair is counted as a benefit, not lives.

    The source is Neguchi and Minami, 既存RC造学校校舎の耐震診断結果に基づいた地震リスク評価, whose table 4 gives the
    break-even Is for a standard deviation of 0.3. It is checked against the publication: 27 of that table's 30 cells
    agree after rounding. The three for a price of 120,000 and an Is of 1.1 are printed as 1.2, 1.3 and 1.3, and come
    out as 1.12, 1.18 and 1.24. The cheapest Is is higai's addition.

    Parameters
    ----------
    pgv_cm_s
        The earthquake's peak ground velocity in cm/s: one number, 0 or more.
    is_mean
        Today's Is of a building, or its mean over a stock; above 0 and at most 20. Only this may be an array of cases.
    retrofit_yen_per_m2
        The price of raising Is by 1, in yen per m² of floor; at least 1,000. The paper uses 60,000 and 120,000.
    is_std
        The standard deviation of Is over the stock, before and after the retrofit, or 0 for one building.
    corrected
        Integrate over the stock exactly, in place of the paper's sum in steps of 0.1.
    repair_yen_per_m2
        Five prices in yen per m², for slight, minor, moderate and major damage and collapse. By default 29,000, 37,500,
        42,700, 45,700 and 300,000 (the paper's table 3).

    Returns
    -------
    break_even_is : float or array
        The Is at which the retrofit costs as much as the repair that is still expected. It has the shape of
        `is_mean`, is never below it, and is NaN where that is.
    cheapest_is : float or array
        The Is at which the sum of the two is least, to 0.001, in the same shape. It is today's Is if no retrofit pays.

    Examples
    --------
    >>> import higai
    >>> targets = higai.risk.school_retrofit_targets(
    ...     pgv_cm_s=100, is_mean=[0.3, 0.5, 0.7], is_std=0.3, retrofit_yen_per_m2=60_000
    ... )
    >>> targets.break_even_is.round(1).tolist()
    [0.7, 0.8, 0.9]
    """
    is_today = within("is_mean", is_mean, least=0, most=_MOST_IS, above=True)
    repair_prices = checked_prices(repair_yen_per_m2)
    retrofit_price = float(within("retrofit_yen_per_m2", retrofit_yen_per_m2, least=_LEAST_RETROFIT_YEN_PER_M2))
    pgv = within("pgv_cm_s", pgv_cm_s)
    std = within("is_std", is_std)

    if np.isnan(pgv + std + retrofit_price + repair_prices.sum()).any():
        unknown = np.full(is_today.shape, np.nan)
        return RetrofitTargets(unknown[()], unknown.copy()[()])

    targets = _targets_to_try(is_today, repair_prices, retrofit_price)
    reached = exceedance(pgv, targets, std, corrected=corrected)
    repair = repair_cost(reached, repair_prices)
    break_even_is = _break_even_is(is_today, targets, repair, retrofit_price)
    cheapest_is = _cheapest_is(is_today, targets, repair, retrofit_price)
    return RetrofitTargets(break_even_is[()], cheapest_is[()])


def _targets_to_try(is_today: Floats, repair_prices: Floats, retrofit_price: float) -> Floats:
    """Values of Is in small steps, up to where no retrofit can pay."""
    # No retrofit can be worth more than the dearest repair.
    most_gain = 2 * repair_prices.max() / retrofit_price
    highest_is = np.nanmax(is_today, initial=0) + most_gain
    steps = np.arange(1, highest_is / _IS_STEP + 2)
    return steps * _IS_STEP


def _break_even_is(is_today: Floats, targets: Floats, repair: Floats, retrofit_price: float) -> Floats:
    # From this Is, the retrofit to each target costs as much as that target's repair.
    is_before = targets - repair / retrofit_price
    never_falling = np.maximum.accumulate(is_before)
    break_even = np.interp(is_today, never_falling, targets)
    return np.maximum(break_even, is_today)


def _cheapest_is(is_today: Floats, targets: Floats, repair: Floats, retrofit_price: float) -> Floats:
    # Today's Is takes the same amount off every total, so one list of totals serves all buildings.
    total = repair + retrofit_price * targets
    least_from_here_up = np.minimum.accumulate(total[::-1])[::-1]
    unbeaten = targets[total <= least_from_here_up]
    lowest_allowed = np.nan_to_num(is_today) - _IS_STEP
    cheapest = unbeaten[np.searchsorted(unbeaten, lowest_allowed)]
    retrofit_pays = cheapest >= is_today + _IS_STEP
    return np.where(retrofit_pays, cheapest, is_today)


def best_within_budget(benefit: Floats, cost: Floats, budget: float) -> tuple[Bools, bool]:
    """The items with the greatest summed benefit that the budget pays for, and whether that is proven."""
    chosen = np.zeros(len(cost), dtype=bool)
    useful = np.flatnonzero((benefit > 0) & (cost <= budget))
    if cost[useful].sum() <= budget:
        chosen[useful] = True
        return chosen, True
    taken, is_proven = _solve_knapsack(benefit[useful], cost[useful], budget)
    chosen[useful] = taken
    return chosen, is_proven


def _solve_knapsack(benefit: Floats, cost: Floats, budget: float) -> tuple[Bools, bool]:
    from scipy.optimize import Bounds, LinearConstraint, milp

    # Whole currency units keep the solver's tolerance from passing a choice that is just over.
    spending = LinearConstraint(np.ceil(cost), ub=np.floor(budget))
    # The solver minimises.
    objective = -_SCALED_BENEFIT * benefit / benefit.max()
    options = {"mip_rel_gap": _SOLVER_RELATIVE_GAP, "time_limit": _SOLVER_SECONDS}
    solution = milp(objective, constraints=spending, integrality=1, bounds=Bounds(0, 1), options=options)
    return solution.x > 0.5, solution.success
