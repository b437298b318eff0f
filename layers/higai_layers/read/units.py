"""Units that a table states for its own columns."""

import re
from collections.abc import Mapping, Sequence

from higai_layers.read.names import fold

_IN_BRACKETS = re.compile(r"[(\[〔【<]([^(\[〔【<]*)[)\]〕】>]$")
_AS_SUFFIX = re.compile(r"_(km|m|cm|mm|m2|ha|km2|gal|g|kine|(?:cm|m)_s2?)$")
_UNIT = (
    r"[kcm]?m[23]?(/s(ec)?2?)?|ha|gal|kine|%g?|g|deg|inch|units?|度|本|戸|棟|基|人|世帯|[箇ヶかカ]所|[千万]?円|西暦|和暦"
    r"|(キロ|ミリ)?メートル|ガル|カイン|インチ"
)
_BRACKETED_UNIT = re.compile(rf"[(\[〔【<](単位:?)?({_UNIT})[)\]〕】>]$")
_UNIT_CELL = re.compile(rf"[(\[〔【<].*[)\]〕】>]|(単位:?)?({_UNIT})")
# These head a column of their own, unless the rest of their row is units.
_AMONG_UNITS = ("", "-", "―", "単位", "年", "年度")
_SPELLINGS = {
    "メートル": "m",
    "キロメートル": "km",
    "ミリメートル": "mm",
    "ガル": "gal",
    "カイン": "kine",
    "インチ": "inch",
}


def is_unit(cell: str) -> bool:
    """Whether a cell of a header holds only a unit, or a remark in brackets."""
    return bool(_UNIT_CELL.fullmatch(fold(cell)))


def is_row_of_units(row: Sequence[str]) -> bool:
    others = [cell for cell in row if fold(cell) not in _AMONG_UNITS]
    return any(row) and all(is_unit(cell) for cell in others)


def unit_in_heading(heading: str) -> str:
    """The unit in brackets at its end, brackets and all; blank if there is none."""
    found = _BRACKETED_UNIT.search(fold(heading))
    return found[0] if found else ""


def stated_unit(column: str, row_of_units: Mapping[str, str]) -> str | None:
    """What the heading, or else the row of units below it, gives in the place of a unit. It may be a mere remark.

    >>> [stated_unit(name, {"口径": "(㎜)"}) for name in ("延長（ｋｍ）", "pgv_cm_s", "口径", "管種")]
    ['km', 'cm/s', 'mm', None]
    """
    heading = fold(column)
    found = _IN_BRACKETS.search(heading) or _AS_SUFFIX.search(heading)
    text = found[1] if found else fold(row_of_units.get(column, "")).strip("()[]〔〕【】<>")
    text = text.removeprefix("単位").lstrip(":")
    text = text.replace("_", "/").replace("^", "").replace("sec", "s").replace("/s/s", "/s2").replace("∕", "/")
    return _SPELLINGS.get(text, text) or None
