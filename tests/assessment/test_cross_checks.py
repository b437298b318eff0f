"""What a layer states twice is compared, and slips of the hand are pointed out."""

import geopandas
import pytest
import shapely
from pytest import approx

import higai
from support import POLES, WATER, assess, assessment, km, layer, messages, total

SI = {"si": 60}
LINE = "LINESTRING(0 0, 1 1, 2 0)"
BY_COLUMN = {"model": "fukuoka1996.water", "constants": {"diameter_mm": 100}}


def warnings(result):
    return result["notices"].query("level == 'warning'")


@pytest.mark.parametrize("batch_size", [1, 2, 100])
def test_a_repeated_line_is_counted_and_named_whichever_way_it_runs(batch_size):
    lines = [LINE, "LINESTRING(0 0, 1 1, 2 0.001)", "LINESTRING(2 0, 1 1, 0 0)", LINE, f"MULTI{LINE[:10]}({LINE[10:]})"]
    pipes = layer(*lines, material=["CIP", "CIP", "CIP", "VP", "CIP"])
    result = higai.run(assessment(pipes, SI, asset=BY_COLUMN), batch_size=batch_size)["s"]
    repeated = result["notices"].query("kind == 'repeated'")
    assert repeated[["level", "examples"]].to_numpy().tolist() == [["warning", "2, 4"], ["note", "3"]]
    assert total(result, "quantity") == approx(5 * km(LINE), rel=1e-3)


def test_repeated_points_and_polygons_are_named_too():
    poles = assess(layer("POINT(1 2)", "POINT(2 1)", "POINT(1 2)"), {"intensity": 6.2}, asset=POLES)
    assert warnings(poles)["examples"].tolist() == ["2"]
    squares = layer("POLYGON((0 0, 1 0, 1 1, 0 1, 0 0))", "POLYGON((1 1, 1 0, 0 0, 0 1, 1 1))", houses=[3, 3])
    assert warnings(assess(squares, {"pga": 500}, asset={"model": "fukuoka1996.slopes"}))["examples"].tolist() == ["1"]


def test_a_vertex_left_at_the_origin_is_never_counted():
    lines = shapely.from_wkt(["LINESTRING(138 35, 138.01 35)", "LINESTRING(138 35.1, 138.01 35.1, 0 0)"])
    result = assess(geopandas.GeoDataFrame(geometry=lines, crs=6668), SI)
    assert total(result, "quantity") == approx(0.913, abs=0.001)
    assert "thousands of km" in messages(result, "no_geometry")
    assert result["a"]["status"].tolist() == ["assessed", "no_geometry"]


def test_a_far_vertex_is_doubted_among_short_pipes_but_not_among_long_ones():
    def doubted(usual_m, step_m):
        usual = [shapely.LineString([(0, north), (usual_m, north)]) for north in range(10, 60, 10)]
        odd = shapely.LineString([(0, 5), (20, 5), (20, step_m)])
        result = assess(geopandas.GeoDataFrame(geometry=[*usual, odd], crs=6676), SI)
        return warnings(result)["examples"].tolist()

    assert doubted(usual_m=30, step_m=10_000) == ["5"]
    assert doubted(usual_m=3000, step_m=10_000) == []
    assert doubted(usual_m=3000, step_m=100_000) == ["5"]


@pytest.mark.parametrize(
    ("heading", "per_km", "is_doubted"),
    [
        ("延長", 1000, False),
        ("延長", 1.05, False),
        ("延長", 1500, True),
        ("延長(km)", 1000, True),
        ("深さ", 1500, False),
    ],
)
def test_a_ledgers_own_lengths_are_set_against_the_drawn_ones(heading, per_km, is_doubted):
    result = assess(layer(LINE, **{heading: [km(LINE) * per_km]}), SI)
    assert ("set `length`" in messages(result, "unlikely")) == is_doubted
    assert total(result, "quantity") == approx(km(LINE))


def test_ledger_lengths_in_use_are_compared_in_total():
    result = assess(layer(LINE, m=[1400 * km(LINE)]), SI, length={"column": "m", "unit": "m"})
    assert f"add up to {1.4 * km(LINE):.3f} km" in messages(result, "unlikely")


@pytest.mark.parametrize(
    ("heading", "keys", "said"),
    [
        ("延長（ｋｍ）", {**WATER, "length": {"column": "延長（ｋｍ）", "unit": "m"}}, "in km, but it was read in m"),
        ("口径(cm)", {**WATER, "constants": {"material": "CIP"}, "columns": {"diameter_mm": "口径(cm)"}}, "read in mm"),
        ("本数(千本)", {**POLES, "columns": {"count": "本数(千本)"}}, "Multiply them out"),
        ("口径(呼び径)", {**WATER, "constants": {"material": "CIP"}, "columns": {"diameter_mm": "口径(呼び径)"}}, None),
    ],
)
def test_a_unit_in_a_heading_is_set_against_the_one_that_is_read(heading, keys, said):
    result = assess(layer(LINE, **{heading: [700]}), {"si": 60, "intensity": 6.2}, asset=keys)
    found = messages(result, "unlikely")
    assert said in found if said else found == ""
