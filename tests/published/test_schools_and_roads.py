"""Neguchi and Minami on schools, and JICA's study of the Narayangharh–Mugling highway."""

import numpy as np
import pytest
from pytest import approx

from higai import damage, risk
from support import study

STOCK = {"pgv_cm_s": [50, 100, 150], "is_mean": 0.3, "is_std": 0.3}
APPENDIX_2 = [
    [0.713, 0.458, 0.300, 0.201, 0.136],
    [0.883, 0.713, 0.570, 0.458, 0.370],
    [0.936, 0.826, 0.713, 0.614, 0.529],
]
TABLE_4 = {
    (6, 50): [0.6, 0.7, 0.8, 1.0, 1.1],
    (6, 100): [0.7, 0.8, 0.9, 1.1, 1.2],
    (6, 150): [0.9, 1.0, 1.1, 1.2, 1.3],
    (12, 50): [0.5, 0.6, 0.8, 0.9, 1.2],
    (12, 100): [0.6, 0.7, 0.9, 1.0, 1.3],
    (12, 150): [0.7, 0.8, 0.9, 1.1, 1.3],
}
NOT_AS_PRINTED = {(12, 50): 1.12, (12, 100): 1.18, (12, 150): 1.24}
TABLE_3_4_3 = [
    636_349, 12_553_071, 11_596_374, 5_532_572, 3_907_911, 2_629_073, 2_509_015, 6_125_221, 2_560_350, 3_139_973,
    2_878_446, 8_443_483, 768_427, 11_427_335, 14_584_536, 1_578_079, 2_228_505, 1_295_980, 488_570, 18_536,
    2_787_817, 3_025_898, 304_143, 28_870, 4_369_938, 685_373, 3_417,
]  # fmt: skip


def test_appendix_2_and_the_three_costs():
    assert damage.school_exceedance(**STOCK).round(3).tolist() == APPENDIX_2
    assert (damage.school_repair_cost(**STOCK) / 1e4).round(1).tolist() == [6.1, 13.0, 17.4]
    assert damage.school_repair_cost(**STOCK, corrected=True)[0] / 1e4 == approx(7.1, abs=0.05)


@pytest.mark.parametrize(("price", "pgv"), TABLE_4)
def test_table_4(price, pgv):
    found = risk.school_retrofit_targets(
        pgv_cm_s=pgv, is_mean=[0.3, 0.5, 0.7, 0.9, 1.1], is_std=0.3, retrofit_yen_per_m2=price * 1e4
    ).break_even_is
    assert found[:4].round(1).tolist() == TABLE_4[price, pgv][:4]
    assert found[4].round(1 if price == 6 else 2) == NOT_AS_PRINTED.get((price, pgv), TABLE_4[price, pgv][4])


def test_loss_per_closure():
    assert risk.road_closure_loss(full_width_m=[10, 100]) == approx([10_020_245, 57_237_914], abs=1)
    assert risk.road_closure_loss(full_width_m=100, corrected=True) == approx(42_471_310, abs=1)
    assert risk.road_closure_loss(full_width_m=0, partial_width_m=10) == approx(31_412 + 2180 + 3282 + 719, abs=1)


def test_table_3_4_2_solves_back_to_round_lengths():
    # Circular: the lengths were solved from these losses. It guards against change, and proves nothing.
    frequency = np.array([0.26, 0.39, 0.34, 0.13, 0.15, 0.24, 0.23, 0.24, 0.19, 0.24, 0.55])
    millions = frequency * risk.road_closure_loss(full_width_m=[5, 30, 5, 10, 30, 20, 10, 100, 5, 5, 5]) / 1e6
    assert millions == approx([2.1, 7.7, 2.7, 1.3, 2.9, 3.5, 2.3, 13.7, 1.5, 1.9, 4.3], rel=0.05)
    assert millions[7].round(1) == 13.7


def events(tmp_path, rows, keys=""):
    (tmp_path / "s.csv").write_text("\n".join(["type,chainage,return_period_years,event_loss,cem", *rows]))
    return study(tmp_path, f'kind = "road"\nsites = "s.csv"\n{keys}')


def test_ruwa_khola(tmp_path):
    site = events(tmp_path, ["event,,16,155440000,0.5"])["sites"].iloc[0]
    assert (site["annual_loss_without_works"], site["annual_loss"]) == (9_715_000, 4_857_500)


def test_indices_by_kilometre(tmp_path):
    # The table is per km, and its last section is 0.1 km long.
    losses = [*TABLE_3_4_3[:-1], TABLE_3_4_3[-1] / 10]
    found = events(
        tmp_path, [f"event,{10 + km}+050,1,{loss},1" for km, loss in enumerate(losses)], "extent_km = [10, 36.1]"
    )
    assert found["kilometres"]["annual_loss_per_km"].tolist() == approx(TABLE_3_4_3)
    assert found["summary"]["annual_loss"].iloc[-1] == approx(106_104_186, abs=1)
    assert found["summary"]["annual_loss"].iloc[-1] / 26.1 == approx(4_065_294, abs=1)
