"""What a run means: its layers, its options, and totals that agree."""

import sqlite3
from contextlib import closing

import fiona
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pytest import approx

import higai
from support import (
    POLES,
    SOUTH,
    WEST,
    assess,
    km,
    layer,
    mesh_frame,
    messages,
    raster,
    refusal,
    si_values,
    small_study,
    total,
    water_rate,
)

ACROSS = "LINESTRING(0 .5, 4 .5)"
LEDGER = {"model": "fukuoka1996.water"}


def test_feature_mesh_zone_and_class_totals_agree(demo):
    results = higai.load(demo / "results")
    assert len(results.summary) == 10
    for row in results.summary.itertuples():
        result = results[row.scenario]
        for column in ("quantity", "unassessed", "damage"):
            sums = [result[name][f"{row.asset}_{column}"].sum() for name in ("mesh", "municipalities")]
            sums += [result[row.asset][column].sum(), result["breakdown"].query("asset == @row.asset")[column].sum()]
            assert sums == approx([getattr(row, column)] * 4, rel=1e-10)
    pd.testing.assert_frame_equal(pd.read_csv(demo / "results" / "summary.csv"), results.summary, check_dtype=False)


@pytest.mark.parametrize("seed", range(4))
def test_totals_agree_for_random_shapes_with_holes_in_the_hazard(seed):
    random = np.random.default_rng(seed)
    corners = random.uniform(-1, 5, (30, 3, 2))
    shapes = [*shapely.polygons(corners[:10]), *shapely.linestrings(corners[10:20]), *shapely.points(corners[20:, 0])]
    pga = np.where(random.random((4, 4)) < 0.2, np.nan, random.uniform(100, 700, (4, 4)))
    zones = layer(*shapely.buffer(shapely.points(random.uniform(0, 4, (4, 2))), 1.2), code=list("abca"))
    houses = random.integers(0, 30, 30)
    result = assess(layer(*shapes, houses=houses), {"pga": raster(pga)}, zones, {"model": "fukuoka1996.slopes"})
    assert total(result, "quantity") == approx(houses.sum())
    for column in ("quantity", "unassessed", "damage"):
        sums = [result["a"][column].sum(), result["mesh"][f"a_{column}"].sum(), result["z"][f"a_{column}"].sum()]
        assert sums == approx([total(result, column)] * 3, rel=1e-10)


def test_a_second_gdal_reads_every_layer(demo):
    path = demo / "results" / "offshore.gpkg"
    result = higai.load(path)["offshore"]
    assert set(result) <= set(fiona.listlayers(path))
    for name, frame in result.items():
        with fiona.open(path, layer=name) as collection:
            assert sum(1 for _ in collection) == len(frame) > 0
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (10200,)
    assert not list(path.parent.glob("*-wal"))


def test_the_formula_is_applied_before_any_averaging():
    si = np.array([[0.0, 60, 60, 200]])
    found = assess(layer(ACROSS), {"si": raster(si)})["a"].iloc[0]
    assert found["damage"] == approx(km(ACROSS) / 4 * (0 + 0.99 + 0.99 + 1.5) * 0.925)
    assert found[["si", "pl", "rf", "cl", "cp"]].tolist() == approx([80, 0, 0.87, 0.925, 1])


def test_measures_on_different_grids():
    # One 1 km cell of PL covers the 250 m cells; 100 m cells of SI do not nest in those.
    si = higai.Raster(
        np.array([[40.0, 50, 60, 70, 80] * 2] * 10), rasterio.Affine(1 / 800, 0, WEST, 0, 1 / 1200, SOUTH)
    )
    result = assess(layer("LINESTRING(0 .5, 2 .5)"), {"si": si, "pl": raster(np.array([[3.0, 43]]))})
    shares = [(40, 1, 1), (50, 1, 1), (60, 1, 0.5), (60, 2, 0.5), (70, 2, 1), (80, 2, 1)]
    expected = sum((0.025 * value - 0.51) * cl * share for value, cl, share in shares) / 5
    assert result["a"]["rate"][0] == approx(expected)
    assert result["mesh"]["mesh_code"].tolist() == [f"523800001{column}" for column in range(5)]


def test_tables_arrays_and_fiona_collections_agree(tmp_path):
    pipes = layer("LINESTRING(.1 .2, 3.9 2.7)")
    pipes.to_file(tmp_path / "a.gpkg")
    table = {"data": mesh_frame(si_values()), "mesh": "250m"}
    with fiona.open(tmp_path / "a.gpkg") as collection:
        assert total(assess(collection, {"si": table})) == approx(total(assess(pipes)))


