"""Tsunei on sewers, and Chen, Zen, Isayama and Kasama (2005) on liquefaction."""

import numpy as np
import pytest
from pytest import approx

from higai import risk
from higai.risk.curve import paper_curve
from support import ROOT


def test_the_event_tree_of_a_small_pipe():
    found = risk.sewer_loss(displacement_mm=30, limits_mm=[20, 40], costs_yen=[12_000, 80_000, 150_000])
    assert found.probabilities == approx([0.1644, 0.5915, 0.2442], abs=5e-5)
    assert found[1:] == approx((85_915, 43_835, 143_860), abs=1)


def test_lost_fees_and_user_loss():
    routes = risk.run_study(ROOT / "data" / "sewer-risk" / "study.toml")["routes"]
    assert (routes["lost_fees_yen"] // 1e4).tolist() == [109_058, 3084]
    # The paper prints 109,064, from a flow that it rounds to 2.475.
    assert routes["lost_fees_yen"][0] / 1e4 == approx(109_064, rel=0.0005 / 2.475)
    assert (routes["user_loss_yen"] / 1e7).round().tolist() == [4157, 118]
    assert (routes["user_loss_yen"] / routes["people"] / 30).tolist() == [4998, 4998]


def test_hazard_curves_a_and_b():
    assert [*paper_curve("A", np.array([100, 300])), *paper_curve("B", np.array([100, 300]))] == approx(
        [0.1200, 0.02820, 0.01723, 0.005084], rel=3e-4
    )


@pytest.fixture(scope="module")
def fragility():
    table = risk.run_study(ROOT / "data" / "liquefaction-risk" / "study.toml")["fragility"]
    return table.set_index(["method", "pl_threshold", "pga_gal", "cov"])["probability"].sort_index()


def test_the_papers_statements_on_fragility(fragility):
    assert fragility.xs((5, 50, 0.2), level=(1, 2, 3)).max() < 0.005
    assert 0.33 < fragility["jra2002", 5, 50, 0.8] < 0.78
    assert fragility["jra2002", 35, 100].max() < 0.005
    collapse = fragility["jra2002", 35, 300]
    assert collapse.is_monotonic_increasing
    # Within two standard errors of the printed range.
    assert 0.04 - 0.0124 < collapse.min() < collapse.max() < 0.34
    assert (fragility["jra2002", 5] >= fragility["jra1990", 5]).all()


def test_a_separate_trial_of_the_same_ground(fragility):
    assert fragility["jra2002", 5, 50].tolist() == approx([0, 0.15, 0.53], abs=0.04)
    assert fragility["jra2002", 35, 300].tolist()[:2] == approx([0.03, 0.19], abs=0.03)
