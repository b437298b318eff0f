import numpy as np
import pytest
from pytest import approx

from higai.hazard import convert, intensity_class
from support import refusal


def test_si_matches_a_sensor_makers_class_bounds():
    si_cm_s = convert(intensity=[4.5, 5, 5.5, 6, 6.5], to="si")
    assert si_cm_s == approx([12.6, 22.9, 41.7, 75.9, 138.2], abs=0.06)


def test_formulas_at_powers_of_ten():
    assert convert(pga_gal=100, to="intensity") == approx(0.59 + 2 * 1.89)
    assert convert(pgv_cm_s=[1, 100], to="intensity") == approx([2.165, 2.002 + 2 * 2.603 - 4 * 0.213])
    assert convert(pgv_cm_s=100, to="si") == approx(118)


@pytest.mark.parametrize(("measure", "argument"), [("si", "si_cm_s"), ("pga", "pga_gal"), ("pgv", "pgv_cm_s")])
def test_round_trip(measure, argument):
    intensity = np.linspace(1, 7, 25)
    motion = convert(intensity=intensity, to=measure)
    assert convert(**{argument: motion}, to="intensity") == approx(intensity)


def test_no_motion_and_unknown():
    found = convert(si_cm_s=[0, np.nan], to="intensity")
    assert intensity_class(intensity=found).tolist() == ["0", ""]


def test_regressions_are_not_chained_unasked():
    assert "no conversion from pga to si" in refusal(convert, pga_gal=300, to="si")


def test_classes_begin_at_their_bounds():
    starts = np.array([0.5, 1.5, 2.5, 3.5, 4.5, 5, 5.5, 6, 6.5])
    names = ["0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"]
    assert intensity_class(intensity=starts).tolist() == names[1:]
    assert intensity_class(intensity=starts - 0.01).tolist() == names[:-1]
