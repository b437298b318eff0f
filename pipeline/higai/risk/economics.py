"""An outlay now against a steady yearly benefit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai_layers.arrays import Floats


class CostBenefit(NamedTuple):
    """Present values, their ratio and difference, and the internal rate of return (NaN if there is none)."""

    benefit: Floats
    cost: Floats
    bcr: Floats
    enpv: Floats
    eirr: Floats


def annuity(rate: ArrayLike, years: ArrayLike) -> Floats:
    """The present value of 1 at the end of each year."""
    rates, span = np.asarray(rate, dtype=float), np.asarray(years, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(rates == 0, span, -np.expm1(-span * np.log1p(rates)) / rates)


def cost_benefit(
    *, cost: ArrayLike, annual_benefit: ArrayLike, years: int, discount_rate: float, annual_cost: ArrayLike = 0
) -> CostBenefit:
    """The cost falls now; benefits and upkeep at the end of each of the years.

    >>> round(float(cost_benefit(cost=100, annual_benefit=110, years=1, discount_rate=0.12).eirr), 6)
    0.1
    """
    outlay, gain, upkeep = np.broadcast_arrays(
        within("cost", cost), within("annual_benefit", annual_benefit, -np.inf), within("annual_cost", annual_cost)
    )
    factor = annuity(within("discount_rate", discount_rate, 0, 1), within("years", years, 1, 1000))
    benefit, spent, net = gain * factor, outlay + upkeep * factor, gain - upkeep
    # Net present value falls as the rate rises, so halving finds its one root; ln(1 + rate) is searched.
    low, high = np.full(outlay.shape, -30.0), np.full(outlay.shape, 30.0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for _ in range(64):
            middle = (low + high) / 2
            pays = net * annuity(np.expm1(middle), years) > outlay
            low, high = np.where(pays, middle, low), np.where(pays, high, middle)
        ratio = np.where(spent > 0, benefit / spent, np.nan)
    return CostBenefit(
        benefit[()],
        spent[()],
        ratio[()],
        (benefit - spent)[()],
        np.where((net > 0) & (outlay > 0), np.expm1(low), np.nan)[()],
    )
