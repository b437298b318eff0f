"""Quantities that are stated and not drawn."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import higai
from support import POLES, WATER, assess, layer, mesh_frame, messages, raster, refusal, si_values, total, water_rate

SI = si_values()
LEDGER = {"model": "fukuoka1996.water"}
TOWNS = layer(
    shapely.box(0, 0, 1.5, 1), shapely.box(1.5, 0, 4, 1), shapely.box(0, 2, 4, 4), code=["01100", "22212", "22213"]
)
PEOPLE = {"data": mesh_frame(np.array([[100.0, 200, 0, 300]]), "people"), "column": "people", "mesh": "250m"}
SPREAD = {"spread": {"zones": "z", "code": "city", "weights": PEOPLE}, "length": {"column": "km", "unit": "km"}}


def test_a_ledgers_length_replaces_the_drawn_one_only_when_asked():
    pipes = layer("LINESTRING(0 .5, 2 .5)", None, length=["600 m", "50"])
    result = assess(pipes, length={"column": "length", "unit": "m"})
    assert result["a"]["quantity"].tolist() == approx([0.6, 0.05])
    assert total(result) == approx(0.3 * water_rate(SI[0, :2]).sum())
    assert total(result, "unassessed") == approx(0.05)
    assert total(assess(pipes), "quantity") == approx(0.573, abs=1e-3)
    assert "length.unit" in messages(
        assess(pipes[:1].assign(length=600), length={"column": "length", "unit": "km"}), "unlikely"
    )
    assert "cannot be used as length" in refusal(
        assess, pipes.assign(length=[0, None]), length={"column": "length", "unit": "m"}
    )


def test_km_by_mesh_in_long_and_wide_tables(tmp_path):
    (tmp_path / "long.csv").write_text(
        "mesh,material,diameter_mm,km\n523800001,CIP,100,2\n523800001,VP,75,1\n523800002,CIP,100,4\n523800002,VP,75,0\n"
    )
    (tmp_path / "wide.csv").write_text("mesh,CIP100,VP75\n523800001,2000,1000\n523800002,4000,\n")
    long = assess(tmp_path / "long.csv", None, TOWNS, LEDGER, mesh="500m", length={"column": "km", "unit": "km"})
    assert total(long, "quantity") == approx(7)
    assert total(long) == approx(4.6 * water_rate(SI[:2, :2]).mean() + 4 * water_rate(SI[:2, 2:]).mean(), rel=1e-5)
    assert long["z"]["a_quantity"].tolist() == approx([3 * 3 / 8, 3 / 8 + 2, 0, 3.5], rel=1e-4)
    classes = {"CIP100": {"material": "CIP", "diameter_mm": 100}, "VP75": {"material": "VP", "diameter_mm": 75}}
    keys = {"mesh": "500m", "length": {"unit": "m"}, "quantities": classes}
    assert "row 3, column 'VP75': a blank" in refusal(assess, tmp_path / "wide.csv", asset=LEDGER, **keys)
    assert total(assess(tmp_path / "wide.csv", asset=LEDGER, values={"length": {"": 0}}, **keys)) == approx(total(long))


def test_poles_by_mesh_must_state_their_count():
    counts = mesh_frame(np.array([[10, 30]]), "本数")
    shaking = {"intensity": raster(np.array([[5.0, 6.2]]))}
    assert total(assess(counts, shaking, asset=POLES, mesh="250m", columns={"count": "本数"})) == approx(
        30 * 0.0049 * 0.99
    )
    assert "must state its quantities" in refusal(assess, counts, shaking, asset=POLES, mesh="250m")


@pytest.mark.parametrize("cities", [["01100", "22212"], [1100, 22212], ["011002", "222127"]])
def test_totals_by_zone_follow_the_weights_and_are_conserved(cities):
    result = assess(pd.DataFrame({"city": cities, "km": [10, 8]}), None, TOWNS, WATER, **SPREAD)
    # The second cell's 200 people are split between the towns.
    assert result["mesh"]["a_quantity"].tolist() == approx([5, 5 + 2, 6])
    assert result["z"]["a_quantity"].tolist() == approx([10, 8, 0, 0])
    assert total(result) == approx(np.dot([5, 7, 0, 6], water_rate(SI[0])))


def test_totals_with_no_zone_or_no_weight_stay_in_the_total():
    rows = pd.DataFrame({"city": ["01100", "22213", "99999"], "km": [10, 8, 1]})
    assert "'99999' is not one zone" in refusal(assess, rows, None, TOWNS, WATER, **SPREAD)
    result = assess(rows, None, TOWNS, WATER, unknown="skip", **SPREAD)
    assert result["z"]["a_unassessed"].tolist() == approx([0, 0, 8, 1])
    assert result["mesh"]["a_quantity"].sum() == approx(19)
    assert "no weight" in messages(result, "no_weight")
    assert total(assess(rows[:1], {"si": 50}, TOWNS, WATER, **SPREAD)) == approx(10 * water_rate(50))


def test_each_building_counts_once_where_slopes_overlap():
    slopes = layer(shapely.box(0, 0, 2, 1), shapely.box(1, 0, 3, 1), shapely.box(0, 2, 1, 3))
    houses = layer("POINT(.5 .5)", "POINT(1.5 .5)", shapely.box(2.9, 0.4, 3.2, 0.6), "POINT(3.5 3.5)").to_crs(6676)
    result = assess(slopes, {"pga": 900}, asset={"model": "fukuoka1996.slopes"}, buildings={"data": houses})
    assert result["a"]["quantity"].tolist() == [2, 1, 0]
    assert total(result) == approx(0.3)
    assert "counted once" in messages(result, "assumed")


def test_buildings_are_counted_over_all_their_batches(monkeypatch):
    monkeypatch.setattr("higai.inputs.buildings.BATCH_SIZE", 2)
    slopes = layer(shapely.box(0, 0, 1, 1), shapely.box(2, 0, 3, 1))
    houses = layer("POINT(.2 .5)", "POINT(2.2 .5)", "POINT(.4 .5)", "POINT(.6 .5)", "POINT(2.4 .5)")
    result = assess(slopes, {"pga": 900}, asset={"model": "fukuoka1996.slopes"}, buildings={"data": houses})
    assert result["a"]["quantity"].tolist() == [3, 2]


def test_buildings_keep_their_own_zone_and_hazard():
    slope = layer(shapely.box(0, 0, 4, 1))
    houses = layer("POINT(.2 .5)", "POINT(.4 .5)", shapely.box(3.4, 0.4, 3.6, 0.6), "POINT(9 9)", "POINT EMPTY")
    zones = layer(shapely.box(0, 0, 2, 1), shapely.box(2, 0, 4, 1), code=["west", "east"])
    pga = raster(np.array([[900.0, 0, 0, 0]]))
    result = assess(slope, {"pga": pga}, zones, asset={"model": "fukuoka1996.slopes"}, buildings={"data": houses})
    by_zone = result["z"].set_index("code")
    assert by_zone.loc[["west", "east"], "a_quantity"].tolist() == approx([2, 1])
    assert by_zone.loc[["west", "east"], "a_damage"].tolist() == approx([0.2, 0])
    assert result["a"].geometry[0].equals(slope.geometry[0])
    counted = result["reconciliation"].query("use == 'assets.a.buildings'")
    assert counted[["fate", "rows"]].to_numpy().tolist() == [["used", 3], ["no_position", 1], ["outside", 1]]


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 1, 0], [1, 2, 0]])
def test_a_building_counts_for_its_worst_slope_in_any_order_of_rows(order):
    boxes = [shapely.box(0, 0, 2, 1), shapely.box(1, 0, 4, 1), shapely.box(1, 0, 3, 1)]
    slopes = layer(*boxes, occurrence=[0.1, 1, 1], name=["mild", "wide", "narrow"]).iloc[order]
    houses = layer("POINT(.5 .5)", "POINT(1.5 .5)", "POINT(3.5 .5)")
    result = assess(slopes, {"pga": 900}, asset={"model": "fukuoka1996.slopes"}, buildings={"data": houses})
    assert result["a"].set_index("name")["quantity"].to_dict() == {"mild": 1, "wide": 1, "narrow": 1}
    assert total(result) == approx(0.21)


def test_where_may_ask_for_the_rows_of_totals(tmp_path):
    rows = ["53394505,木,3", "53394505,鉄,4", "53394505,計,7", "53394506,木,1", "53394506,計,1", "合計,計,8"]
    (tmp_path / "a.csv").write_text("\n".join(["mesh_code,種類,count", *rows]), encoding="utf-8")
    poles = {**POLES, "path": tmp_path / "a.csv", "mesh": "1km"}
    scenarios = {"s": {"intensity": 6, "pl": 0}}
    for keys in ({}, {"where": {"種類": "計"}}):
        result = higai.run(higai.Assessment(scenarios=scenarios, assets={"a": poles | keys}))
        assert result.summary["quantity"].tolist() == [8]
        assert len(result["s"]["a"]) == (2 if keys else 3)


def test_a_row_with_no_mesh_code_may_be_skipped_or_filtered_out():
    table = pd.DataFrame({"mesh_code": ["53394505", None, "53394506"], "kind": ["a", "b", "a"], "count": [3, 4, 5]})

    def run(**keys):
        assets = {"a": {**POLES, "data": table, "mesh": "1km", **keys}}
        return higai.run(higai.Assessment(scenarios={"s": {"intensity": 6, "pl": 0}}, assets=assets))["s"]

    assert "is not a mesh code" in refusal(run)
    assert run(where={"kind": "a"})["a"]["quantity"].tolist() == [3, 5]
    skipped = run(unknown="skip")
    assert skipped["a"]["unassessed"].tolist() == [0, 4, 0]
    assert skipped["reconciliation"]["fate"].tolist() == ["used", "no_position"]
