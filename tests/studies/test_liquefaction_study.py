import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

from higai import hazard, risk
from support import ROOT, example_study, refusal, study

ONE_LAYER = """kind = "liquefaction"
logs = "log.csv"
methods = "jra2002"
cov = 0.3
draws = 20000
max_loss_yen = 1000
hazard.curve = "A"
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "log.csv").write_text(
        "water_table_m,depth_m,bottom_m,n_value,d50_mm,fines_pct,unit_weight_kn_m3\n0,2,4,6,0.2,0,20\n"
    )
    return tmp_path


def pl(n_value, pga_gal):
    fl = hazard.liquefaction_fl(
        method="jra2002",
        depth_m=2,
        n_value=n_value,
        fines_pct=0,
        total_stress_kpa=40,
        effective_stress_kpa=20.4,
        pga_gal=pga_gal,
    )
    return 36 * np.maximum(1 - fl, 0)


def test_fragility_of_one_layer_matches_the_normal_distribution(folder):
    found = study(folder, ONE_LAYER)["fragility"].set_index("pga_gal")
    for pga_gal in (80, 120, 160):
        exact = stats.norm.cdf(optimize.brentq(lambda n, at=pga_gal: pl(n, at) - 5, 0, 50), 6, 1.8)
        row = found.loc[pga_gal]
        assert row["high_95"] - row["low_95"] == approx(3.92 * (exact * (1 - exact) / 20_000) ** 0.5, rel=0.05)
        assert row["probability"] == approx(exact, abs=row["high_95"] - row["low_95"])


def annual_loss_by_quadrature(n_value, corrected=False):
    """Of ONE_LAYER under curve A, gal by gal and over 4,000 quantiles of N."""
    edges = np.arange(5.0, 301)
    exceeded = 1 / (
        np.exp(-edges) + 0.24918 * edges - 6.9211 * edges**0.5 + 19.328 * edges ** (1 / 3) - 11.728 * edges**0.25
    )
    rates = -np.diff(exceeded, append=0)
    pga_gal = np.minimum(edges + 0.5, 300)
    quantiles = (np.arange(4000) + 0.5) / 4000
    drawn_n = stats.norm.ppf(quantiles, n_value, 0.3 * n_value).clip(0)
    index = pl(drawn_n, pga_gal[:, None])
    ratio = np.minimum(index / 35, 1) ** 2
    reached = index >= 5
    loss = (ratio * reached).mean(axis=1) if corrected else ratio.mean(axis=1) * reached.mean(axis=1)
    return 1000 * rates @ loss


@pytest.mark.parametrize("corrected", [False, True])
def test_annual_loss_against_quadrature(folder, corrected):
    found = study(folder, ONE_LAYER + f"corrected = {str(corrected).lower()}\npga_step_gal = 2")["summary"].iloc[0]
    expected = annual_loss_by_quadrature(6, corrected)
    assert found["annual_loss_yen"] == approx(expected, abs=3 * found["standard_error_yen"])


def test_added_blows_lower_the_loss_only_within_their_depths(folder):
    works = """pga_step_gal = 5
economics = { years = 50, discount_rate = 0.04 }
countermeasures.at_the_test = { cost_yen = 1, n_added = 4 }
countermeasures.below_it = { cost_yen = 1, n_added = 4, depths_m = [3, 20] }
"""
    found = study(folder, ONE_LAYER + works)["countermeasures"].set_index("countermeasure")
    after = found["annual_loss_after_yen"]
    assert after["at_the_test"] == approx(annual_loss_by_quadrature(6 + 4), rel=0.05)
    assert after["below_it"] == found["annual_loss_before_yen"]["below_it"]


def test_the_stated_error_matches_the_scatter_between_seeds(folder):
    runs = pd.concat(
        study(folder, ONE_LAYER.replace("20000", "200") + f"seed = {seed}")["summary"] for seed in range(30)
    )
    assert runs["annual_loss_yen"].std() == approx(runs["standard_error_yen"].mean(), rel=0.35)


def test_an_own_damage_ratio(folder):
    found = study(folder, ONE_LAYER.replace("0.3", "0") + "damage_ratio = [[0, 0], [100, 1]]")["risk_curves"].iloc[-1]
    assert found["loss_yen"] == approx(10 * pl(6, 300))


def test_results_do_not_depend_on_workers_or_on_the_other_logs(tmp_path):
    logs = pd.read_csv(ROOT / "data" / "fault-to-damage" / "logs.csv")
    logs.loc[logs["log"] == "B-1", "water_table_m"] = None
    logs.to_csv(tmp_path / "log.csv", index=False)
    text = ONE_LAYER.replace("20000", "300")
    serial = study(tmp_path, text, tmp_path / "out")
    parallel = study(tmp_path, text, workers=2)
    pd.testing.assert_frame_equal(serial["fragility"], parallel["fragility"], check_exact=True)
    assert "no water level" in serial["logs"]["reason"][0]
    assert (tmp_path / "out" / "study.gpkg").exists()
    logs[logs["log"] == "B-3"].to_csv(tmp_path / "log.csv", index=False)
    assert study(tmp_path, text)["summary"]["annual_loss_yen"][0] == serial["summary"]["annual_loss_yen"][1]


def test_countermeasures_are_ranked_by_benefit(tmp_path):
    found = risk.run_study(example_study("liquefaction-risk", tmp_path))["countermeasures"].set_index("countermeasure")
    assert found["benefit_yen"].is_monotonic_decreasing
    assert found["annual_loss_after_yen"]["compact_to_10m"] < found["annual_loss_after_yen"]["compact_to_4m"]
    water = found.loc["lower_the_water"]
    yearly = water["annual_loss_before_yen"] - water["annual_loss_after_yen"] - 12e6
    assert water["benefit_yen"] == approx(yearly * sum(1.04**-year for year in range(1, 51)) - 250e6)
    no_economics = example_study("liquefaction-risk", tmp_path, "[economics]\nyears = 50\ndiscount_rate = 0.04", "")
    assert "one time basis" in refusal(risk.run_study, no_economics)
