import json
import shutil

import pandas as pd
import pytest
import shapely

import higai
from qgis_support import assert_every_feature_is_drawn_once, in_qgis
from support import command, layer, north_up, raster, si_values, small_study, write_tiff

pytestmark = pytest.mark.slow

LAYERS = ["water", "poles", "slopes", "mesh", "municipalities"]


def test_every_style_loads_and_scenarios_share_their_breaks(demo):
    found = in_qgis("styles", demo / "results" / "inland_fault.gpkg", *LAYERS)
    other = in_qgis("styles", demo / "results" / "offshore.gpkg", *LAYERS)
    for name in LAYERS:
        assert_every_feature_is_drawn_once(found[name])
        assert [rule["filter"] for rule in found[name]["rules"]] == [rule["filter"] for rule in other[name]["rules"]]
        assert len(found[name]["drawn"]) > 5
        assert all(style["loaded"] for style in found[name]["others"])
    assert len(found["mesh"]["others"]) == 5 + 5
    intensity = {rule["label"]: rule["colour"] for rule in found["mesh"]["rules"]}
    assert intensity["6弱"] == "#ff2800"
    assert intensity["6強"] == "#a50021"
    assert "#a50021" in found["mesh"]["drawn"]
    assert [rule["count"] for rule in found["water"]["rules"] if "Not assessed" in rule["label"]] == [15]
    assert "箇所" in found["water"]["aliases"]["damage"]


def short_english_name(group_name):
    """A group is named "asset: title" or "日本語 / English"."""
    before_title = group_name.split(":")[0]
    return before_title.split(" / ")[-1]


def test_the_project_opens_after_the_file_has_moved(demo, tmp_path):
    found = in_qgis("project", shutil.copy(demo / "results" / "offshore.gpkg", tmp_path))
    assert found["read"]
    assert found["crs"] == "EPSG:6690"
    assert "synthetic" in found["title"]
    assert [short_english_name(name) for name in found["groups"]] == [
        "Boundaries",
        "water",
        "gas",
        "sewer",
        "poles",
        "slopes",
        "People without water",
        "Hazard",
        "Background",
        "Tables",
    ]
    for group in found["groups"].values():
        assert all(each["valid"] for each in group)
    assert len(found["shown"]) == 3
    assert len(found["drawn"]) > 50


def test_hostile_names_and_mixed_geometry(tmp_path):
    slopes = layer("POINT(1 1)", "LINESTRING(0 0, 2 3)", shapely.box(1, 2, 5, 3), houses=[1, 2, 3])
    assets = {"a&b's": {"model": "fukuoka1996.slopes", "data": slopes}}
    assessment = higai.Assessment(
        title="<script>&", scenarios={"南海 s": {"pga": raster(si_values() * 8)}}, assets=assets
    )
    found = in_qgis("project", higai.run(assessment, tmp_path)["南海 s"].path)
    assert found["title"] == "<script>& – 南海 s"
    group = next(layers for name, layers in found["groups"].items() if name.startswith("a&b's"))
    assert [each["count"] for each in group[:3]] == [1, 1, 1]
    for each in group:
        assert_every_feature_is_drawn_once(each)


def test_the_plugin_runs_reports_errors_and_can_be_cancelled(tmp_path):
    path = small_study(tmp_path)
    expected = higai.run(path).summary["damage"][0]
    assert command("qgis-plugin", "--out", tmp_path / "plugin.zip").returncode == 0
    write_tiff(tmp_path / "si.tif", si_values()[::-1], north_up(4))
    model = {
        "ASSETS": str(tmp_path / "pipes.gpkg"),
        "MATERIAL": "material",
        "SI": str(tmp_path / "si.tif"),
        "PL_VALUE": "0",
    }
    zoned = {"ZONES": str(tmp_path / "zones.geojson"), "ZONE_CODE": "code", "SI": str(tmp_path / "si.csv"), "MESH": 3}
    calls = {
        "file": ("higai:assessment", {"ASSESSMENT": str(path), "REPORT": 1}),
        "raster": ("higai:fukuoka1996_water", model),
        "table": ("higai:fukuoka1996_water", {**model, **zoned}),
        "mapped": (
            "higai:fukuoka1996_sewer",
            {**model, "MATERIAL_MAP": ["CIP", "hume"], "SI": None, "SI_VALUE": "6強", "SI_FROM_INTENSITY": True},
        ),
        "faulty": ("higai:fukuoka1996_sewer", model),
        "no hazard": ("higai:fukuoka1996_water", {**model, "SI": None}),
        "cancelled": ("higai:assessment", {"ASSESSMENT": str(path), "cancel": True}),
    }
    sent = [(name, {**parameters, "OUTPUT": str(tmp_path / key)}) for key, (name, parameters) in calls.items()]
    found = in_qgis("plugin", tmp_path / "plugin.zip", json.dumps(sent))
    labels = found["labels"]["higai:fukuoka1996_water"]
    assert labels["ZONE_CODE"] == "区域コード / Zone code"
    assert labels["MATERIAL"] == "管種 / Material: 列 / column"

    runs = dict(zip(calls, found["runs"], strict=True))
    for key in ("file", "raster", "table"):
        assert runs[key]["error"] is None
        assert pd.read_csv(tmp_path / key / "summary.csv")["damage"][0] == pytest.approx(expected)
        assert "Assessing water" in runs[key]["stages"]
        assert len(runs[key]["layers"]) == (2 if key == "raster" else 3)
        for each in runs[key]["layers"]:
            assert_every_feature_is_drawn_once(each)
    assert (tmp_path / "file" / "report.html").exists()
    assert higai.load(tmp_path / "mapped")["scenario"]["sewer"]["cp"].tolist() == pytest.approx([1.0, 1.5])
    assert "'CIP': 1 feature" in runs["faulty"]["error"]
    assert "SI (cm/s): give either a layer or one value." in runs["no hazard"]["error"]
    assert not runs["cancelled"]["layers"]
    assert not (tmp_path / "cancelled" / "summary.csv").exists()
