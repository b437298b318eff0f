"""Every row of every input ends in a named fate, and the fates add up to the file."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import higai
from higai_layers.read.tables import table_file
from support import (
    POLES,
    WATER,
    assess,
    assessment,
    command,
    layer,
    mesh_frame,
    messages,
    on_earth,
    raster,
    small_study,
)

ZONES = layer(shapely.box(0, 0, 2, 4), shapely.box(2, 0, 4, 4), code=["01", "02"])
HAZARD = {"si": raster(np.full((4, 4), 60.0))}
# By fate: a row's district, material and line, the last in cells. The hazard covers cells 0 to 4.
PIPE_ROWS = {
    "used": ("A", "CIP", "LINESTRING(0.5 {y}, 1.5 {y})"),
    "partly_assessed": ("A", "CIP", "LINESTRING(3.5 {y}, 4.5 {y})"),
    "unassessed": ("A", "不明", "LINESTRING(0.5 {y}, 1.5 {y})"),
    "no_position": ("A", "CIP", None),
    "filtered_out": ("B", "CIP", "LINESTRING(0.5 {y}, 1.5 {y})"),
}
OTHER_ROWS = {"blank": ",,,", "note": "※ 令和5年度末現在,,,", "header": "地区,管種,延長,wkt"}


def fates(result, use):
    rows = result["reconciliation"].query("use == @use")
    return dict(zip(rows["fate"], rows["rows"], strict=True))


@settings(max_examples=15)
@given(
    st.lists(st.sampled_from([*PIPE_ROWS, *OTHER_ROWS, "total_row"]), max_size=25),
    st.sampled_from(["utf-8-sig", "cp932"]),
    st.sampled_from([2, 1000]),
)
def test_the_fates_of_a_messy_ledger_are_those_that_it_was_made_with(tmp_path_factory, kinds, encoding, batch_size):
    kinds = ["note", "header", "used", *kinds]
    lines = []
    km_by_fate = dict.fromkeys(PIPE_ROWS, 0.0)
    since_total_m = 0
    for number, kind in enumerate(kinds):
        if kind in OTHER_ROWS:
            lines.append(OTHER_ROWS[kind])
        elif kind == "total_row":
            lines.append(f",小計,{since_total_m},")
            since_total_m = 0
        else:
            district, material, line = PIPE_ROWS[kind]
            wkt = on_earth(line.format(y=0.1 + number / 10)).wkt if line else ""
            length_m = 280 + number
            lines.append(f'{district},{material},{length_m},"{wkt}"')
            km_by_fate[kind] += length_m / 1000
            since_total_m += length_m
    path = tmp_path_factory.mktemp("ledger") / "pipes.csv"
    path.write_text("\n".join(lines) + "\n", encoding=encoding)

    asset = {"model": WATER["model"], "columns": {"material": "管種"}, "constants": {"diameter_mm": 100}}
    keys = {"where": {"地区": "A"}, "unknown": "skip", "length": {"column": "延長", "unit": "m"}}
    result = higai.run(assessment(path, HAZARD, asset=asset, **keys), batch_size=batch_size)["s"]
    assert fates(result, "assets.a") == pd.Series(kinds).value_counts().to_dict()
    quantities = result["reconciliation"].dropna(subset="quantity").set_index("fate")["quantity"]
    assert quantities.to_dict() == approx(
        {fate: km for fate, km in km_by_fate.items() if km and fate != "filtered_out"}
    )
    assert quantities.sum() == approx(result["summary"].loc[0, "quantity"])


@pytest.mark.loses_rows
def test_a_row_that_a_fault_loses_shows_as_unaccounted(tmp_path, monkeypatch):
    (tmp_path / "p.csv").write_text("lat,lon\n35,138\n35.1,138\n35.2,138\n")
    sound = table_file.read_table

    def losing_the_last_row(*arguments, **keys):
        table = sound(*arguments, **keys)
        return table.take(np.arange(len(table) - 1))

    monkeypatch.setattr("higai_layers.read.features.read_table", losing_the_last_row)
    result = assess(tmp_path / "p.csv", {"intensity": 6.2}, asset=POLES)
    assert fates(result, "assets.a") == {"used": 2, "header": 1, "unaccounted": 1}
    assert "4 rows, but the fates of 3" in messages(result, "unaccounted")


@pytest.mark.parametrize("batch_size", [1, 3, 1000])
def test_a_row_with_several_classes_has_one_fate(batch_size):
    table = mesh_frame(np.zeros((1, 3))).drop(columns="si").assign(CIP=[1, 2, None], VP=[4, None, None])
    classes = {name: {"material": name} for name in ("CIP", "VP")}
    asset = {"model": WATER["model"], "constants": {"diameter_mm": 100}, "mesh": "250m", "length": {"unit": "km"}}
    made = assessment(table, HAZARD, asset=asset, quantities=classes, unknown="skip")
    result = higai.run(made, batch_size=batch_size)["s"]
    assert fates(result, "assets.a") == {"used": 1, "partly_assessed": 1, "unassessed": 1}


def test_where_comes_before_the_check_on_zones_and_nested_levels_count_once():
    table = pd.DataFrame(
        {
            "KEY_CODE": ["0", "01", "011", "02", "99"],
            "HYOSYO": [1, 2, 3, 2, 2],
            "pref": ["A", "A", "A", "A", "B"],
            "count": [11, 5, 5, 6, 7],
        }
    )
    weights = {"data": mesh_frame(np.ones((4, 4)), "n"), "column": "n", "mesh": "250m"}
    spread = {"zones": "z", "code": "KEY_CODE", "weights": weights}
    result = assess(table, {"intensity": 6.2}, ZONES, asset=POLES, spread=spread, where={"pref": "A"})
    assert result["summary"].loc[0, "quantity"] == approx(11)
    assert fates(result, "assets.a") == {"used": 2, "filtered_out": 1, "total_row": 2}


def test_each_scenario_accounts_for_its_own_hazard_and_all_else(tmp_path):
    path = small_study(tmp_path, scenarios=("s", "t"))
    results = higai.run(path)
    totals = results.reconciliation.groupby(["scenario", "source"])["rows"].sum()
    assert totals["t"].to_dict() == totals["s"].to_dict() == {"pipes.gpkg": 2, "si.csv": 17, "zones.geojson": 2}
    assert not results["t"]["reconciliation"]["use"].str.contains("scenarios.s").any()
    assert "16 used, 1 header" in command("check", path).stdout


def test_an_asset_that_is_named_reconciliation_keeps_its_layer(tmp_path):
    made = higai.Assessment(
        scenarios={"s": {"si": 60, "pl": 0}},
        assets={"Reconciliation": {**WATER, "data": layer("LINESTRING(0 0, 1 1)")}},
    )
    results = higai.run(made)
    assert results["s"]["Reconciliation"]["status"].tolist() == ["assessed"]
    assert results.reconciliation[["fate", "rows"]].to_numpy().tolist() == [["used", 1]]
    assert "Reconciliation" in results.write_report(tmp_path)[0].read_text("utf-8")
