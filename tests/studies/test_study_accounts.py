"""Where the rows of a study's inputs go, and what a study says of units, idle keys and unknowns."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import higai
from support import example_study, km, layer, messages, refusal, study

CURVE = "pga_gal,probability\n50,1\n100,0.5\n400,0.1\n900,0.001\n"
SEWER = """kind = "sewer"
hazard.table = { path = "curve.csv", years = 50 }
classes.phi450.capacity = [[0, 0], [1000, 100]]
"""
PIPES = 'pipes = { path = "pipes.gpkg", unknown = "skip" }\n'
SCHOOL = 'kind = "school"\n[buildings]\nunknown = "skip"\n'
ROAD = 'kind = "road"\n[sites]\npath = "sites.csv"\n'
EVENTS = "site,type,chainage,cem,return_period_years,event_loss\nA,event,1.5,1,10,1000\n"
LINE = "LINESTRING(.2 .5, .8 .5)"


def write(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")


def fates(tables, use):
    rows = tables["reconciliation"].query("use == @use")
    return dict(zip(rows["fate"], rows["rows"], strict=True))


@pytest.mark.parametrize("name", ["sewer-risk", "school-retrofit", "road-slopes", "liquefaction-risk"])
def test_the_examples_add_up_to_their_files_and_are_quiet(name, tmp_path):
    edits = ("draws = 1000", "draws = 10") if name == "liquefaction-risk" else ()
    path = example_study(name, tmp_path, *edits)
    tables = higai.risk.run_study(path)
    own = tables["reconciliation"].query("use != 'zones'")
    assert "unaccounted" not in set(own["fate"])
    counted = own.groupby("source")["rows"].sum()
    for file in path.parent.glob("*.csv"):
        assert counted[file.name] == len(file.read_text(encoding="utf-8").splitlines())
    assert not tables["notices"]["message"].str.contains("no effect|heading|differ from").any()


def test_pipes_and_zones_of_unknown_length(tmp_path):
    write(tmp_path, curve=CURVE)
    pipes = layer(LINE, "LINESTRING(1.2 .5, 1.8 .5)", "POINT(2.5 .5)", None, diameter_mm=[450, None, 450, 450])
    pipes.to_file(tmp_path / "pipes.gpkg")
    boxes = [shapely.box(west, 0, west + 1, 1) for west in range(4)]
    layer(*boxes, code=list("abcd")).to_file(tmp_path / "zones.gpkg")
    tables = study(tmp_path, SEWER + PIPES + 'zones = { path = "zones.gpkg", code = "code" }')

    assert fates(tables, "hazard.table") == {"used": 3, "no_value": 1, "header": 1}
    assert fates(tables, "pipes") == {"used": 1, "unassessed": 1, "no_position": 2}
    quantities_m = tables["reconciliation"].query("use == 'pipes'")["quantity"]
    assert quantities_m.tolist() == approx([1000 * km(LINE), 1000 * km(LINE), np.nan], rel=1e-4, nan_ok=True)
    assert tables["zones"]["annual_loss_yen"].isna().tolist() == [False, True, True, False, False]
    assert tables["zones"]["length_m"].isna().tolist() == [False, False, True, False, False]


@pytest.mark.parametrize(
    ("column", "factor", "warns"),
    [("延長", 1020, False), ("延長", 1, False), ("延長", 1500, True), ("延長(km)", 1000, True), ("延長(m)", 1, True)],
)
def test_ledger_lengths_against_drawn_ones(tmp_path, column, factor, warns):
    write(tmp_path, curve=CURVE)
    layer(LINE, diameter_mm=[450], **{column: [km(LINE) * factor]}).to_file(tmp_path / "pipes.gpkg")
    assert ("differ from the drawn" in messages(study(tmp_path, SEWER + PIPES), "unlikely")) == warns


def test_every_earthquake_has_one_fate(tmp_path):
    rows = [
        "2000,35,135,7,10",
        "2000,40,140,7,10",
        "2000,35,135,3,10",
        "1000,35,135,7,10",
        "2000,35,135,8,10",
        "2000,,135,8,10",
        "2000,0,0,7,10",
        "平成12年,35,135,,10",
    ]
    text = SEWER.replace('table = { path = "curve.csv"', 'catalogue = { path = "quakes.csv", lat = 35, lon = 135')
    write(tmp_path, quakes="\n".join(["year,lat,lon,magnitude,深さ(km)", *rows]))
    expected = {"used": 1, "outside": 1, "filtered_out": 3, "no_position": 2, "no_value": 1, "header": 1}
    assert fates(study(tmp_path, text), "hazard.catalogue") == expected
    write(tmp_path, quakes="\n".join(["year,lat,lon,magnitude,深さ(m)", *rows]))
    assert "read in km" in refusal(study, tmp_path, text)


def test_a_curve_is_held_against_its_headings(tmp_path):
    write(tmp_path, curve=CURVE.replace("pga_gal", "PGA (m/s²)"))
    assert "as m/s2, but it is read in gal" in refusal(study, tmp_path, SEWER)
    write(tmp_path, curve=CURVE.replace("probability", "30年超過確率"))
    tables = study(tmp_path, SEWER.replace("years =", 'probability = "30年超過確率", years ='))
    assert "speaks of 30 years" in messages(tables, "unlikely")
    write(tmp_path, curve="pga,probability\n0.1,0.5\n0.9,0.01\n")
    assert "ends at only 0.9 gal" in messages(study(tmp_path, SEWER), "unlikely")


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (SEWER + "outage_days = 3", "outage_days"),
        (SEWER + "correlation = 0", "correlation"),
        (SEWER + "classes.phi450.diameters_mm = [1, 2]", "classes.phi450.diameters_mm"),
        (SEWER.replace("years =", "crs = 4301, years ="), "crs"),
        (ROAD + "crs = 6668", "crs"),
        (ROAD + 'constants = { spring = "no" }', "constants.spring"),
        (ROAD + 'values.site = { A = "B" }', "values.site"),
        (ROAD + "[economics]\nyears = 5", "economics"),
    ],
)
def test_an_idle_key_is_named(tmp_path, text, key):
    write(tmp_path, curve=CURVE, sites=EVENTS)
    said = messages(study(tmp_path, text), "unlikely")
    assert f"`{key}` has no effect" in said
    assert said.count("has no effect") == 1


def test_school_buildings(tmp_path):
    text = SCHOOL + 'path = "b.csv"\ncolumns.floor_area_m2 = "面積(㎡)"'
    write(tmp_path, b="name,is_value,面積(㎡)\na,0.3,100\nb,0.4,\nc,,700\n")
    assert fates(study(tmp_path, text), "buildings") == {"used": 1, "partly_assessed": 1, "unassessed": 1, "header": 1}
    write(tmp_path, b="name,is_value,面積(坪)\na,0.3,100\n")
    assert "as 坪, but it is read in m2" in refusal(study, tmp_path, text.replace("㎡", "坪"))


def test_a_layer_with_no_geometry_gets_a_report_without_a_map(tmp_path):
    geopandas.GeoDataFrame({"is_value": [0.3]}, geometry=[None], crs=6668).to_file(tmp_path / "b.gpkg")
    out = tmp_path / "out"
    tables = study(tmp_path, SCHOOL + 'path = "b.gpkg"', out)
    assert "on no map" in messages(tables, "outside")
    assert "Reconciliation" in (out / "report.html").read_text(encoding="utf-8")
    assert pd.read_csv(out / "reconciliation.csv")["fate"].tolist() == ["used"]


def test_a_road_site_of_no_type(tmp_path):
    write(tmp_path, sites=EVENTS + "B,,2.5,1,10,1000\n", works="site,cost,risk_reduction\nA,5,0.5\nB,5,0.5\n")
    text = 'countermeasures = "works.csv"\neconomics.years = 5\n' + ROAD + 'unknown = "skip"'
    tables = study(tmp_path, text, tmp_path / "out")
    assert fates(tables, "sites") == fates(tables, "countermeasures") == {"used": 1, "unassessed": 1, "header": 1}
    summary = tables["summary"].set_index("type")["annual_loss"]
    assert summary.to_dict() == approx({"event": 100, "unknown": np.nan, "all": 100}, nan_ok=True)
    assert ">Nan<" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_faults_of_a_road_survey_are_placed(tmp_path):
    write(tmp_path, sites=EVENTS)
    assert refusal(study, tmp_path, ROAD + 'constants.cem = ""').startswith("study.toml, sites.constants.cem: ''")
    write(tmp_path, sites=EVENTS.replace("chainage", "距離程(m)"))
    assert "as m, but it is read in km" in refusal(study, tmp_path, ROAD + 'columns.chainage = "距離程(m)"')
