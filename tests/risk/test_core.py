import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from higai import hazard, risk
from higai.risk.distributions import BetaLoss
from higai.risk.event_tree import network_loss
from support import REAL_DATA, needs_real_data, refusal, study

LEVELS = np.geomspace(1, 1e5, 12)
SLOPE = 2.5
SEWER = 'kind = "sewer"\nclasses.phi450.capacity = [[0, 0], [1000, 80]]\n'


def power_law(level):
    return 0.01 * (level / 100) ** -SLOPE


def gain_from_scatter(variance_ln):
    """What lognormal scatter multiplies the rates of `power_law` by."""
    return np.exp(SLOPE**2 * variance_ln / 2)


@pytest.mark.parametrize("sigma_ln", [0, 0.4])
def test_power_law_hazard_with_lognormal_fragility(sigma_ln):
    found = risk.expected_annual_loss(
        level=LEVELS,
        annual_rate=power_law(LEVELS),
        loss=lambda level: risk.lognormal_fragility(demand=level, median=400, zeta=0.5),
        sigma_ln=sigma_ln,
    )
    expected = power_law(400) * gain_from_scatter(0.5**2 + sigma_ln**2)
    assert found == approx(expected, rel=2e-4)


def test_loss_exceedance_with_ground_motion_error():
    losses = np.array([3e5, 6e5, 2e6])
    found = risk.loss_exceedance(
        threshold=losses, level=LEVELS, annual_rate=power_law(LEVELS), loss=1000 * LEVELS, sigma_ln=0.4
    )
    expected = power_law(losses / 1000) * gain_from_scatter(0.4**2)
    assert found == approx(expected, rel=0.015)


def test_return_periods_are_never_extrapolated():
    found = risk.loss_at_return_period(
        return_period_years=[5, 10, 100, 1000, 5000], loss=[1, 3, 9], annual_rate=[0.1, 0.001, 0]
    )
    assert found == approx([np.nan, 1, 2, 3, np.nan], nan_ok=True)


def test_kawasumi_counts_events():
    found = risk.kawasumi_rate(level=[50, 200, 400], site_levels=[200, 60, 300, 10], years=1300)
    counts = np.array([3, 2, 0])
    assert found == approx(counts / 1300)


def with_curve(tmp_path, columns, keys=""):
    pd.DataFrame(columns).to_csv(tmp_path / "h.csv", index=False)
    return study(tmp_path, SEWER + f'hazard.table = {{ path = "h.csv"{keys} }}\n')


def annual_loss(tables):
    return tables["summary"]["annual_loss"][0]


def test_one_poisson_hazard_over_any_span(tmp_path):
    levels = np.array([100, 200, 400, 800])
    by_rate = with_curve(tmp_path, {"pga_gal": levels, "annual_rate": power_law(levels)})
    falling_levels = levels[::-1]
    for years in (1, 30, 50):
        probability = 1 - np.exp(-years * power_law(falling_levels))
        columns = {"pga_gal": falling_levels, "p": probability}
        found = with_curve(tmp_path, columns, f', probability = "p", years = {years}')
        assert annual_loss(found) == approx(annual_loss(by_rate), rel=1e-9)
    # The curve begins at 100 years.
    assert found["return_periods"]["loss"].isna().tolist() == [True, False, False, False]
    assert "beyond_curve" in found["notices"]["kind"].tolist()


def test_probabilities_of_one_and_zero_and_a_rising_curve(tmp_path):
    curve = {"pga_gal": [0, 50, 100, 400, 900], "probability": [1, 1, 0.5, 0.05, 0]}
    found = with_curve(tmp_path, curve, ", years = 50")
    first_finite_rate = np.log(2) / 50
    loss_per_event = annual_loss(found) / first_finite_rate
    assert 12_000 < loss_per_event < 150_000
    assert "no finite rate" in " ".join(found["notices"]["message"])

    rising = {**curve, "probability": [1, 1, 0.5, 0.6, 0]}
    assert "row 5, column 'probability'" in refusal(with_curve, tmp_path, rising, ", years = 50")
    assert "`years`" in refusal(with_curve, tmp_path, curve)
    assert "rates must not" in refusal(risk.expected_annual_loss, level=[1, 2], annual_rate=[1, 2], loss=[0, 1])


def test_a_catalogue(tmp_path):
    rows = [
        "year,lat,lon,magnitude,depth",
        "1900,35,135,7,10",
        "1950,35,135,6,",
        "2000,35,135,8.2,10",
        "1990,43,141,7,10",
        "1995,35,135,,10",
        "1700,35,135,7,10",
    ]
    (tmp_path / "c.csv").write_text("\n".join(rows))
    text = SEWER + '[hazard.catalogue]\npath = "c.csv"\nlat = 35\nlon = 135\nyears = 200\n'
    assert "row 3: no depth" in refusal(study, tmp_path, text)

    found = study(tmp_path, text + "depth_km = 20")
    curve = found["hazard_curve"]
    expected_gal = hazard.attenuation_pga(mw=[6, 7], depth_km=[20, 10], distance_km=[20, 10], bedrock=True)
    assert curve["pga_gal"].tolist() == approx(expected_gal)
    assert curve["annual_rate"].tolist() == approx([0.01, 0.005])
    assert found["notices"]["kind"].tolist().count("skipped") == 2


