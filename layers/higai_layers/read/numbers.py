"""Numbers as people type them. Work is done once per distinct spelling."""

import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Bools, Floats, Ints

_BLANKS = ["", "-", "--", "―", "—", "ー", "na", "n/a", "#n/a", "nan", "null", "none", "不明"]
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$"
_GROUPED_IN_THOUSANDS = r"^[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$"
_THOUSANDS_SEPARATOR = "[, ']"
# In ①50 and 50¹ the mark refers to a note, and would become one more digit.
_MARK = "[①-⒛⓪-⓿❶-➓㉑-㉟¹²³⁰⁴-⁹₀-₉]"
_MARKED_NUMBER = rf"{_MARK}\s*[\p{{N}}.]|[\p{{N}}.]\s*{_MARK}"
_MINUS_SIGN = "−"
_ZERO_WIDTH_SPACE = "\u200b"
Column: TypeAlias = pa.Array | pa.ChunkedArray


def whole(column: Column) -> pa.Array:
    """One plain array, whether the column came in chunks or as a dictionary."""
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    if pa.types.is_dictionary(column.type):
        return column.dictionary_decode()
    return column


def without_extension(column: pa.Array) -> pa.Array:
    """The stored values of a column that has an extension type, as geometry may."""
    return column.storage if isinstance(column, pa.ExtensionArray) else column


def is_numeric(column: Column) -> bool:
    return pa.types.is_integer(column.type) or pa.types.is_floating(column.type)


def is_ascii(column: Column) -> bool:
    return pc.all(pc.string_is_ascii(column), min_count=0).as_py()


def to_bools(mask: Column) -> Bools:
    return whole(mask).fill_null(False).to_numpy(zero_copy_only=False)


def matches(column: Column, pattern: str) -> Bools:
    return to_bools(pc.match_substring_regex(column, pattern))


def blanks_to_null(column: Column) -> Column:
    return pc.if_else(pc.equal(column, ""), None, column)


def categories(column: Column) -> tuple[pa.Array, Ints]:
    """Distinct values (null among them, if it occurs) and each row's index into them."""
    column = whole(column)
    if pa.types.is_null(column.type):
        column = column.cast(pa.string())
    encoded = pc.dictionary_encode(column, null_encoding="encode")
    index = encoded.indices.to_numpy().astype(np.int64)
    return encoded.dictionary, index


def tidy(column: Column) -> pa.Array:
    """Trimmed lower-case text of ordinary width; blank for null."""
    text = whole(column).cast(pa.string()).fill_null("")
    if not is_ascii(text):
        text = pa.array(text.to_pandas().str.normalize("NFKC"), pa.string())
        text = pc.replace_substring(text, _MINUS_SIGN, "-")
        text = pc.replace_substring(text, _ZERO_WIDTH_SPACE, "")
    text = pc.utf8_trim(whole(text), " \t\r\n'")
    return pc.utf8_lower(text)


def is_blank(tidied: pa.Array) -> Bools:
    return to_bools(pc.is_in(tidied, pa.array(_BLANKS)))


def to_numbers(column: Column, affixes: Sequence[str] = ()) -> tuple[Floats, Bools]:
    """Values, NaN where blank or unreadable, and which were unreadable. `affixes` may stand before or after.

    >>> to_numbers(pa.array(["φ１５０", "1,200 mm", "", "big"]), ["φ", "mm"])
    (array([ 150., 1200.,   nan,   nan]), array([False, False, False,  True]))
    """
    column = whole(column)
    try:
        values = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return _typed_numbers(column, affixes)
    unreadable = np.isinf(values)
    return np.where(unreadable, np.nan, values), unreadable


def _typed_numbers(column: pa.Array, affixes: Sequence[str]) -> tuple[Floats, Bools]:
    """The slow way, for text that is not all plain numbers."""
    spellings, index = categories(column)
    text = tidy(spellings)
    blank = is_blank(text)
    if affixes:
        text = _without_affixes(text, affixes)
    text = _without_thousands_separators(text)
    is_number = pc.match_substring_regex(text, _NUMBER)
    text = pc.if_else(is_number, text, None)
    values = text.cast(pa.float64()).to_numpy(zero_copy_only=False)
    is_marked = matches(spellings.cast(pa.string()), _MARKED_NUMBER)
    values = np.where(np.isinf(values) | is_marked, np.nan, values)
    unreadable = np.isnan(values) & ~blank
    return values[index], unreadable[index]


def _without_affixes(text: pa.Array, affixes: Sequence[str]) -> pa.Array:
    tidied = tidy(pa.array(affixes)).to_pylist()
    # Otherwise "m" would be taken from "mm".
    longest_first = sorted(tidied, key=len, reverse=True)
    any_affix = "|".join(re.escape(affix) for affix in longest_first)
    return pc.replace_substring_regex(text, rf"^({any_affix})\s*|\s*({any_affix})$", "")


def _without_thousands_separators(text: pa.Array) -> pa.Array:
    is_grouped = pc.match_substring_regex(text, _GROUPED_IN_THOUSANDS)
    ungrouped = pc.replace_substring_regex(text, _THOUSANDS_SEPARATOR, "")
    return pc.if_else(is_grouped, ungrouped, text)
