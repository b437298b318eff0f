"""A workbook's values as text."""

import datetime
import re

# A number format such as 00000 or 0.0, perhaps followed by padding.
_FORMAT_OF_ZEROS = re.compile(r"(?P<digits>0+)(?P<decimals>\.0+)?(_.| )*")
_MIDNIGHT = datetime.time()


def value_text(value: object, number_format: str = "") -> str:
    if isinstance(value, datetime.datetime) and value.time() == _MIDNIGHT:
        return value.date().isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool) and float(value).is_integer():
        return _as_formatted(int(value), number_format)
    return str(value)


def _as_formatted(number: int, number_format: str) -> str:
    """Keep what the format shows: the zeros of a code (01100) or of an instrumental value (6.0)."""
    zeros = _FORMAT_OF_ZEROS.fullmatch(number_format)
    if not zeros:
        return str(number)
    width = len(zeros["digits"])
    decimals = zeros["decimals"] or ""
    return f"{number:0{width}d}{decimals}"
