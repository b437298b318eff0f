from itertools import product

import numpy as np
import openpyxl
import pytest
import shapely
from pytest import approx
from scipy import integrate, optimize, stats

import higai
from higai import damage, risk
from higai.models.retrofit import best_within_budget
from support import assessment, example_study, layer, raster, refusal, study

V0 = np.array([50, 100, 150, 200, 250])
PRICES = np.array([29_000, 37_500, 42_700, 45_700, 300_000])


def reached(pgv, is_value):
    return stats.norm.cdf(np.log(pgv * 0.4 / (V0 * is_value)) / 0.6)


def repair(pgv, is_value):
    return -np.diff(reached(pgv, is_value), append=0) @ PRICES


def test_the_corrected_stock_is_the_integral():
    density = stats.lognorm(np.log(1 + (0.2 / 0.5) ** 2) ** 0.5, scale=0.5 / (1 + (0.2 / 0.5) ** 2) ** 0.5).pdf
    expected = integrate.quad_vec(lambda value: density(value) * reached(80, value), 1e-6, 20)[0]
    assert damage.school_exceedance(pgv_cm_s=80, is_mean=0.5, is_std=0.2, corrected=True) == approx(expected)
    assert damage.school_exceedance(pgv_cm_s=[[80], [0]], is_mean=[0.5, 0.9]) == approx(
        np.array([[reached(80, 0.5), reached(80, 0.9)], np.zeros((2, 5))])
    )
    with pytest.warns(UserWarning, match="add up to"):
        damage.school_exceedance(pgv_cm_s=80, is_mean=0.55, is_std=0.02)
    assert "above 0" in refusal(damage.school_exceedance, pgv_cm_s=80, is_mean=0)


