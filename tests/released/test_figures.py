"""Results stay as released. These are higai's own figures, so they show a change, not that either is right."""

import json
from pathlib import Path

import pytest

from figures import REAL_ASSESSMENTS, STUDIES, figures_of
from support import needs_real_data

RELEASED = json.loads((Path(__file__).parent / "figures.json").read_text("utf-8"))
NAMES = ["demo", *(pytest.param(name, marks=needs_real_data) for name in REAL_ASSESSMENTS), *STUDIES]


@pytest.mark.parametrize("name", NAMES)
def test_every_column_of_numbers_is_unchanged(name, demo):
    today = {f"{name}: {column}": figures for column, figures in figures_of(name, demo).items()}
    released = {column: figures for column, figures in RELEASED.items() if column.startswith(f"{name}: ")}
    assert released
    changed = [column for column, figures in released.items() if today.get(column) != pytest.approx(figures, rel=1e-6)]
    assert changed == []
