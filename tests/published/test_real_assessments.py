"""Real files, against the totals of a separate implementation (polygon overlay, geodesic lengths)."""

import pytest

import higai
from support import REAL_DATA, needs_real_data

pytestmark = needs_real_data


def near(expected):
    return pytest.approx(expected, rel=5e-4)


def test_yaizu():
    results = higai.run(REAL_DATA / "yaizu" / "assessment.toml")
    assert results.summary["quantity"].tolist() == near([171.866, 200, 690] * 2)
    assert results.summary["damage"].tolist() == near([0.20186, 0.020384, 6.0899, 109.112, 0.71344, 34.502])
    text = "".join(
        results["stronger"]["sewer"].select_dtypes(exclude=["number", "geometry"]).fillna("").to_numpy().ravel()
    )
    assert "\ufffd" not in text
    assert set(text) & set("①髙㈱")


def test_kumamoto():
    result = higai.run(REAL_DATA / "kumamoto" / "assessment.toml")["kumamoto2026"]
    assert result["summary"].loc[0, ["quantity", "damage"]].tolist() == near([8135.65, 1052.65])
    assert result["municipalities"].query("code != 'outside'")["water_damage"].sum() == near(1035.19)
