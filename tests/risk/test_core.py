import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from higai import hazard, risk
from higai.risk.event_tree import BetaLoss, network_loss
from support import REAL_DATA, needs_real_data, refusal, study

LEVELS = np.geomspace(1, 1e5, 12)
SEWER = 'kind = "sewer"\nclasses.phi450.capacity = [[0, 0], [1000, 80]]\n'


def power_law(level):
    return 0.01 * (level / 100) ** -2.5


@pytest.mark.parametrize("sigma", [0, 0.4])
def test_power_law_hazard_with_lognormal_fragility(sigma):
    found = risk.expected_annual_loss(
        level=LEVELS,
        annual_rate=power_law(LEVELS),
        loss=lambda level: risk.lognormal_fragility(demand=level, median=400, zeta=0.5),
        sigma_ln=sigma,
    )
    assert found == approx(power_law(400) * np.exp(2.5**2 * (0.5**2 + sigma**2) / 2), rel=2e-4)


def test_loss_exceedance_with_ground_motion_error():
    losses = np.array([3e5, 6e5, 2e6])
    found = risk.loss_exceedance(
        threshold=losses, level=LEVELS, annual_rate=power_law(LEVELS), loss=1000 * LEVELS, sigma_ln=0.4
    )
    assert found == approx(power_law(losses / 1000) * np.exp(0.5), rel=0.015)


def test_return_periods_are_never_extrapolated():
    found = risk.loss_at_return_period(
        return_period_years=[5, 10, 100, 1000, 5000], loss=[1, 3, 9], annual_rate=[0.1, 0.001, 0]
    )
    assert found == approx([np.nan, 1, 2, 3, np.nan], nan_ok=True)


def test_kawasumi_counts_events():
    assert risk.kawasumi_rate(level=[50, 200, 400], site_levels=[200, 60, 300, 10], years=1300) == approx(
        np.array([3, 2, 0]) / 1300
    )


def with_curve(tmp_path, columns, keys=""):
    pd.DataFrame(columns).to_csv(tmp_path / "h.csv", index=False)
    return study(tmp_path, SEWER + f'hazard.table = {{ path = "h.csv"{keys} }}\n')


def test_one_poisson_hazard_over_any_span(tmp_path):
    levels = np.array([100, 200, 400, 800])
    expected = with_curve(tmp_path, {"pga_gal": levels, "annual_rate": power_law(levels)})["summary"]["annual_loss"][0]
    for years in (1, 30, 50):
        found = with_curve(
            tmp_path,
            {"pga_gal": levels[::-1], "p": 1 - np.exp(-years * power_law(levels[::-1]))},
            f', probability = "p", years = {years}',
        )
        assert found["summary"]["annual_loss"][0] == approx(expected, rel=1e-9)
    # The curve begins at 100 years.
    assert found["return_periods"]["loss"].isna().tolist() == [True, False, False, False]
    assert "beyond_curve" in found["notices"]["kind"].tolist()


def test_probabilities_of_one_and_zero_and_a_rising_curve(tmp_path):
    curve = {"pga_gal": [0, 50, 100, 400, 900], "probability": [1, 1, 0.5, 0.05, 0]}
    found = with_curve(tmp_path, curve, ", years = 50")
    assert 12_000 < found["summary"]["annual_loss"][0] / (np.log(2) / 50) < 150_000
    assert "no finite rate" in " ".join(found["notices"]["message"])
    assert "row 5, column 'probability'" in refusal(
        with_curve, tmp_path, {**curve, "probability": [1, 1, 0.5, 0.6, 0]}, ", years = 50"
    )
    assert "`years`" in refusal(with_curve, tmp_path, curve)
    assert "rates must not" in refusal(risk.expected_annual_loss, level=[1, 2], annual_rate=[1, 2], loss=[0, 1])


