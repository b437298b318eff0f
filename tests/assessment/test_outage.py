import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from pytest import approx

import higai
from support import POLES, WATER, km, layer, mesh_frame, messages, refusal, water_rate

BOXES = [shapely.box(0, 0, 1.5, 4), shapely.box(1.5, 0, 3, 4), shapely.box(3, 0, 4, 4)]
ZONES = layer(*BOXES, code=["01", "02", "03"], people=[100, 200, 50])
PIPES = layer("LINESTRING(0.5 1, 2.5 1)")


def outage(zones=ZONES, more=None, **keys):
    assessment = higai.Assessment(
        scenarios={"s": {"si": 60, "pgv": 60, "intensity": 6.2, "pl": 0}},
        zones={"z": {"data": zones, "code": "code"}},
        assets={"a": {**WATER, "data": PIPES}, **(more or {})},
        outage={"assets": "a", "zones": "z", **({} if "population" in keys else {"column": "people"}), **keys},
    )
    return higai.run(assessment)


def share(breaks_per_km):
    return 1 / (1 + 0.307 * breaks_per_km**-1.17)


def test_kawakamis_check_values():
    assert higai.damage.water_outage_share(breaks_per_km=[0, 0.1, 0.5, 1]).round(4).tolist() == [
        0,
        0.1805,
        0.5914,
        0.7651,
    ]


def test_a_zone_with_no_pipes_is_unknown():
    result = outage()["s"]
    expected = np.array([100, 200, np.nan, np.nan]) * share(water_rate(60))
    assert result["z"]["people_without_water"].tolist() == approx(expected, nan_ok=True)
    assert "no assessed pipe" in messages(result, "no_quantity")


def test_networks_are_pooled_and_unassessed_pipe_does_not_dilute_the_rate():
    others = layer(*["LINESTRING(0.2 1, 1.2 1)"] * 2, material=["ACP", "?"], diameter_mm=100)
    found = outage(more={"b": {"model": WATER["model"], "data": others, "unknown": "skip"}}, assets=["a", "b"])
    assert found["s"]["z"]["breaks_per_km"][0] == approx(water_rate(60) * (1 + 5.3) / 2)


def test_people_from_a_mesh_are_shared_by_area():
    people = np.full((4, 4), 10.0)
    people[:, 3] = np.nan
    found = outage(population={"data": mesh_frame(people, "n"), "column": "n", "mesh": "250m"})["s"]["z"]
    assert found["population"].tolist() == approx([60, 60, np.nan, np.nan], nan_ok=True, rel=1e-6)


def test_people_from_a_table_of_zones():
    table = pd.DataFrame({"c": ["2.0", "1", "99"], "All People": ["1,200", "30", "5"]})
    result = outage(population={"data": table, "column": "all_people", "zone_code": "c"})["s"]
    assert result["z"]["population"][:2].tolist() == [30, 1200]
    assert "m of pipe a person" in messages(result, "unlikely")
    assert km("LINESTRING(1.5 1, 2.5 1)") * 1000 < 0.5 * 1200


@pytest.mark.parametrize(("people", "expected", "word"), [([70, 70, 5], 70, "once"), ([70, 20, 5], 90, "added up")])
def test_a_zone_of_several_polygons(people, expected, word):
    result = outage(layer(*BOXES, code=["01", "01", "03"], people=people))["s"]
    assert result["z"]["population"][0] == expected
    assert word in messages(result, "assumed")


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"assets": "x"}, "no asset 'x'"),
        ({"column": "peple"}, "people"),
        ({"assets": "p", "more": {"p": {**POLES, "data": layer("POINT(1 1)")}}}, "does not count pipe breaks"),
        ({"assets": ["a", "b"], "more": {"b": {**WATER, "data": PIPES, "corrected": True}}}, "count twice"),
        ({"zones": ZONES.assign(people=[1, -5, 1])}, "is negative"),
        ({"zones": ZONES.assign(people=0)}, "has any people"),
    ],
)
def test_refusals(keys, expected):
    assert expected in refusal(outage, **keys)


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_report_compares_models_and_shows_the_outage(tmp_path, lang):
    jwwa = {"model": "jwwa1998.water", "data": PIPES, "constants": {**WATER["constants"], "ground": "alluvium"}}
    results = outage(more={"b": jwwa})
    page, workbook = results.write_report(tmp_path, lang=lang)
    names = {"en": ["Compared s", "Outage s"], "ja": ["比較 s", "断水 s"]}[lang]
    compared, people = (list(openpyxl.load_workbook(workbook)[name].values) for name in names)
    damage = results.summary["damage"]
    assert compared[-1][1:] == approx((damage[0], 0, damage[1], 0))
    assert (people[-1][1], people[-1][-1]) == (300, round(300 * share(water_rate(60))))
    assert ("do not add" if lang == "en" else "合計しないで") in page.read_text("utf-8")


def test_each_scenario_has_its_own_outage():
    assessment = higai.Assessment(
        scenarios={"weak": {"si": 30, "pl": 0}, "strong": {"si": 70, "pl": 0}},
        zones={"z": {"data": ZONES, "code": "code"}},
        assets={"a": {**WATER, "data": PIPES}},
        outage={"assets": "a", "zones": "z", "column": "people"},
    )
    results = higai.run(assessment)
    assert results["weak"]["z"]["people_without_water"][0] == approx(100 * share(water_rate(30)))
    assert results["strong"]["z"]["people_without_water"][0] == approx(100 * share(water_rate(70)))


def test_a_zone_that_the_ledger_only_grazes_is_unknown():
    # The pipe has as much length in the first two zones, but the second has 10,000 times the people.
    result = outage(ZONES.assign(people=[100, 1_000_000, 50]))["s"]
    assert result["z"]["people_without_water"].tolist()[:2] == approx(
        [100 * share(water_rate(60)), np.nan], nan_ok=True
    )
    assert "only strays" in messages(result, "no_quantity")


def test_a_ledger_that_is_thin_everywhere_gives_its_figures_with_a_warning():
    result = outage(ZONES.assign(people=[100_000, 200_000, 50]))["s"]
    assert result["z"]["people_without_water"][:2].notna().all()
    assert "under 0.5 m of pipe" in messages(result, "unlikely")


def test_sewers_and_gas_pipes_are_not_water_mains():
    sewers = {"model": "fukuoka1996.sewer", "data": PIPES, "constants": {"material": "hume"}}
    assert "Sewer" in refusal(outage, more={"b": sewers}, assets="b")


def test_the_outage_is_mapped_by_its_own_zones_only():
    assert "cannot be mapped by 'mesh'" in refusal(outage().plot, "people_without_water", by="mesh")


def test_a_merged_city_has_the_people_of_its_wards_once_each():
    wards = layer(*BOXES, N03_007=["43101", "43101", "43102"], N03_003="熊本市", people=[700, 700, 300])
    assessment = higai.Assessment(
        scenarios={"s": {"si": 60, "pl": 0}},
        zones={"z": {"data": wards, "code": "N03_007", "wards": "merge"}},
        assets={"a": {**WATER, "data": PIPES}},
        outage={"assets": "a", "zones": "z", "column": "people"},
    )
    assert higai.run(assessment)["s"]["z"]["population"][0] == 1000
