"""Inputs that can be read, but probably do not mean what they would be taken for."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import higai
from support import WATER, WEST, WIDTH, assess, layer, mesh_frame, messages, north_up, refusal, study, total, write_tiff

PIPE = "LINESTRING (0.2 0.5, 1.8 0.5)"
SEWER = 'kind = "sewer"\n[classes.phi450]\ncapacity = [[0, 0], [1000, 60]]\n'
SHAKING = {"s": {"si": 60, "pl": 0, "pga": 500, "intensity": 6.2}}


def warnings_of(result):
    notices = result["notices"]
    return " | ".join(notices.loc[notices["level"] == "warning", "message"])


def sewer_study(folder, pipes):
    pipes.to_file(folder / "p.gpkg")
    return study(folder, SEWER + '[hazard]\ncurve = "A"\n[pipes]\npath = "p.gpkg"\nconstants = { class = "phi450" }\n')


def test_a_sewer_study_warns_of_copies_and_leaves_out_a_vertex_at_the_origin(tmp_path):
    pipes = layer(PIPE, PIPE, PIPE)
    pipes.loc[2, "geometry"] = shapely.LineString([pipes.geometry[0].coords[0], (0, 0)])
    result = sewer_study(tmp_path, pipes)
    assert "Features repeat an earlier one" in warnings_of(result)
    assert "thousands of km" in warnings_of(result)
    assert result["pipes"]["annual_loss_yen"].isna().tolist() == [False, False, True]


@pytest.mark.parametrize(("second", "is_copy"), [("2,east,0.4,900", True), ("2,west,0.4,900", False)])
def test_a_school_building_that_is_listed_twice(tmp_path, second, is_copy):
    (tmp_path / "b.csv").write_text(f"No,name,is_value,floor_area_m2\n1,east,0.4,900\n{second}\n")
    result = study(tmp_path, 'kind = "school"\n[buildings]\npath = "b.csv"\n')
    assert ("say the same" in warnings_of(result)) == is_copy


@pytest.mark.parametrize("month", [1, 2])
def test_an_earthquake_that_is_listed_twice(tmp_path, month):
    rows = f"year,month,lat,lon,magnitude,depth\n1995,1,34.6,135,7.3,16\n1995,{month},34.6,135,7.3,16\n"
    (tmp_path / "c.csv").write_text(rows)
    catalogue = '[hazard.catalogue]\npath = "c.csv"\nlat = 34.7\nlon = 135.2\nyears = 200\n'
    result = study(tmp_path, SEWER + "length_m = 100\n" + catalogue)
    assert ("of an earlier row" in warnings_of(result)) == (month == 1)


def count_houses(slopes, buildings):
    asset = {"model": "fukuoka1996.slopes", "data": slopes, "buildings": {"data": buildings}}
    return higai.run(higai.Assessment(scenarios=SHAKING, assets={"a": asset}))["s"]


def test_a_slope_far_from_every_building_has_an_unknown_count():
    slopes = layer(*(shapely.box(west, 0, west + 0.5, 1) for west in (0, 0.6, 2, 20)))
    result = count_houses(slopes, layer("POINT (0.3 0.5)"))
    np.testing.assert_array_equal(result["a"]["buildings"].astype(float), [1, 0, 0, np.nan])
    notices = result["notices"]
    assert notices.loc[notices["message"].str.contains("outermost"), "count"].tolist() == [1]
    assert "from every building" in warnings_of(result)


def test_counts_that_buildings_replace_or_hide():
    slopes = layer(shapely.box(0, 0, 1, 1), houses=[30])
    result = count_houses(slopes, layer("MULTIPOINT (0.3 0.5, 0.6 0.5)"))
    assert "own 'houses' was not used" in warnings_of(result)
    assert "several separate" in warnings_of(result)
    wings = shapely.MultiPolygon([shapely.box(0.1, 0.1, 0.2, 0.2), shapely.box(0.2, 0.1, 0.3, 0.2)])
    assert "several separate" not in warnings_of(count_houses(slopes, layer(wings)))


@pytest.mark.parametrize(
    ("values", "keys", "is_padded"),
    [([0, 60, 60], {}, True), ([0, 60, 60], {"fill": 0}, False), ([0, 12, 24], {}, False), ([60, 60, 0], {}, False)],
)
def test_zeros_in_use_beside_strong_shaking_in_a_table(values, keys, is_padded):
    si = {"data": mesh_frame(np.array([values], dtype=float)), "mesh": "250m", **keys}
    assert ("padded" in warnings_of(assess(layer(PIPE), {"si": si}))) == is_padded


def test_a_tile_of_zeros_beside_a_strong_one(tmp_path):
    write_tiff(tmp_path / "a.tif", np.array([[60.0]]), north_up(1))
    write_tiff(tmp_path / "b.tif", np.array([[0.0]]), rasterio.Affine(WIDTH, 0, WEST + WIDTH, *north_up(1)[3:6]))
    result = assess(layer(PIPE), {"si": {"path": [tmp_path / "a.tif", tmp_path / "b.tif"]}})
    assert "0 throughout" in warnings_of(result)


@pytest.mark.parametrize(
    ("column", "words"),
    [("PGV_max", "named for PGV"), ("SIランク", "named for ranks"), ("SI(0.1cm/s)", "factor"), ("SI(100年)", None)],
)
def test_a_column_that_says_it_is_something_else(column, words):
    si = {"data": mesh_frame(np.array([[60.0, 50.0]]), column), "mesh": "250m", "column": column}
    doubts = messages(assess(layer(PIPE), {"si": si}), "unlikely")
    assert words in doubts if words else not doubts


def test_a_band_that_says_it_is_something_else(tmp_path):
    write_tiff(tmp_path / "a.tif", np.array([[60.0, 50.0]]), north_up(1))
    with rasterio.open(tmp_path / "a.tif", "r+") as dataset:
        dataset.set_band_description(1, "PGA")
        dataset.update_tags(1, scale_factor="0.1")
    write_tiff(tmp_path / "pl.tif", np.array([[1, 4]], dtype="int16"), north_up(1))
    doubts = warnings_of(assess(layer(PIPE), {"si": tmp_path / "a.tif", "pl": tmp_path / "pl.tif"}))
    for words in ("named for PGA", "scale_factor = 0.1", "ranks of a legend"):
        assert words in doubts


def outage(assets=None, zones=None, **keys):
    assets = assets or {"a": {**WATER, "data": layer(PIPE)}}
    zones = layer(shapely.box(0, 0, 2, 1), code=["1"], people=[100]) if zones is None else zones
    assessment = higai.Assessment(
        scenarios=SHAKING,
        zones={"z": {"data": zones, "code": "code"}},
        assets=assets,
        outage={"assets": list(assets), "zones": "z", **keys},
    )
    return higai.run(assessment)["s"]


@pytest.mark.parametrize(("column", "people"), [("JINKO", 600), ("市人口", 300)])
def test_census_areas_of_equal_population(column, people):
    areas = layer(shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1), code=["1", "1"], KEY_CODE=["11", "12"])
    result = outage(zones=areas.assign(**{column: 300}), column=column)
    assert result["z"]["population"].iloc[0] == people
    assert "is the same in" in warnings_of(result)


def test_a_density_given_as_people():
    table = pd.DataFrame({"code": ["1"], "人口密度": [120.5]})
    result = outage(population={"data": table, "column": "人口密度", "zone_code": "code"})
    assert "named for a density" in warnings_of(result)


def test_the_pieces_of_a_cell_that_each_repeat_its_people():
    codes = mesh_frame(np.zeros((1, 2)))["mesh_code"][[0, 1, 1]].tolist()
    boxes = [shapely.box(west, 0, east, 1) for west, east in ((0, 1), (1, 1.5), (1.5, 2))]
    cells = layer(*boxes, mesh_code=codes, people=[10, 20, 20])
    assert "cut into pieces" in warnings_of(outage(population={"data": cells, "column": "people"}))


@pytest.mark.parametrize("first", [["x"], ["x", "y"]])
def test_pooled_assets_that_share_pipes(tmp_path, first):
    layer(PIPE, "LINESTRING (0.2 0.6, 1.8 0.6)", use=["x", "y"]).to_file(tmp_path / "p.gpkg")
    pipes = {**WATER, "path": tmp_path / "p.gpkg"}
    assets = {"a": {**pipes, "where": {"use": first}}, "b": {**pipes, "where": {"use": "y"}}}
    assert ("share features" in warnings_of(outage(assets, column="people"))) == ("y" in first)


def test_an_archive_inside_an_archive(tmp_path):
    layer(PIPE).to_file(tmp_path / "p.gpkg")
    with zipfile.ZipFile(tmp_path / "outer.zip", "w") as outer:
        outer.writestr("more.zip", b"")
    assert "more.zip" in refusal(assess, tmp_path / "outer.zip")
    with zipfile.ZipFile(tmp_path / "outer.zip", "a") as outer:
        outer.write(tmp_path / "p.gpkg", "p.gpkg")
    result = assess(tmp_path / "outer.zip")
    assert "more.zip" in warnings_of(result)
    assert total(result) > 0
