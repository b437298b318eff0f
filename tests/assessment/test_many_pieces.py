"""A batch with too many pieces to hold at once is split, and gives what it would have given whole."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely
from pytest import approx

import higai
from higai.assessment.engine import batch
from higai.ground.shake.area import area_cells
from higai.inputs.amount_coverage import Coverage
from higai.inputs.weights import WeightsSpec, read_weights
from higai_layers import limits
from higai_layers.crs import Projection
from higai_layers.grid import Grid
from higai_layers.overlay import Shapes, overlay, polygons
from higai_layers.read.source import ReadContext
from support import WATER, assess, km, layer, mesh_frame, raster, refusal, si_values, total

ZONES = layer(shapely.box(0, 0, 1.5, 4), shapely.box(1.5, 0, 3.2, 4), code=["1", "2"])
LINES = [f"LINESTRING(.2 {0.3 * number + 0.1}, 4.5 {3.9 - 0.3 * number})" for number in range(9)]
SQUARES = [shapely.box(0.2 * number, 0.3, 0.2 * number + 2.7, 3.4) for number in range(9)]
PEOPLE = {"data": mesh_frame(si_values(), "people"), "column": "people", "mesh": "250m"}
BY_MATERIAL = {"model": WATER["model"], "constants": {"diameter_mm": 100}, "unknown": "skip"}
SPREAD = {"spread": {"zones": "z", "code": "city", "weights": PEOPLE}, "length": {"column": "km", "unit": "km"}}
ASSETS = {
    "lines": {**BY_MATERIAL, "data": layer(*LINES, None, LINES[0], material=["CIP", "?", "VP"] * 3 + ["VP"] * 2)},
    "polygons": {**WATER, "data": layer(*SQUARES, km=range(1, 10)), "length": {"column": "km", "unit": "km"}},
    "spread": {**WATER, **SPREAD, "data": pd.DataFrame({"city": ["1", "2"] * 4, "km": range(1, 9)})},
}


def run(asset):
    assessment = higai.Assessment(
        scenarios={"s": {"pl": 0, "si": raster(si_values())}},
        zones={"z": {"data": ZONES, "code": "code"}},
        assets={"a": asset},
        ranges={"event_sigma_ln": 0.2, "local_sigma_ln": 0},
    )
    return higai.run(assessment)["s"]


@pytest.mark.parametrize("kind", ASSETS)
def test_a_split_batch_gives_the_same(kind, monkeypatch):
    whole = run(ASSETS[kind])
    joins = []
    join = batch._joined
    monkeypatch.setattr(batch, "_joined", lambda results: joins.append(1) or join(results))
    monkeypatch.setattr(limits, "PIECES_AT_ONCE", 20)
    monkeypatch.setattr(polygons, "_CUTS_AT_ONCE", 3)
    split = run(ASSETS[kind])
    assert joins
    for name in ("a", "z", "mesh", "summary", "notices", "reconciliation"):
        pd.testing.assert_frame_equal(pd.DataFrame(split[name]), pd.DataFrame(whole[name]), rtol=1e-12)


def test_only_a_single_feature_is_too_large(monkeypatch):
    monkeypatch.setattr(limits, "PIECES_AT_ONCE", 5)
    monkeypatch.setattr(limits, "PIECES_PER_FEATURE", 12)
    assert total(assess(layer(*LINES)), "quantity") == approx(sum(map(km, LINES)))
    assert "more pieces than the limit" in refusal(assess, layer(*LINES, "LINESTRING(0 0, 30 1)"))


def test_a_vast_polygon_is_refused_before_it_is_cut():
    vast = layer(shapely.box(0, 0, 4000, 4000), km=[1])
    assert "limit of 5,000,000" in refusal(assess, vast, length={"column": "km", "unit": "km"})


def test_the_whole_overlay_keeps_its_features_when_split(monkeypatch):
    monkeypatch.setattr(limits, "PIECES_AT_ONCE", 10)
    shapes = Shapes.from_geometries(np.asarray(layer(*LINES, None, "POINT(1 1)").geometry), Projection())
    pieces = overlay(shapes, [Grid.jis("250m")], [])
    assert pieces.size.tolist() == approx([*(1000 * km(line) for line in LINES), 0, 1])


def test_an_area_is_cut_in_runs(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PIECES_AT_ONCE", 20)
    layer(*SQUARES).to_file(tmp_path / "area.gpkg")
    # Five columns and four rows, and a margin of one.
    assert len(area_cells(str(tmp_path / "area.gpkg"), Grid.jis("250m"), ReadContext())) == 7 * 6


def test_zones_are_covered_in_runs(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PIECES_AT_ONCE", 5)
    surface = read_weights(WeightsSpec(**PEOPLE), tmp_path, "weights", ReadContext())
    coverage = Coverage.of(surface, pa.array(ZONES.geometry.to_wkb()))
    by_column = si_values().sum(axis=0)
    assert coverage.amounts == approx([by_column @ [1, 0.5, 0, 0], by_column @ [0, 0.5, 1, 0.2]])
    assert coverage.touched_amount == approx(by_column.sum())
