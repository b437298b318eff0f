from itertools import islice

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy import stats

import higai
from higai.assessment.consequences.ranges.field import CorrelatedField
from higai_layers.grid import Grid
from support import GEOD, POLES, WATER, km, layer, on_earth, raster, refusal, si_values, water_rate

LEVELS, COLUMNS = [0.05, 0.5, 0.95], ["damage_p05", "damage_p50", "damage_p95"]
ZONES = layer(shapely.box(0, 0, 2, 4), shapely.box(2, 0, 4, 4), shapely.box(5, 0, 7, 4), code=["1", "2", "3"])
PIPES = layer("LINESTRING(.2 .5, 3.5 .5)", "LINESTRING(1 1.2, 1.5 3.5)", "LINESTRING(5.2 1, 6 1)")


def ranged(features, asset=WATER, hazard=None, zones=ZONES, options=None, **ranges):
    assessment = higai.Assessment(
        scenarios={"s": {"pl": 0, **(hazard or {"si": raster(si_values())})}},
        zones=None if zones is None else {"z": {"data": zones, "code": "code"}},
        assets={"a": {**asset, "data": features}},
        ranges={"event_sigma_ln": 0, "local_sigma_ln": 0, **ranges},
    )
    return higai.run(assessment, **(options or {}))["s"]


def whole(result):
    return result["summary"][COLUMNS].iloc[0].tolist()


@pytest.mark.parametrize("length_km", [0.01, 3, 500, 1e6])
def test_with_no_error_pipes_match_poisson_quantiles(length_km):
    result = ranged(PIPES.assign(km=length_km), {**WATER, "length": {"column": "km", "unit": "km"}})
    assert whole(result) == stats.poisson.ppf(LEVELS, result["summary"]["damage"][0]).tolist()
    zones = result["z"][[f"a_{name}" for name in ["damage", *COLUMNS]]].to_numpy()
    assert zones[:2, 1:].tolist() == stats.poisson.ppf(LEVELS, zones[:2, :1]).tolist()
    # The third zone's pipe has no hazard; nothing lies outside.
    assert np.isnan(zones[2]).all()
    assert not zones[3].any()


def test_counted_items_match_binomial_quantiles(tmp_path):
    text = 'extends = "cabinet_office.poles"\nsource = "s"\n[factors.rf_pct]\nvalue = [0, 0, 0, 80]'
    (tmp_path / "m.toml").write_text(text)
    result = ranged(layer("POINT(1 1)", "POINT(3 1)", count=[49, 1]), {"model": tmp_path / "m.toml"}, {"intensity": 7})
    assert whole(result) == stats.binom.ppf(LEVELS, 50, 0.8).tolist()
    assert result["z"].loc[1, [f"a_{name}" for name in COLUMNS]].tolist() == [0, 1, 1]


def test_event_error_alone_has_a_closed_form():
    schools = layer("POINT(1 1)", "POINT(3 1)", is_value=[0.3, 0.7], floor_area_m2=[1000, 3000])
    result = ranged(schools, {"model": "rc_school"}, {"pgv": 80}, None, event_sigma_ln=0.4, draws=40_000)
    pgv = 80 * np.exp(0.4 * stats.norm.ppf(LEVELS))[:, None]
    assert whole(result) == approx(
        higai.damage.school_repair_cost(pgv_cm_s=pgv, is_mean=[0.3, 0.7]) @ [1000, 3000], rel=0.03
    )


def test_intensity_moves_by_twice_the_common_logarithm():
    poles = layer("POINT(1 1)", count=[1e8])
    # 6弱 starts 0.3 above, which this sigma reaches in 4% or 6% of events.
    for chance, damaged in ((0.04, False), (0.06, True)):
        sigma = 0.3 * np.log(10) / 2 / stats.norm.isf(chance)
        assert (whole(ranged(poles, POLES, {"intensity": 5.2}, event_sigma_ln=sigma, draws=20_000))[2] > 0) == damaged


@pytest.mark.parametrize("correlation_km", [0.05, 0.6, 30])
def test_against_a_plain_simulation_of_each_pipe(correlation_km):
    row, column = np.indices((4, 4)).reshape(2, -1)
    lines = [shapely.LineString([(x + 0.1, y + 0.5), (x + 0.9, y + 0.5)]) for x, y in zip(column, row, strict=True)]
    material = np.resize(["CIP", "ACP", "VP"], 16)
    asset = {"model": "fukuoka1996.water", "constants": {"diameter_mm": 75}}
    sigmas = {"event_sigma_ln": 0.1, "local_sigma_ln": 0.5, "correlation_km": correlation_km}
    found = ranged(layer(*lines * 20, material=np.tile(material, 20)), asset, draws=6000, **sigmas)

    lon, lat = shapely.get_coordinates(on_earth(shapely.centroid(lines))).T
    apart_km = GEOD.inv(*np.broadcast_arrays(lon[:, None], lat[:, None], lon, lat))[2] / 1000
    random = np.random.default_rng(1)
    error = random.multivariate_normal(np.zeros(16), 0.1**2 + 0.5**2 * np.exp(-apart_km / correlation_km), 60_000)
    rate = higai.damage.water_pipe_rate(
        si_cm_s=si_values().ravel() * np.exp(error), pl=0, material=material, diameter_mm=75
    )
    breaks = random.poisson(rate * 20 * km(lines[0]))
    assert whole(found) == approx(np.quantile(breaks.sum(axis=1), LEVELS), abs=10)
    west = found["z"].loc[0, [f"a_{name}" for name in COLUMNS]].tolist()
    assert west == approx(np.quantile(breaks[:, column < 2].sum(axis=1), LEVELS), abs=6)