@needs_real_data
def test_a_curve_for_kobe(tmp_path):
    path = (REAL_DATA / "catalogue" / "japan_significant.tsv").as_posix()
    catalogue = f'[hazard.catalogue]\npath = "{path}"\nlat = 34.6833\nlon = 135.1833\nyears = 1300\ndepth_km = 10'
    curve = study(tmp_path, SEWER + catalogue)["hazard_curve"]
    assert curve["annual_rate"].is_monotonic_decreasing
    assert curve["annual_rate"].iloc[-1] == approx(1 / 1300)
    # The 1995 earthquake as the catalogue has it: M 6.9, 22 km deep, 18.8 km away.
    in_1995_gal = hazard.attenuation_pga(mw=6.9, depth_km=22, distance_km=np.hypot(22, 18.8), bedrock=True)
    assert np.isclose(curve["pga_gal"], in_1995_gal, rtol=0.005).any()


def test_beta_loss_and_its_limits():
    # A usual one; no spread; all at the two ends, with 30% and with 5% at the greatest; and all at the least.
    means = np.array([13, 13, 13, 10.5, 10])
    variances = np.array([4, 0, 21, 4.75, 0])
    loss = BetaLoss(least=10, most=20, mean=means, sigma=np.sqrt(variances))
    usual = stats.beta(0.3 * 4.25, 0.7 * 4.25, loc=10, scale=10)
    assert usual.mean() == approx(13)
    assert usual.std() == approx(2)
    assert loss.quantile(0.9) == approx([usual.ppf(0.9), 13, 20, 10, 10])

    at_least, halfway, beyond_most = loss.survival(np.array([10.0, 15, 21]))
    assert at_least == approx([1, 1, 1, 1, 1])
    assert halfway == approx([usual.sf(15), 0, 0.3, 0.05, 0])
    assert beyond_most == approx([0, 0, 0, 0, 0])


def simulated_totals(reached_by_unit, costs, *, share_one_draw):
    unit_count = len(costs)
    draws_per_trial = 1 if share_one_draw else unit_count
    draws = np.random.default_rng(1).random((400_000, draws_per_trial, 1))
    states = (draws < reached_by_unit).sum(axis=-1)
    losses = costs[np.arange(unit_count), states]
    return losses.sum(axis=1)


@pytest.mark.parametrize("correlation", [0, 1])
def test_network_moments_against_a_simulation(correlation):
    reached_by_kind = np.array([[0.6, 0.2], [0.3, 0.25]])
    kind = np.array([0, 0, 1, 1])
    costs = np.array([[1.0, 8, 15], [2, 16, 30], [1, 5, 43], [0, 0, 100]])
    share_one_draw = correlation == 1
    totals = simulated_totals(reached_by_kind[kind], costs, share_one_draw=share_one_draw)

    at_one_level = reached_by_kind[None]
    beta, tree = network_loss(at_one_level, costs, kind, correlation)
    assert beta.mean == approx([totals.mean()], rel=0.005)
    assert beta.sigma == approx([totals.std()], rel=0.005)
    if share_one_draw:
        amounts = np.array([4.0, 5, 26, 100, 188, 189])
        share_reaching = (totals >= amounts[:, None]).mean(axis=1)
        assert tree.survival(amounts)[:, 0] == approx(share_reaching, abs=0.003)


def present_value(amount_a_year, *, rate, years):
    return sum(amount_a_year / (1 + rate) ** year for year in range(1, years + 1))


def test_cost_benefit_against_a_cash_flow():
    found = risk.cost_benefit(
        cost=[1000, 1000, 1000, 0], annual_benefit=[200, 40, 10, 200], annual_cost=20, years=20, discount_rate=0.12
    )
    benefit = present_value(200, rate=0.12, years=20)
    cost = 1000 + present_value(20, rate=0.12, years=20)
    assert found.bcr[0] == approx(benefit / cost)
    assert found.enpv[0] == approx(benefit - cost)

    paying, losing, below_upkeep, without_outlay = found.eirr
    assert present_value(200 - 20, rate=paying, years=20) == approx(1000)
    assert present_value(40 - 20, rate=losing, years=20) == approx(1000)
    assert losing < 0
    assert np.isnan(below_upkeep)
    assert np.isnan(without_outlay)

    undiscounted = risk.cost_benefit(cost=1, annual_benefit=1, years=7, discount_rate=0)
    assert undiscounted.benefit == 7
