"""Awkward geometry, through whole runs."""

import struct

import geopandas
import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import rasterio
import shapely
from pytest import approx

import higai
from support import (
    HEIGHT,
    POLES,
    SOUTH,
    WEST,
    WIDTH,
    assess,
    km,
    layer,
    messages,
    north_up,
    raster,
    refusal,
    si_values,
    total,
    water_rate,
    write_tiff,
)

SI = si_values()
SLOPES = {"model": "fukuoka1996.slopes", "constants": {"houses": 10}}
HALVES = layer(shapely.box(0, 0, 2, 4), shapely.box(2, 0, 4, 4), code=["west", "east"])


def by_code(result, column="a_quantity"):
    return dict(zip(result["z"]["code"], result["z"][column], strict=True))


def test_a_line_along_a_cell_edge_takes_the_cell_north_or_east():
    result = assess(layer("LINESTRING(0 1, 1 1)", "LINESTRING(2 3, 2 2)"))
    assert result["a"]["si"].tolist() == [SI[1, 0], SI[2, 2]]
    assert len(result["mesh"]) == 2


def test_lines_and_points_on_borders_count_once():
    shared, outer = "LINESTRING(2 .5, 2 3.5)", "LINESTRING(.2 0, 1.7 0)"
    assert by_code(assess(layer(shared, outer), zones=HALVES)) == approx(
        {"east": km(shared), "west": km(outer), "outside": 0}
    )
    points = layer("POINT(2 1)", "POINT(0 0)", "POINT(4 4)", "POINT(0 4)", "POINT(5 5)")
    assert by_code(assess(points, {"intensity": 6.2}, HALVES, POLES)) == {"east": 2, "west": 2, "outside": 1}


def test_a_line_through_corners_to_the_outer_edge_makes_no_extra_piece():
    result = assess(layer("LINESTRING(0 0, 1 1, 4 4)", "LINESTRING(4 0, 0 4)"))
    assert sorted(result["mesh"]["si"]) == sorted([*np.diag(SI), *np.diag(SI[::-1])])
    assert result["a"]["status"].tolist() == ["assessed"] * 2


@pytest.mark.parametrize("hole", [np.nan, -9999, 255])
def test_no_hazard_is_unassessed_and_never_zero(tmp_path, hole):
    values = SI.copy()
    values[0, 1] = hole
    path = write_tiff(tmp_path / "si.tif", values[::-1], north_up(4), nodata=255)
    result = assess(
        layer("LINESTRING(0 .5, 2 .5)", "LINESTRING(1.2 .5, 1.8 .5)", "LINESTRING(5 1, 6 1)"), {"si": path}, HALVES
    )
    pipes, cell_km = result["a"], km("LINESTRING(0 .5, 1 .5)")
    assert pipes["status"].tolist() == ["partial", "no_hazard", "no_hazard"]
    assert pipes.loc[0, ["unassessed", "damage", "rate"]].tolist() == approx(
        [cell_km, cell_km * water_rate(30), water_rate(30)]
    )
    assert pipes["damage"][1:].isna().all()
    assert pipes["unassessed"][1:].tolist() == pipes["quantity"][1:].tolist()
    assert result["mesh"]["a_damage"].isna().tolist() == [False, True, True]
    assert np.isnan(by_code(result, "a_damage")["outside"])
    assert by_code(result, "a_damage")["east"] == 0


def test_raster_layouts_agree(tmp_path):
    pipes = layer("LINESTRING(.1 .2, 3.9 2.7)", "LINESTRING(0 2, 3 2)")
    packed = ((SI[::-1] - 10) * 2).astype("int16")
    paths = [
        write_tiff(tmp_path / "south_up.tif", SI, rasterio.Affine(WIDTH, 0, WEST, 0, HEIGHT, SOUTH)),
        write_tiff(tmp_path / "packed.tif", packed, north_up(4), scale=0.5, offset=10),
        write_tiff(tmp_path / "rounded.tif", SI[::-1], rasterio.Affine(0.003125, 0, 138, 0, -0.00208333, 34.675), 4326),
        write_tiff(tmp_path / "turned.tif", SI.T, rasterio.Affine(0, WIDTH, WEST, HEIGHT, 0, SOUTH)),
    ]
    expected = assess(pipes)["a"]["damage"].tolist()
    for path in paths:
        assert assess(pipes, {"si": path})["a"]["damage"].tolist() == approx(expected, rel=1e-9), path.name
    assert "mesh_code" in assess(pipes, {"si": paths[2]})["mesh"]


