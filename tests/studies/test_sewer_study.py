import fiona
import numpy as np
import pytest
from pytest import approx
from scipy import stats

from higai import risk
from qgis_support import assert_every_feature_is_drawn_once, in_qgis
from support import command, example_study, refusal, study

NETWORK = """kind = "sewer"
hazard = { table = "h.csv", sigma_ln = 0.3 }
classes.phi450 = { capacity = [[0, 0], [5000, 400]], length_m = 1000 }
"""
# The time goes with the length of the hazard curve, so tests that do not depend on it keep only its strongest part.
SHORT_HAZARD = ("sigma_ln = 0.3", "sigma_ln = 0", "ignore_below = 80", "ignore_below = 1100")


def quick_example(folder, *edits):
    return example_study("sewer-risk", folder, *SHORT_HAZARD, *edits)


def test_annual_loss_and_risk_curve_against_a_simulation(tmp_path):
    (tmp_path / "h.csv").write_text("pga_gal,annual_rate\n100,0.01\n1000,0.0001\n")
    found = study(tmp_path, NETWORK)
    random = np.random.default_rng(1)
    pga_gal = np.minimum(100 / random.random(500_000) ** 0.5, 1000) * random.lognormal(0, 0.3, 500_000)
    passed = stats.norm.cdf(np.log(0.08 * pga_gal[:, None] / [20, 40]) / 0.4152)
    costs = np.array([12_000, 80_000, 150_000])
    losses = costs[(random.random((len(pga_gal), 1)) < passed).sum(axis=1)]
    assert found["summary"]["annual_loss"].tolist() == approx([0.01 * losses.mean(), 10 * losses.mean()], rel=0.005)
    rare = found["return_periods"].query("unit == 'yen/m' and return_period_years >= 475")
    assert rare["loss_event_tree"].tolist() == approx(np.quantile(losses, [1 - 100 / 475, 0.9]))

    chances = -np.diff(passed, prepend=1, append=0)
    mean = chances @ (costs - 12_000) / 138_000
    size = (mean * (1 - mean) / (chances @ ((costs - 12_000) / 138_000) ** 2 - mean**2) - 1).clip(1e-9)
    drawn = 12_000 + 138_000 * random.beta(mean * size, (1 - mean) * size)
    curve = found["risk_curves"].query("unit == 'yen/m'").iloc[[40, 120, 200]]
    assert curve["annual_rate"].tolist() == approx([0.01 * (drawn >= loss).mean() for loss in curve["loss"]], rel=0.015)
    assert rare["loss"].tolist() == approx(np.quantile(drawn, [1 - 100 / 475, 0.9]), rel=0.02)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sewer")
    out = folder / "out"
    return risk.run_study(example_study("sewer-risk", folder), out), out


def network(found, losses="all"):
    return found["summary"].query("subject == 'network' and losses == @losses")["annual_loss"].item()


def test_pipes_zones_and_network_agree_and_routes_count_once(example):
    found, _ = example
    assert [found[name]["annual_loss_yen"].sum() for name in ("pipes", "zones")] == approx([network(found)] * 2)
    assert network(found) - network(found, "repair") == approx(found["routes"]["annual_loss_yen"].sum())
    assert found["pipes"].nsmallest(8, "rank")["route"].tolist() == ["trunk"] * 8


def widest_spread(found):
    return found["loss_functions"].query("subject == 'network' and losses == 'repair'")["sigma"].max()


def test_correlation_moves_the_spread_and_not_the_mean(tmp_path):
    together = risk.run_study(quick_example(tmp_path))
    apart = risk.run_study(quick_example(tmp_path, "synthetic = true", "correlation = 0"))
    assert network(apart) == approx(network(together))
    # Independence shrinks the spread of the eight trunk pipes by √8, and of the many others by more.
    assert widest_spread(apart) < widest_spread(together) / 8**0.5


def test_own_prices_change_the_service_losses(tmp_path):
    keys = "fee_yen_per_m3 = 100\noutage_days = 10\nuser_items = { meal = [500, 2] }"
    trunk = risk.run_study(quick_example(tmp_path, "synthetic = true", keys))["routes"].iloc[0]
    assert (trunk["lost_fees_yen"], trunk["user_loss_yen"]) == approx((2.475 * 864_000 * 100, 277_215 * 10_000))


def test_pipes_in_no_class_are_refused_or_unassessed(tmp_path):
    edits = ("[classes.phi450]", "[classes.phi450]\ndiameters_mm = [400, 800]")
    assert "diameters of 300 mm" in refusal(risk.run_study, quick_example(tmp_path, *edits))
    found = risk.run_study(quick_example(tmp_path, *edits, "[pipes]", '[pipes]\nunknown = "skip"'))
    small = found["pipes"].query("diameter_mm == 300")
    assert small["annual_loss_yen"].isna().all()
    assert found["zones"]["unassessed_m"].sum() == approx(small["length_m"].sum())
    assert found["notices"].query("kind == 'unknown_attribute'")["count"].tolist() == [len(small)]


def test_the_package_opens_in_a_second_gdal_and_in_qgis(example):
    found, out = example
    path = out / "study.gpkg"
    with fiona.open(path, layer="pipes") as pipes:
        assert sum(pipe.properties["annual_loss_yen"] for pipe in pipes) == approx(network(found))
    for layer in in_qgis("styles", path, "pipes", "zones").values():
        assert_every_feature_is_drawn_once(layer)
    assert len(in_qgis("project", path)["drawn"]) > 5


def test_a_rerun_leaves_nothing_stale(tmp_path):
    out = tmp_path / "out"
    assert command("risk", quick_example(tmp_path), "--out", out, "--lang", "ja").returncode == 0
    assert "完全相関" in (out / "report.html").read_text(encoding="utf-8")
    (tmp_path / "h.csv").write_text("pga_gal,annual_rate\n100,0.01\n110,0.008\n")
    one_metre = 'kind = "sewer"\nhazard.table = "h.csv"\nclasses.phi450.capacity = [[0, 0], [5000, 400]]'
    study(tmp_path, one_metre, out)
    superseded = sorted(path.name for path in (out / "superseded").iterdir())
    assert superseded == ["pipes.csv", "routes.csv", "study.gpkg", "zones.csv"]
    (tmp_path / "summary.csv").touch()
    assert "did not write" in refusal(study, tmp_path, one_metre, tmp_path)
    assert "Did you mean 'sewer'" in refusal(study, tmp_path, 'kind = "sewers"')
