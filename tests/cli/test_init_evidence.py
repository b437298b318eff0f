"""`higai init` guesses only on evidence, and asks otherwise."""

import tomllib

import pandas as pd
import pytest
import shapely

from higai.draft import draft_assessment
from support import layer, mesh_frame, si_values

LINE = "LINESTRING(0.5 1, 2.5 1)"


def drafted(folder):
    return tomllib.loads(draft_assessment([folder], folder))


def only_asset(folder, name, frame):
    frame.to_file(folder / f"{name}.geojson")
    (asset,) = drafted(folder)["assets"].values()
    return asset


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("上下水道部_送水管", "water"),
        ("上下水道局_汚水管", "sewer"),
        ("ガス水道局_配水管", "water"),
        ("水道課_雨水管", "sewer"),
        ("下水道課_管路", "sewer"),
        ("下水内郡_配水管", "water"),
        ("amagasaki-WaterMains", "water"),
        ("Waste Water", "sewer"),
        ("stormwater2024", "sewer"),
        ("ｶﾞｽ導管", "gas"),
        ("上下水道局_管路", None),
        ("上下水道台帳", None),
        ("ガス水道局", None),
        ("water_and_sewer", None),
        ("水道町_道路", None),
        ("農業用水道", None),
        ("higashi_nagasaki", None),
        ("waterways", None),
        ("配水管_撤去済", None),
        ("planned_sewer", None),
    ],
)
def test_a_model_is_taken_from_a_name_that_points_to_one_alone(tmp_path, name, model):
    asset = only_asset(tmp_path, name, layer(LINE, 管種=["VP"], 口径=[100]))
    assert asset["model"] == (f"fukuoka1996.{model}" if model else "DECIDE")


def test_materials_can_speak_against_a_name(tmp_path):
    asset = only_asset(tmp_path, "water", layer(LINE, LINE, 管種=["陶管", "HP"], 口径=[200, 300]))
    assert asset["model"] == "DECIDE"


@pytest.mark.parametrize(
    ("name", "columns", "where"),
    [
        ("A33-22_13", {"A33_001": [1, 2]}, {"A33_001": "DECIDE"}),
        ("斜面", {"現象種別": [1, 3]}, "DECIDE"),
        ("土砂災害警戒区域", {"番号": [1, 2]}, "DECIDE"),
        ("斜面", {"種類": ["土石流", "土石流"]}, "DECIDE"),
        ("土砂災害警戒区域", {"種類": ["急傾斜地の崩壊", "土石流"]}, {"種類": "急傾斜地の崩壊"}),
        ("土砂災害警戒区域", {"種類": ["急傾斜地の崩壊"] * 2}, None),
        ("急傾斜地崩壊危険箇所", {"番号": [1, 2]}, None),
    ],
)
def test_steep_slopes_are_told_from_other_landslides(tmp_path, name, columns, where):
    asset = only_asset(tmp_path, name, layer(shapely.box(0, 0, 1, 1), shapely.box(1, 1, 2, 2), **columns))
    assert asset.get("where") == where


@pytest.mark.parametrize(
    ("names", "asks"),
    [(("nankai_si", "inland_pl"), True), (("nankai_si", "液状化危険度"), False), (("nankai_si", "nankai_pl"), False)],
)
def test_files_named_for_different_earthquakes_are_not_joined_unasked(tmp_path, names, asks):
    mesh_frame(si_values(8)).to_csv(tmp_path / f"{names[0]}.csv", index=False)
    mesh_frame(si_values(8) / 10, "pl").to_csv(tmp_path / f"{names[1]}.csv", index=False)
    (scenario,) = drafted(tmp_path)["scenarios"].values()
    assert ("one_earthquake" in scenario) == asks


@pytest.mark.parametrize(("heading", "unit"), [("延長（km）", "km"), ("管路延長(m)", "m"), ("延長", "DECIDE")])
def test_a_length_takes_the_unit_of_its_heading(tmp_path, heading, unit):
    ledger = pd.DataFrame({"メッシュコード": [53394505], "管種": ["VP"], "口径(mm)": [75], heading: [3.5]})
    ledger.to_csv(tmp_path / "配水管.csv", index=False)
    asset = drafted(tmp_path)["assets"]["water"]
    assert asset["length"] == {"column": heading, "unit": unit}
    assert asset["columns"]["diameter_mm"] == "口径(mm)"


def test_people_and_buildings_are_neither_zones_nor_assets(tmp_path):
    (tmp_path / "tblT001100S5339.txt").write_text("KEY_CODE,T001100001\n,人口（総数）\n53394505,12\n", "cp932")
    layer(shapely.box(0, 0, 1, 1), code=[1]).to_file(tmp_path / "建物.gpkg")
    text = draft_assessment([tmp_path], tmp_path)
    assert "`population`" in text
    assert "`buildings`" in text
    assert "[zones" not in text
    assert "[assets" not in text