@pytest.mark.parametrize("degrees", [0, 30])
def test_projected_and_rotated_rasters_at_negative_coordinates(degrees):
    transform = (
        rasterio.Affine.translation(-9000, -120_000)
        @ rasterio.Affine.rotation(degrees)
        @ rasterio.Affine.scale(200, -200)
    )
    line = shapely.LineString([transform @ (0.5, 1.5), transform @ (3, 1.5)])
    result = assess(geopandas.GeoDataFrame(geometry=[line], crs=6676), {"si": higai.Raster(SI, transform, 6676)})
    assert result["a"]["si"][0] == approx(np.average(SI[1, :3], weights=[0.5, 1, 1]), rel=1e-6)
    # The plane zones shrink lengths by 0.9999 near their meridian.
    assert total(result, "quantity") == approx(0.5 / 0.9999, rel=2e-6)


def test_gaps_and_heights_are_not_length():
    parts = "MULTILINESTRING((0 .5, 1 .5), (3 .5, 4 .5))"
    pipes = layer(parts, "LINESTRING(0 .5, 1 .5)", "LINESTRING(0 .5, 1 .5)")
    pipes.loc[2, "geometry"] = shapely.LineString(np.column_stack([pipes.geometry[2].coords, [0, 900]]))
    one = km("LINESTRING(0 .5, 1 .5)")
    assert assess(pipes)["a"]["quantity"].tolist() == approx([2 * one, one, one])
    assert total(assess(pipes[2:]), "quantity") == approx(one)


def test_arcs_and_measures(tmp_path):
    arc = struct.pack("<BII6d", 1, 8, 3, 0, 0, 100, 100, 200, 0)
    measured = struct.pack("<BII6d", 1, 2002, 2, 0, 0, 7, 300, 400, 9999)
    table = pa.table({"geom": [arc, measured]})
    pyogrio.write_arrow(table, tmp_path / "a.gpkg", geometry_name="geom", geometry_type="Unknown", crs="EPSG:6676")
    result = assess(tmp_path / "a.gpkg", {"si": 50})
    assert result["a"]["quantity"].tolist() == approx(np.array([0.1 * np.pi, 0.5]) / 0.9999, rel=1e-5)
    assert "Arcs" in messages(result, "repaired")


def test_missing_geometry_is_kept_and_reported():
    result = assess(layer("LINESTRING(0 0, 1 1)", None, "LINESTRING EMPTY", "LINESTRING(1 1, 1 1)", "POINT(1 1)"))
    assert result["a"]["status"].tolist() == ["assessed"] + ["no_geometry"] * 4
    assert result["a"]["damage"][1:].isna().all()
    assert result["notices"].query("kind == 'no_geometry'")["count"].max() == 4


def test_poles_with_no_place_are_in_every_total():
    result = assess(layer("MULTIPOINT(1 1, 3 1)", None), {"intensity": raster(np.full((4, 4), 6.2))}, HALVES, POLES)
    assert result["a"]["quantity"].tolist() == [2, 1]
    assert result["mesh"]["a_quantity"].sum() == 3
    assert by_code(result, "a_unassessed") == {"east": 0, "west": 0, "outside": 1}


def test_a_self_crossing_polygon_is_repaired():
    result = assess(layer("POLYGON((1 1, 3 2, 3 1, 1 2, 1 1))"), {"pga": 320}, HALVES, SLOPES)
    assert by_code(result) == approx({"east": 5, "west": 5, "outside": 0})
    assert "repaired" in messages(result, "repaired")


def test_overlapping_repeated_and_uncoded_zones():
    boxes = [
        shapely.box(*bounds) for bounds in [(0, 0, 2, 1), (1, 0, 3, 1), (3, 0, 3.5, 1), (3.5, 0, 4, 1), (0, 0, 2, 1)]
    ]
    zones = layer(*boxes, code=["01", "02", "01", None, "03"])
    result = assess(layer("LINESTRING(0 .5, 4 .5)"), zones=zones)
    cell_km = km("LINESTRING(0 .5, 1 .5)")
    assert by_code(result) == approx({"01": 2.5 * cell_km, "02": cell_km, "03": 0, "outside": 0.5 * cell_km})
    assert "overlap" in messages(result, "zones")
    assert "no 'code'" in messages(result, "zones")


def test_a_layer_wholly_off_the_hazard_names_the_zone_that_fits():
    pipes = layer("LINESTRING(1 1, 2 2)").to_crs(6676).set_crs(6677, allow_override=True)
    assert "EPSG:6676" in refusal(assess, pipes)


def test_a_hundred_text_columns_come_through_on_unsplit_features():
    columns = {f"c{number}": [f"text {number}", None] for number in range(100)}
    pipes = layer("LINESTRING(0 .5, 400 3.5)", "LINESTRING(0 0, 1 1)", **columns)
    found = assess(pipes)["a"]
    assert found[list(columns)].equals(pipes[list(columns)])
    assert found.geometry.geom_equals_exact(pipes.geometry, 0).all()
