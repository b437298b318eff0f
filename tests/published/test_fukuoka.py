"""Fukuoka Prefecture's tables and worked figures, typed in from the publication."""

import numpy as np
import pytest
from pytest import approx

from higai import damage
from support import refusal

TABLE_11_6 = {
    "SGP": [10.5, 5.5, 4.0, 3.4],
    "石綿セメント管": [10.2, 5.3, 3.9, 3.3],
    "塩化ビニル管": [2.6, 1.9, 1.9],
    "普通鋳鉄管": [1.4, 1.0, 0.8, 0.3],
    "ダクタイル鋳鉄管": [1.1, 0.5, 0.5, 0.1],
    "鋼管 (溶接)": [0.5, 0.3, 0.2, 0.1],
}
TABLE_12_2 = {
    "中圧": {
        "鋳鉄管 (水道型)": 0.30,
        "鋳鉄管 (ガス型)": 0.30,
        "鋳鉄管 (メカニカル)": 0.13,
        "鋼管 (メカニカル)": 0.01,
        "鋼管 (溶接)": 0.01,
    },
    "低圧": {
        "cast_iron_water": 0.74,
        "cast_iron_gas": 0.50,
        "cast_iron_mechanical": 0.33,
        "steel_screw": 1.00,
        "steel_mechanical": 0.07,
        "steel_welded": 0.12,
        "asbestos_cement": 1.00,
        "硬質塩化ビニル管": 3.20,
        "ポリエチレン管": 0.12,
    },
}
TABLE_13_2 = {
    "陶管": 2.0,
    "塩化ビニール管": 1.5,
    "HP": 1.0,
    "DCIP": 0.2,
    "シールド管": 0.5,
    "ボックスカルバート": 0.5,
    "SP": 0.1,
}


@pytest.mark.parametrize(("material", "factors"), TABLE_11_6.items())
@pytest.mark.parametrize("diameters", [[13, 100, 150, 400], [99, 149, 399, 2000]])
def test_water_table(material, factors, diameters):
    # SI 60.4 and PL 3 make Rf and CL one.
    rates = damage.water_pipe_rate(si_cm_s=60.4, pl=3, material=material, diameter_mm=diameters[: len(factors)])
    assert rates == approx(factors)


@pytest.mark.parametrize(("pressure", "factors"), TABLE_12_2.items())
def test_gas_table(pressure, factors):
    assert damage.gas_pipe_rate(si_cm_s=70.4, pl=3, material=list(factors), pressure=pressure) == approx(
        list(factors.values())
    )


def test_sewer_table():
    assert damage.sewer_pipe_rate(si_cm_s=200, pl=3, material=list(TABLE_13_2)) == approx(
        0.5 * np.array(list(TABLE_13_2.values()))
    )


def test_the_standard_rate_is_a_line_held_between_zero_and_its_cap():
    si, cl = [0, 20, 60, 500], 0.925 + 0.025 * 15
    assert damage.water_pipe_rate(si_cm_s=si, pl=15, material="CIP", diameter_mm=100) == approx([0, 0, 1.287, 1.5 * cl])
    assert damage.gas_pipe_rate(si_cm_s=si, pl=15, material="SGP", pressure="low") == approx(
        [0, 0, 0.74 * cl, 1.8 * cl]
    )
    assert damage.sewer_pipe_rate(si_cm_s=si, pl=15, material="hume") == approx([0, 0, 0.248 * 1.6, 0.5 * 1.6])


def test_poles_match_table_14_4():
    percent = 100 * damage.pole_rate(intensity=[[5.49], [5.5], [5.99], [6.0], [7.1]], pl=[0, 20])
    lower, upper = [0.13, 0.13 + 0.0018 * 20], [0.49, 0.49 + 0.0029 * 20]
    # The table's last column rounds CL's constant to one.
    assert percent == approx(np.array([[0, 0], lower, lower, upper, upper]), abs=0.005)
    assert percent[1] == approx([0.13 * 0.98, 0.13 * 1.26])


def test_slopes_pass_through_the_stated_points():
    collapsed_pct = 50 * damage.slope_house_rate(pga_gal=[49.9, 50, 250, 320, 547, 2000])
    assert collapsed_pct == approx([0, 0.004, 0.498, 1.031, 5, 5], abs=6e-4)
    assert collapsed_pct[0] == 0 < collapsed_pct[1]
    assert damage.slope_house_rate(pga_gal=2000, occurrence=0.25) == approx(0.025)


@pytest.mark.parametrize(
    ("rate", "arguments", "ratio"),
    [
        (damage.water_pipe_rate, {"si_cm_s": 60, "material": "VP", "diameter_mm": 75}, 3.5),
        (damage.gas_pipe_rate, {"si_cm_s": 60, "material": "VP", "pressure": "low"}, 3.5),
        (damage.sewer_pipe_rate, {"si_cm_s": 60, "material": "VP"}, 6),
        (damage.pole_rate, {"intensity": 5.7}, 2.4),
        (damage.pole_rate, {"intensity": 6.7}, 1.6),
    ],
)
def test_corrected_liquefaction_mixes_liquefied_and_firm_ground(rate, arguments, ratio):
    rates = rate(pl=[0, 3, 53], corrected=True, **arguments)
    assert rates / rates[0] == approx([1, 1, 0.5 * ratio + 0.5])
    assert rates[0] > rate(pl=0, **arguments)


def test_unknown_stays_unknown_and_bad_arguments_are_refused():
    assert np.isnan(damage.pole_rate(intensity=np.nan, pl=0))
    assert np.isnan(damage.slope_house_rate(pga_gal=np.nan))
    assert np.isnan(damage.water_pipe_rate(si_cm_s=50, pl=0, material="VP", diameter_mm=np.nan))
    assert "'wood'" in refusal(damage.sewer_pipe_rate, si_cm_s=50, pl=0, material=["VP", "wood"])
    assert "pvc + medium" in refusal(damage.gas_pipe_rate, si_cm_s=50, pl=0, material="pvc", pressure="medium")
    assert "above 0" in refusal(damage.water_pipe_rate, si_cm_s=50, pl=0, material="VP", diameter_mm=0)
    assert "-1" in refusal(damage.sewer_pipe_rate, si_cm_s=-1, pl=0, material="VP")
