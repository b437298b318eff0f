"""An outlay now against a steady yearly benefit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai_layers.arrays import Floats

# The internal rate of return is sought where ln(1 + rate) is within this of 0.
_MOST_GROWTH_LN = 30.0
_HALVINGS = 64


class CostBenefit(NamedTuple):
    """What `cost_benefit` returns. Money is in the currency of its arguments.

    Attributes
    ----------
    benefit
        Present value of the yearly benefits.
    cost
        The outlay, and the present value of the upkeep.
    bcr
        Benefit–cost ratio: `benefit` over `cost`. NaN where nothing is spent.
    enpv
        Economic net present value: `benefit` less `cost`.
    eirr
        Economic internal rate of return: the yearly discount rate at which `enpv` would be 0, as a share. NaN where
        there is none, because there is no outlay or the benefit does not exceed the upkeep.
    """

    benefit: Floats
    cost: Floats
    bcr: Floats
    enpv: Floats
    eirr: Floats


def cost_benefit(
    *, cost: ArrayLike, annual_benefit: ArrayLike, years: int, discount_rate: float, annual_cost: ArrayLike = 0
) -> CostBenefit:
    """Whether works pay: present values, their ratio and difference, and the internal rate of return.

    The cost falls now; benefits and upkeep fall at the end of each of the years. This is ordinary discounting, with
    the indices that JICA's study of the Narayangharh–Mugling highway uses. We do not have that study's figures for
    them, so they are tested against a cash flow summed year by year.

    Parameters
    ----------
    cost
        The outlay now, in any currency.
    annual_benefit
        The benefit in each year, such as the annual loss avoided, in the same currency. It may be negative.
    years
        How many years the benefit lasts, 1 to 1,000.
    discount_rate
        A year's discount as a share, 0 to 1: 0.04 for 4%.
    annual_cost
        The upkeep in each year, in the same currency.

    Returns
    -------
    CostBenefit
        A named tuple of the present `benefit` and `cost`, their ratio `bcr`, their difference `enpv`, and the internal
        rate of return `eirr` (NaN if there is none).

    Examples
    --------
    >>> import higai
    >>> works = higai.risk.cost_benefit(cost=1000, annual_benefit=100, years=20, discount_rate=0.04)
    >>> round(float(works.bcr), 2), round(float(works.enpv)), round(float(works.eirr), 3)
    (1.36, 359, 0.078)
    """
    outlay = within("cost", cost)
    annual_benefit = within("annual_benefit", annual_benefit, least=-np.inf)
    annual_cost = within("annual_cost", annual_cost)
    outlay, annual_benefit, annual_cost = np.broadcast_arrays(outlay, annual_benefit, annual_cost)
    rate = within("discount_rate", discount_rate, 0, 1)
    horizon_years = within("years", years, 1, 1000)

    annuity = _annuity(rate, horizon_years)
    present_benefit = annual_benefit * annuity
    present_cost = outlay + annual_cost * annuity
    net_present_value = present_benefit - present_cost
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        ratio = np.where(present_cost > 0, present_benefit / present_cost, np.nan)
    internal_rate = _internal_rate(outlay=outlay, annual_net=annual_benefit - annual_cost, years=horizon_years)
    return CostBenefit(
        benefit=present_benefit[()],
        cost=present_cost[()],
        bcr=ratio[()],
        enpv=net_present_value[()],
        eirr=internal_rate[()],
    )


def _annuity(rate: ArrayLike, years: Floats) -> Floats:
    """The present value of 1 at the end of each year: (1 − (1 + rate)^−years) / rate."""
    rate = np.asarray(rate, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        discounted = -np.expm1(-years * np.log1p(rate)) / rate
    return np.where(rate == 0, years, discounted)


def _internal_rate(*, outlay: Floats, annual_net: Floats, years: Floats) -> Floats:
    # Net present value falls as the rate rises, so halving finds its one root; ln(1 + rate) is searched.
    low_ln = np.full(outlay.shape, -_MOST_GROWTH_LN)
    high_ln = np.full(outlay.shape, _MOST_GROWTH_LN)
    with np.errstate(invalid="ignore", over="ignore"):
        for _ in range(_HALVINGS):
            middle_ln = (low_ln + high_ln) / 2
            present_net = annual_net * _annuity(np.expm1(middle_ln), years)
            pays = present_net > outlay
            low_ln = np.where(pays, middle_ln, low_ln)
            high_ln = np.where(pays, high_ln, middle_ln)
    has_root = (annual_net > 0) & (outlay > 0) & ~np.isnan(years)
    return np.where(has_root, np.expm1(low_ln), np.nan)
