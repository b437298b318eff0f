"""Units that a table states away from its headings: in a title, a footnote, a column of units or a cell format."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.names import fold
from higai_layers.read.table import Table
from higai_layers.read.tables.column_roles import bare_heading, is_amount, is_length
from higai_layers.read.units import AMOUNT_UNIT, WHOLE_TABLE, unit_of_amounts

_UNIT_IN_NOTE = re.compile(rf"(?<![\da-z.])(?:{AMOUNT_UNIT})(?![\da-z/]|メッシュ|当|あたり)")
_TITLE_WITH_UNIT = re.compile(rf"\(({AMOUNT_UNIT})\)")
_SAYS_UNIT = re.compile(r"単位|units?[:=]")
_LENGTH_UNIT = re.compile(r"[百千万]?k?m")
# By the end of a unit, the headings of what it can measure.
_MEASURED = {
    "人": "人口|人員|人数|総数|population",
    "世帯": "世帯",
    "円": "額|費",
    "m2": "面積",
    "ha": "面積",
    "本": "本数|柱数|数量",
    "基": "基数|数量",
    "戸": "戸数",
    "棟": "棟数",
}
_MOST_NOTES = 50


def with_units_from_elsewhere(
    table: Table,
    notes: Iterable[str],
    formats: Mapping[str, Mapping[str, list[int]]],
    in_use: Collection[str],
    filtered: Collection[str],
    notices: Notices,
) -> Table:
    """`formats` holds by column the rows that show each unit. What the header itself says comes first."""
    units: dict[str, str] = {}
    for note in list(dict.fromkeys(notes))[:_MOST_NOTES]:
        units = {**_units_in_note(table, fold(note)), **units}
    by_column = _units_in_columns(table, filtered)
    for name, rows_by_unit in formats.items():
        by_column[name] = {unit for unit, rows in rows_by_unit.items() if np.isin(rows, table.rows).any()}
    for name, found in by_column.items():
        rivals = _rivals(found)
        if len(rivals) == 1:
            units[name] = rivals[0]
        elif rivals and name in in_use:
            message = Message(
                "table.mixed_units",
                "The rows of {column!r} are in different units ({units}), but all were read in one. Convert them.",
                column=name,
                units=rivals,
            )
            notices.add(table.label, "unlikely", message, warning=True)
    return replace(table, units={**units, **table.units})


def _rivals(units: set[str]) -> list[str]:
    """Those that could be taken for one another. Valves by the piece are no rival to pipes by the metre."""
    lengths = sorted(filter(_LENGTH_UNIT.fullmatch, units))
    has_multiple = any(unit.startswith(("百", "千", "万")) for unit in units)
    return lengths or (sorted(units) if has_multiple or len(units) == 1 else [])


def _can_measure(unit: str, heading: str) -> bool:
    if _LENGTH_UNIT.fullmatch(unit):
        return is_length(heading)
    return any(unit.endswith(end) and re.search(words, bare_heading(heading)) for end, words in _MEASURED.items())


def _units_in_note(table: Table, note: str) -> dict[str, str]:
    """As in （単位：km）, 延長の単位はkm and 単位：延長km、口径mm."""
    spellings = _UNIT_IN_NOTE.findall(note) if _SAYS_UNIT.search(note) else _TITLE_WITH_UNIT.findall(note)
    stated = set(filter(None, map(unit_of_amounts, spellings)))
    units = {}
    for name in table.names:
        fitting = [unit for unit in stated if _can_measure(unit, table.full_name(name))]
        after_name = _UNIT_IN_NOTE.search(note.partition(bare_heading(name) or name)[2])
        own = unit_of_amounts(after_name[0]) if after_name else None
        if own in fitting or len(fitting) == 1:
            units[name] = own if own and own in fitting else fitting[0]
    if not units and len(rivals := _rivals(stated)) == 1:
        units[WHOLE_TABLE] = rivals[0]
    return units


def _units_in_columns(table: Table, filtered: Collection[str]) -> dict[str, set[str]]:
    """A column headed 単位 speaks of the amounts that it names, or else of those beside it."""
    by_column = {}
    for number, name in enumerate(table.names):
        heading = bare_heading(name)
        subject = re.sub(r"[の_]?(単位|units?)$", "", heading)
        if subject == heading or name in filtered:
            continue
        beside = [*table.names[max(number - 1, 0) : number], *table.names[number + 1 : number + 2]]
        if subject:
            owners = [other for other in table.names if bare_heading(other) == subject and is_amount(other)]
        else:
            owners = list(filter(is_amount, [*beside, *table.names])) or [WHOLE_TABLE]
        if owners:
            spellings = pc.unique(table.data[name]).to_pylist()[:_MOST_NOTES]
            by_column[owners[0]] = set(filter(None, map(unit_of_amounts, spellings)))
    return by_column
