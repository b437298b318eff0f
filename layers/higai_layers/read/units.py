"""Units that a table states for its own columns."""

import re
from collections.abc import Mapping

from higai_layers.read.names import fold

_IN_BRACKETS = re.compile(r"[(\[〔【<]([^(\[〔【<]*)[)\]〕】>]$")
_AS_SUFFIX = re.compile(r"_(km|m|cm|mm|m2|ha|km2|gal|g|kine|(?:cm|m)_s2?)$")
_SPELLINGS = {
    "メートル": "m",
    "キロメートル": "km",
    "ミリメートル": "mm",
    "ガル": "gal",
    "カイン": "kine",
    "インチ": "inch",
}


def stated_unit(column: str, row_of_units: Mapping[str, str]) -> str | None:
    """What the heading, or else the row of units below it, gives in the place of a unit. It may be a mere remark.

    >>> [stated_unit(name, {"口径": "(㎜)"}) for name in ("延長（ｋｍ）", "pgv_cm_s", "口径", "管種")]
    ['km', 'cm/s', 'mm', None]
    """
    heading = fold(column)
    found = _IN_BRACKETS.search(heading) or _AS_SUFFIX.search(heading)
    text = found[1] if found else fold(row_of_units.get(column, "")).strip("()[]")
    text = text.removeprefix("単位").lstrip(":")
    text = text.replace("_", "/").replace("^", "").replace("sec", "s").replace("/s/s", "/s2").replace("∕", "/")
    return _SPELLINGS.get(text, text) or None