def test_a_catalogue(tmp_path):
    rows = [
        "1900,35,135,7,10",
        "1950,35,135,6,",
        "2000,35,135,8.2,10",
        "1990,43,141,7,10",
        "1995,35,135,,10",
        "1700,35,135,7,10",
    ]
    (tmp_path / "c.csv").write_text("\n".join(["year,lat,lon,magnitude,depth", *rows]))
    text = SEWER + '[hazard.catalogue]\npath = "c.csv"\nlat = 35\nlon = 135\nyears = 200\n'
    assert "row 3: no depth" in refusal(study, tmp_path, text)
    found = study(tmp_path, text + "depth_km = 20")
    assert found["hazard_curve"]["pga_gal"].tolist() == approx(
        hazard.attenuation_pga(mw=[6, 7], depth_km=[20, 10], distance_km=[20, 10], bedrock=True)
    )
    assert found["hazard_curve"]["annual_rate"].tolist() == approx([0.01, 0.005])
    assert (found["notices"]["kind"] == "skipped").sum() == 2


@needs_real_data
def test_a_curve_for_kobe(tmp_path):
    path = (REAL_DATA / "catalogue" / "japan_significant.tsv").as_posix()
    curve = study(
        tmp_path,
        SEWER + f'[hazard.catalogue]\npath = "{path}"\nlat = 34.6833\nlon = 135.1833\nyears = 1300\ndepth_km = 10',
    )["hazard_curve"]
    assert curve["annual_rate"].is_monotonic_decreasing
    assert curve["annual_rate"].iloc[-1] == approx(1 / 1300)
    # The 1995 earthquake as the catalogue has it: M 6.9, 22 km deep, 18.8 km away.
    assert np.isclose(
        curve["pga_gal"],
        hazard.attenuation_pga(mw=6.9, depth_km=22, distance_km=np.hypot(22, 18.8), bedrock=True),
        rtol=0.005,
    ).any()


def test_beta_loss_and_its_limits():
    loss = BetaLoss(10, 20, np.array([13.0, 13, 13, 10.5, 10]), np.array([2.0, 0, 21**0.5, 4.75**0.5, 0]))
    usual = stats.beta(0.3 * 4.25, 0.7 * 4.25, 10, 10)
    assert (usual.mean(), usual.std()) == approx((13, 2))
    assert loss.quantile(0.9) == approx([usual.ppf(0.9), 13, 20, 10, 10])
    assert loss.survival(np.array([10.0, 15, 21])) == approx(
        np.array([[1] * 5, [usual.sf(15), 0, 0.3, 0.05, 0], [0] * 5])
    )


@pytest.mark.parametrize("correlation", [0, 1])
def test_network_moments_against_a_simulation(correlation):
    reached, kind = np.array([[[0.6, 0.2], [0.3, 0.25]]]), np.array([0, 0, 1, 1])
    costs = np.array([[1.0, 8, 15], [2, 16, 30], [1, 5, 43], [0, 0, 100]])
    draws = np.random.default_rng(1).random((400_000, 1 if correlation else 4, 1))
    totals = costs[np.arange(4), (draws < reached[0, kind]).sum(axis=-1)].sum(axis=1)
    beta, tree = network_loss(reached, costs, kind, correlation)
    assert (beta.mean[0], beta.sigma[0]) == approx((totals.mean(), totals.std()), rel=0.005)
    if correlation:
        amounts = np.array([4.0, 5, 26, 100, 188, 189])
        assert tree.survival(amounts)[:, 0] == approx((totals >= amounts[:, None]).mean(axis=1), abs=0.003)


def test_cost_benefit_against_a_cash_flow():
    found = risk.cost_benefit(
        cost=[1000, 1000, 1000, 0], annual_benefit=[200, 40, 10, 200], annual_cost=20, years=20, discount_rate=0.12
    )
    factor = sum(1.12**-year for year in range(1, 21))
    assert (found.bcr[0], found.enpv[0]) == approx((200 * factor / (1000 + 20 * factor), 180 * factor - 1000))
    for rate, net in zip(found.eirr[:2], (180, 20), strict=True):
        assert sum(net * (1 + rate) ** -year for year in range(1, 21)) == approx(1000)
    assert found.eirr[1] < 0
    assert np.isnan(found.eirr[2:]).all()
    assert risk.cost_benefit(cost=1, annual_benefit=1, years=7, discount_rate=0).benefit == 7
