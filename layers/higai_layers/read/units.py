"""Units that a table states for its own columns."""

import re
from collections.abc import Mapping, Sequence

from higai_layers.read.names import fold

_IN_BRACKETS = re.compile(r"[(\[〔【<]([^(\[〔【<]*)[)\]〕】>]$")
_AS_SUFFIX = re.compile(r"_(km|m|cm|mm|m2|ha|km2|gal|g|kine|(?:cm|m)_s2?)$")
# As in 延長km and km延長.
_UNBRACKETED = re.compile(r"(?<=[長さ径離積])[・:]?([kcm]?m2?|ha|(?:キロ|ミリ)?メートル|キロ|ミリ)$|^(k?m)(?=延長)")
# The key, among a table's units, of one that is stated for no column in particular.
WHOLE_TABLE = "*"
AMOUNT_UNIT = r"[百千万]*(?:km2?|m2?|ha|キロメートル|キロ|メートル)|[百千万]+(?:本|基|戸|棟|人|世帯|円)"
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
    "キロ": "km",
    "ミリ": "mm",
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


def unit_of_amounts(text: str) -> str | None:
    """The unit, if the text is just one in which lengths, areas or counts are given."""
    bare = fold(text).strip("()")
    return _SPELLINGS.get(bare, bare) if re.fullmatch(f"{AMOUNT_UNIT}|本|基|戸|棟|人", bare) else None


def stated_unit(column: str, row_of_units: Mapping[str, str]) -> str | None:
    """What the heading, or else the rest of the table, gives in the place of a unit. It may be a mere remark.

    >>> [stated_unit(name, {"口径": "(㎜)"}) for name in ("延長（ｋｍ）", "pgv_cm_s", "口径", "管種")]
    ['km', 'cm/s', 'mm', None]
    """
    heading = fold(column)
    found = _IN_BRACKETS.search(heading) or _AS_SUFFIX.search(heading) or _UNBRACKETED.search(heading)
    own = found[found.lastindex or 0] if found else ""
    elsewhere = fold(row_of_units.get(column, "")).strip("()[]〔〕【】<>")
    is_remark = bool(unit_of_amounts(elsewhere)) and not re.search(f"{_UNIT}|{AMOUNT_UNIT}|[a-z坪]|ミリ|平米", own)
    text = own if found and not is_remark else elsewhere
    text = text.removeprefix("単位").lstrip(":")
    text = text.replace("_", "/").replace("^", "").replace("sec", "s").replace("/s/s", "/s2").replace("∕", "/")
    return _SPELLINGS.get(text, text) or None
