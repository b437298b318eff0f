"""Columns that higai reads in one unit only, held against the unit that their table states."""

import re

from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read.names import fold, matching_columns
from higai_layers.read.table import Table
from higai_layers.read.units import stated_unit

# A plain ratio, from 0 to 1.
RATIO = "ratio"
# Whatever else stands in brackets is a remark.
_UNITS = {
    *("km", "m", "cm", "mm", "μm", "inch", "ft"),
    *("km2", "ha", "千m2", "m2", "坪", "ft2"),
    *("gal", "m/s2", "g", "%g", "cm/s", "m/s", "mm/s"),
    *("kn/m3", "t/m3", "tf/m3", "g/cm3", "kg/m3"),
    *("deg", "rad", "%", "回"),
}
_SYNONYMS = {"cm/s2": "gal", "kine": "cm/s", "平米": "m2", "um": "μm", "度": "deg", "°": "deg", "gl-m": "m"}
_MONEY = ("円", "yen", "jpy", "rs")
_MULTIPLES_OF_MONEY = ("千円", "万円", "百万円", "億円")
_BRACKETS = re.compile(r"[(\[〔【<][^(\[〔【<]*$")


def unit_of(table: Table, column: str) -> str | None:
    """The unit that the table states for a column, if it is one that higai knows."""
    stated = stated_unit(column, table.units) or ""
    unit = _SYNONYMS.get(stated, stated)
    is_known = unit in _UNITS or unit in _MONEY or unit in _MULTIPLES_OF_MONEY
    return unit if is_known else None


def column_with_unit(table: Table, *spellings: str) -> str | None:
    """As `Table.optional`, but a unit in brackets may follow the name."""
    plain = table.optional(*spellings)
    if plain:
        return plain
    with_units = [name for name in table.names if unit_of(table, name)]
    for name in with_units:
        bare_name = _BRACKETS.sub("", fold(name))
        if matching_columns([bare_name], spellings):
            return name
    return None


def require_unit(table: Table, column: str, unit: str) -> None:
    stated = unit_of(table, column)
    if stated in (None, unit):
        return
    if unit == RATIO:
        fault = Message(
            "fixed_unit.not_a_ratio",
            "the table gives its unit as {stated}, but it is read as a plain number, in which 1 is 100%. "
            "Convert the values and remove the unit.",
            stated=stated,
        )
    else:
        fault = Message(
            "fixed_unit.differs",
            "the table gives its unit as {stated}, but it is read in {unit}. Convert the values and correct the unit.",
            stated=stated,
            unit=unit,
        )
    raise InputError(at(table.column_place(column), fault))


def note_multiple_of_money(table: Table, column: str, currency: str, notices: Notices) -> None:
    """Only a warning, since a currency is free text and may be that very multiple in other words."""
    stated = unit_of(table, column)
    if stated not in _MULTIPLES_OF_MONEY or stated == fold(currency):
        return
    message = Message(
        "fixed_unit.money",
        "The table gives the unit of {column!r} as {stated}, but it was read in {currency}. Convert the values.",
        column=column,
        stated=stated,
        currency=currency,
    )
    notices.add(table.label, "unlikely", message, warning=True)
