"""How far to strengthen a school, and which ones within a budget."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai.models.schools import checked_prices, exceedance, repair_cost
from higai_layers.arrays import Bools, Floats

_IS_STEP = 0.001
_SOLVER_SECONDS = 30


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
    """For one earthquake taken as certain. The retrofit price is per unit of Is gained."""
    today, prices = within("is_mean", is_mean, 0, 20, above=True), checked_prices(repair_yen_per_m2)
    price = float(within("retrofit_yen_per_m2", retrofit_yen_per_m2, 1000))
    # No retrofit can be worth more than the dearest repair.
    grid = np.arange(1, (np.nanmax(today, initial=0) + 2 * prices.max() / price) / _IS_STEP + 2) * _IS_STEP
    repair = repair_cost(exceedance(within("pgv_cm_s", pgv_cm_s), grid, within("is_std", is_std), corrected), prices)
    # Retrofitting to `grid` costs as much as its repair if Is today is `start`.
    start = np.maximum.accumulate(grid - repair / price)
    total = repair + price * grid
    is_best = total <= np.minimum.accumulate(total[::-1])[::-1]
    best = grid[is_best][np.searchsorted(grid[is_best], np.nan_to_num(today) - _IS_STEP)]
    return RetrofitTargets(
        np.maximum(np.interp(today, start, grid), today)[()],
        np.where(best < today + _IS_STEP, today, best + 0 * today)[()],
    )


def best_within_budget(benefit: Floats, cost: Floats, budget: float) -> tuple[Bools, bool]:
    """The items with the greatest summed benefit that the budget pays for, and whether that is proven."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    chosen, useful = np.zeros(len(cost), dtype=bool), np.flatnonzero((benefit > 0) & (cost <= budget))
    if cost[useful].sum() <= budget:
        chosen[useful] = True
        return chosen, True
    # Whole currency units keep the solver's tolerance from passing a choice that is just over.
    spending = LinearConstraint(np.ceil(cost[useful]), ub=np.floor(budget))
    options = {"mip_rel_gap": 1e-5, "time_limit": _SOLVER_SECONDS}
    found = milp(
        -1e3 * benefit[useful] / benefit[useful].max(),
        constraints=spending,
        integrality=1,
        bounds=Bounds(0, 1),
        options=options,
    )
    chosen[useful] = found.x > 0.5
    return chosen, found.status == 0