def test_constants_need_no_mesh():
    result = assess(layer(ACROSS), {"si": 50})
    assert "mesh" not in result
    assert total(result) == approx(km(ACROSS) * water_rate(50))


def test_conversion_fill_and_classes_are_recorded():
    table = {"data": mesh_frame(np.array([["6弱", "7"]]), "震度"), "mesh": "250m", "fill": "5強"}
    result = assess(layer(ACROSS), {"intensity": table, "si": {"from": "intensity"}})
    assert result["mesh"]["si"].tolist() == approx(10 ** ((np.array([5.75, 6.75, 5.25, 5.25]) - 2.39) / 1.92))
    assert "unverified" in messages(result, "converted")
    assert "5.25" in messages(result, "filled")
    assert "5.75" in messages(result, "classes")
    assert "1.5" in messages(result, "capped")


def test_each_asset_option_changes_the_result():
    pipes = layer(ACROSS, ACROSS, kind=["x", "y"], size=[100, 500])
    keys = {"columns": {"material": "kind", "diameter_mm": "size"}, "values": {"material": {"x": "CIP", "y": "pvc"}}}
    result = assess(pipes, {"si": 50}, asset=LEDGER, **keys)
    assert result["a"]["cp"].tolist() == approx([1.0, 1.9])
    assert "PVC of 400" in messages(result, "assumed")
    assert result["breakdown"][["material", "diameter_mm"]].to_numpy().tolist() == [
        ["pvc", "400+"],
        ["cast_iron", "100 to <150"],
    ]
    assert total(assess(pipes, {"si": 50}, asset=LEDGER, corrected=True, **keys)) == approx(total(result) / 0.925)
    assert assess(pipes, {"si": 50}, asset=LEDGER, where={"size": [500, 600]}, **keys)["a"]["source_id"].tolist() == [1]
    assert "'kind' holds x, y" in refusal(assess, pipes, asset=LEDGER, where={"kind": "z"}, **keys)


def test_counts_and_mapped_numbers():
    sites = layer("POINT(1 1)", "POINT(2 2)", count=[3, 0], houses=[10, 20], rank=["A", "B"])
    assert assess(sites, {"intensity": "6強"}, asset=POLES)["a"]["damage"].tolist() == approx([3 * 0.0049 * 0.99, 0])
    keys = {"columns": {"occurrence": "rank"}, "values": {"occurrence": {"A": 1, "B": 0.25}}}
    assert total(assess(sites, {"pga": 900}, asset={"model": "fukuoka1996.slopes"}, **keys)) == approx(1.5)


def test_unknown_values_are_listed_or_skipped():
    pipes = layer(*[ACROSS] * 5, material=["CIP", "PE", "PE", None, "CIP"], diameter_mm=[100, 100, 100, 100, 0])
    message = refusal(assess, pipes, asset=LEDGER)
    for part in ("'PE': 2 features, 2.291 km", "blank: 1 feature", "ductile_iron", "0: 1 feature", "skip"):
        assert part in message
    result = assess(pipes, asset=LEDGER, unknown="skip")
    assert result["a"]["status"].tolist() == ["assessed"] + ["unknown_attribute"] * 4
    assert total(result, "unassessed") == approx(4 * km(ACROSS))


def test_a_class_that_the_table_lacks_is_not_given_a_neighbours_value():
    pipes = layer(ACROSS, ACROSS, material=["pvc", "pvc"], pressure=["low", "medium"])
    assert "pvc + medium" in refusal(assess, pipes, asset={"model": "fukuoka1996.gas"})
    assert assess(pipes, asset={"model": "fukuoka1996.gas"}, unknown="skip")["a"]["damage"].isna().tolist() == [
        False,
        True,
    ]


def test_provenance_holds_the_version_file_hashes_and_coefficients(tmp_path):
    import hashlib

    path = small_study(tmp_path)
    records = higai.run(path)["s"]["provenance"].set_index(["kind", "name"])["value"]
    assert records["result", "format_version"] == "1"
    assert records["assessment", "assessment.toml"] == path.read_bytes().decode()
    assert records["input", "si.csv"] == "sha256:" + hashlib.sha256((tmp_path / "si.csv").read_bytes()).hexdigest()
    assert "asbestos_cement = [10.2, 5.3, 3.9, 3.3]" in records["coefficients", "water"]


def test_results_that_a_later_run_replaced_are_not_read_as_the_old_ones(tmp_path):
    earlier = higai.run(small_study(tmp_path), tmp_path / "out")
    higai.run(tmp_path / "assessment.toml", tmp_path / "out")
    assert "later run" in refusal(lambda: earlier["s"]["water"])