def test_targets_against_a_solver():
    found = risk.school_retrofit_targets(pgv_cm_s=100, is_mean=[0.3, 1.5, np.nan], retrofit_yen_per_m2=60_000)
    even = [
        optimize.brentq(lambda value, now=now: repair(100, value) - 60_000 * (value - now), now, 9)
        for now in (0.3, 1.5)
    ]
    cheapest = optimize.minimize_scalar(lambda value: repair(100, value) + 60_000 * value, bounds=(0.3, 3)).x
    assert np.array(found) == approx(np.array([[*even, np.nan], [cheapest, 1.5, np.nan]]), abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("seed", range(5))
def test_the_budget_against_trying_every_set(seed):
    benefit, cost = np.random.default_rng(seed).uniform(1e6, 1e8, (2, 11))
    sets = np.array(list(product((0, 1), repeat=11)))
    chosen, proven = best_within_budget(benefit, cost, 2e8)
    assert (benefit[chosen].sum(), proven) == (approx((sets @ benefit)[sets @ cost <= 2e8].max()), True)


def test_the_example(tmp_path):
    found = risk.run_study(example_study("school-retrofit", tmp_path), tmp_path / "out")
    buildings = found["buildings"]
    curve = found["hazard_curve"]
    weakest = buildings.loc[buildings["rank"].idxmin()]
    pgv = np.geomspace(10, 240, 2001)
    rate = np.exp(np.interp(np.log(pgv), np.log(curve["pgv_cm_s"]), np.log(curve["annual_rate"])))

    def annual_loss(is_value):
        repairs = repair(1.0008 * pgv[:, None], is_value)
        return weakest["延床面積"] * -np.diff(rate, append=0) @ repairs

    before = annual_loss(weakest["Is値"])
    after = annual_loss(0.7)
    assert (weakest["annual_loss_yen"], weakest["annual_loss_after_yen"]) == approx((before, after), rel=1e-3)
    assert weakest["bcr"] == approx(
        (before - after) * 19.7928 / (60_000 * (0.7 - weakest["Is値"]) * weakest["延床面積"]), rel=1e-3
    )
    assert 400e6 < buildings.query("selected")["retrofit_yen"].sum() <= 450e6
    assert buildings.query("is_used >= 0.7")["bcr"].isna().all()
    assert found["summary"].loc[0, ["is_mean", "is_std"]].tolist() == approx(
        [buildings["Is値"].mean(), buildings["Is値"].std(ddof=0)]
    )
    assert (tmp_path / "out" / "study.gpkg").exists()


def test_a_catalogues_pgv_is_amplified_by_the_site(tmp_path):
    (tmp_path / "c.csv").write_text("year,lat,lon,magnitude,depth\n2000,35,135,7,10\n")
    text = """kind = "school"
stock.is_mean = 0.5
hazard.catalogue = { path = "c.csv", lat = 35, lon = 135, years = 100, avs30_m_s = 200 }
"""
    found = study(tmp_path, text)
    # Si and Midorikawa's crustal PGV for Mw 7 at a depth and distance of 10 km, on ground of Vs = 600 m/s.
    firm_ground_cm_s = 32.55
    surface_cm_s = firm_ground_cm_s * 10 ** (2.367 - 0.852 * np.log10(200))
    assert found["hazard_curve"]["pgv_cm_s"].item() == approx(surface_cm_s, rel=1e-3)
    assert found["stock_annual"]["annual_loss_yen_per_m2"].item() == approx(repair(surface_cm_s, 0.5) / 100, rel=1e-3)


def test_a_stock_alone(tmp_path):
    def repair_of_stock(keys):
        text = 'kind = "school"\nstock = { is_mean = 0.3, is_std = 0.3 }\n' + keys
        return study(tmp_path, text)["summary"]["repair_yen_per_m2"][0]

    assert repair_of_stock("") == approx(61_000, abs=500)
    assert repair_of_stock("corrected = true") == approx(71_000, abs=500)
    assert repair_of_stock("repair_yen_per_m2 = [1, 1, 1, 1, 1]") == approx(0.713, abs=5e-4)


def test_a_bare_list_of_diagnoses(tmp_path):
    (tmp_path / "b.csv").write_text("name,is_value\na,0.4\nb,0\nc,0.8\n")
    assert "0: 1 feature (first: row 3)" in refusal(study, tmp_path, 'kind = "school"\nbuildings = "b.csv"')
    found = study(tmp_path, 'kind = "school"\nbuildings = { path = "b.csv", unknown = "skip" }', tmp_path / "out")
    assert found["summary"]["is_mean"][0] == approx(0.6)
    assert found["buildings"]["repair_yen"].isna().all()
    assert "fitted to 2 diagnoses" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_schools_in_an_assessment(tmp_path):
    schools = layer(
        "POINT(.5 .5)",
        shapely.box(0.9, 0.1, 1.1, 0.3),
        "POINT(9 9)",
        is_value=[0.3, 0.6, 0.5],
        floor_area_m2=[1000, 2000, 500],
    )
    zones = layer(shapely.box(0, 0, 4, 4), code=["a"])
    results = higai.run(
        assessment(schools, {"pgv": raster(np.array([[60.0, 120]]))}, zones, {"model": "rc_school"}), tmp_path
    )
    result = results["s"]
    states = ["slight", "minor", "moderate", "major", "collapse"]
    chances = -np.diff([reached(60, 0.3), (reached(60, 0.6) + reached(120, 0.6)) / 2], append=0)
    assert result["a"][states][:2].to_numpy() == approx(chances)
    assert result["a"]["damage"].tolist() == approx([*(chances @ PRICES * [1000, 2000]), np.nan], nan_ok=True)
    assert result["z"][[f"a_{state}" for state in states]].to_numpy() == approx(
        np.array([chances.sum(axis=0), [np.nan] * 5]), nan_ok=True
    )
    results.write_report(tmp_path, lang="ja")
    assert openpyxl.load_workbook(tmp_path / "report.xlsx")["a ランク別"]["B9"].value == approx(chances[:, 4].sum())
