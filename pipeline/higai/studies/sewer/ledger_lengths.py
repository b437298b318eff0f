"""The lengths that a ledger states, held against the drawn ones that the study uses."""

import numpy as np

from higai.inputs.fixed_units import column_with_unit, unit_of
from higai_layers.arrays import Floats
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.numbers import to_numbers
from higai_layers.read.table import Table

_COLUMNS = (
    "延長",
    "管路延長",
    "管渠延長",
    "管きょ延長",
    "管延長",
    "区間延長",
    "管路延",
    "length",
    "length_m",
    "length_km",
)
_METRES_PER_UNIT = {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001}
# Tried where the table states no unit.
_USUAL_UNITS = ("m", "km")
# Drawn lines run through manholes and cut bends, so the totals may differ by this share.
_TOTAL_TOLERANCE = 0.1
# One pipe is far off if its two lengths differ by both this factor and this much.
_FAR_FACTOR = 2
_FAR_M = 50


def compare_lengths(table: Table, drawn_m: Floats, notices: Notices) -> None:
    """Over the pipes that have both lengths."""
    column = column_with_unit(table, *_COLUMNS)
    if column is None:
        return
    stated, _ = to_numbers(table.column(column), affixes=("m",))
    has_both = (stated > 0) & (drawn_m > 0)
    if not has_both.any():
        return
    stated = stated[has_both]
    drawn_m = drawn_m[has_both]
    unit = unit_of(table, column)
    if unit not in _METRES_PER_UNIT:
        unit = _likelier_unit(stated, drawn_m)
    ledger_m = stated * _METRES_PER_UNIT[unit]

    longer_m = np.maximum(ledger_m, drawn_m)
    shorter_m = np.minimum(ledger_m, drawn_m)
    is_far = (longer_m > _FAR_FACTOR * shorter_m) & (longer_m - shorter_m > _FAR_M)
    totals_differ = abs(ledger_m.sum() - drawn_m.sum()) > _TOTAL_TOLERANCE * drawn_m.sum()
    if not (totals_differ or is_far.any()):
        return
    message = Message(
        "sewer.ledger_lengths",
        "Lengths in {column!r} differ from the drawn ones, which were used: {ledger_m:,.0f} m against {drawn_m:,.0f} m "
        "in all. Check the geometry and its CRS.",
        column=column,
        ledger_m=ledger_m.sum(),
        drawn_m=drawn_m.sum(),
    )
    far_rows = table.rows[has_both][is_far]
    notices.add(table.label, "unlikely", message, warning=True, count=len(far_rows) or None, examples=far_rows)


def _likelier_unit(stated: Floats, drawn_m: Floats) -> str:
    typical_m_per_unit = np.median(drawn_m / stated)
    return min(_USUAL_UNITS, key=lambda unit: abs(np.log(typical_m_per_unit / _METRES_PER_UNIT[unit])))