def test_the_field_has_unit_variance_and_the_stated_correlation():
    grid = Grid.jis("250m")
    lon, lat = 138 + np.array([0, 0.11, 0, 0.5]), 35 + np.array([0, 0, 0.09, 0.4])
    field = CorrelatedField(grid, cells := grid.keys_at(lon, lat), 10)
    values = np.array([each[field.nodes(cells)] for each in islice(field.draws(np.random.default_rng(0)), 2000)])
    apart_km = GEOD.inv(*np.broadcast_arrays(lon[:, None], lat[:, None], lon, lat))[2] / 1000
    assert np.cov(values.T) == approx(np.exp(-apart_km / 10), abs=0.08)


def test_ranges_follow_the_seed_and_not_the_batches():
    pipes, asset = PIPES.assign(km=1e4), {**WATER, "length": {"column": "km", "unit": "km"}}
    keys = {"event_sigma_ln": 0.3, "local_sigma_ln": 0.3, "correlation_km": 1, "draws": 200}
    first = whole(ranged(pipes, asset, **keys))
    assert first == whole(ranged(pipes, asset, options={"batch_size": 1, "totals_only": True}, **keys))
    assert first != whole(ranged(pipes, asset, seed=1, **keys))


def test_no_damage_at_all_has_a_range_of_zero():
    assert whole(ranged(layer("POINT(1 1)", count=[0]), POLES, {"intensity": 6.2}, event_sigma_ln=0.3)) == [0, 0, 0]


def test_a_local_error_needs_a_length_and_cells():
    assert "correlation_km" in refusal(ranged, PIPES, local_sigma_ln=0.3)
    assert "all constants" in refusal(ranged, PIPES, hazard={"si": 50}, local_sigma_ln=0.3, correlation_km=5)


def test_pl_is_not_shaken_with_the_motion():
    # Far above the cap on Rf, the motion's error changes nothing, and only a shaken PL could widen the range.
    pipes = PIPES[:1].assign(km=1e4)
    asset = {**WATER, "length": {"column": "km", "unit": "km"}}
    result = ranged(pipes, asset, {"si": 2000, "pl": 20}, event_sigma_ln=0.4)
    expected_breaks = 1.5 * (0.925 + 0.025 * 20) * 1e4
    assert whole(result) == stats.poisson.ppf(LEVELS, expected_breaks).tolist()


def test_each_zone_layer_has_the_ranges_of_its_own_zones():
    west_and_east = layer(shapely.box(0, 0, 2, 4), shapely.box(2, 0, 4, 4), code=["w", "e"])
    south_and_north = layer(shapely.box(0, 0, 4, 2), shapely.box(0, 2, 4, 4), code=["s", "n"])
    pipes = layer("POINT(1 1)", "POINT(3 1)", "POINT(1 3)", km=[100, 1000, 10_000])
    assessment = higai.Assessment(
        scenarios={"s": {"si": 60, "pl": 0}},
        zones={"x": {"data": west_and_east, "code": "code"}, "y": {"data": south_and_north, "code": "code"}},
        assets={"a": {**WATER, "data": pipes, "length": {"column": "km", "unit": "km"}}},
        ranges={"event_sigma_ln": 0, "local_sigma_ln": 0},
    )
    result = higai.run(assessment)["s"]
    for name, code, length_km in [("x", "w", 10_100), ("x", "e", 1000), ("y", "s", 1100), ("y", "n", 10_000)]:
        found = result[name].set_index("code").loc[code, [f"a_{column}" for column in COLUMNS]]
        assert found.tolist() == stats.poisson.ppf(LEVELS, water_rate(60) * length_km).tolist()


def test_a_feature_that_lies_nowhere_is_in_no_range():
    # A constant hazard has a value even nowhere, so only its being unlocated keeps the second pipe out.
    pipes = layer("LINESTRING(.2 .5, 1.5 .5)", "LINESTRING EMPTY", km=[100, 10_000])
    result = ranged(pipes, {**WATER, "length": {"column": "km", "unit": "km"}}, {"si": 60})
    assert whole(result) == stats.poisson.ppf(LEVELS, water_rate(60) * 100).tolist()
