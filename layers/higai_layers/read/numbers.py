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
_GROUPED = r"^[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$"
Column: TypeAlias = pa.Array | pa.ChunkedArray


def whole(column: Column) -> pa.Array:
    column = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column


def is_numeric(column: Column) -> bool:
    return pa.types.is_integer(column.type) or pa.types.is_floating(column.type)


def to_bools(mask: Column) -> Bools:
    return whole(mask).fill_null(False).to_numpy(zero_copy_only=False)


def categories(column: Column) -> tuple[pa.Array, Ints]:
    """Distinct values (null among them, if it occurs) and each row's index into them."""
    column = whole(column)
    encoded = pc.dictionary_encode(column.cast(pa.string()) if pa.types.is_null(column.type) else column, "encode")
    return encoded.dictionary, encoded.indices.to_numpy().astype(np.int64)


def tidy(column: Column) -> pa.Array:
    """Trimmed lower-case text of ordinary width; blank for null."""
    text = whole(column).cast(pa.string()).fill_null("")
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        text = pa.array(text.to_pandas().str.normalize("NFKC"), pa.string())
        text = pc.replace_substring(pc.replace_substring(text, "−", "-"), "\u200b", "")
    return pc.utf8_lower(pc.utf8_trim(whole(text), " \t\r\n'"))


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
        unreadable = np.isinf(values)
        return np.where(unreadable, np.nan, values), unreadable
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        spellings, index = categories(column)
    text = tidy(spellings)
    blank = is_blank(text)
    if affixes:
        either = "|".join(re.escape(affix) for affix in sorted(tidy(pa.array(affixes)).to_pylist(), key=len)[::-1])
        text = pc.replace_substring_regex(text, rf"^({either})\s*|\s*({either})$", "")
    text = pc.if_else(pc.match_substring_regex(text, _GROUPED), pc.replace_substring_regex(text, "[, ']", ""), text)
    readable = pc.match_substring_regex(text, _NUMBER)
    values = pc.if_else(readable, text, None).cast(pa.float64()).to_numpy(zero_copy_only=False)
    values = np.where(np.isinf(values), np.nan, values)
    return values[index], (np.isnan(values) & ~blank)[index]
