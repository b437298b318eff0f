"""How deeply JSON or WKT nests, found before any parser that recurses sees it."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers import limits
from higai_layers.arrays import Array, Bools, starts_of
from higai_layers.errors import InputError
from higai_layers.messages import Message, Text, at

_NOT_JSON_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_MARKS_AT_ONCE = 2**22


def too_deep() -> Message:
    return Message(
        "nesting.too_deep",
        "the content is nested deeper than the limit of {limit} levels. "
        "Check that this is the right file, and write or export it with fewer levels.",
        limit=limits.NESTING_LEVELS,
    )


def geometry_too_deep() -> Message:
    return Message(
        "nesting.geometry_too_deep",
        "the geometry has collections nested deeper than the limit of {limit} levels. "
        "Redraw it, or save its parts as separate features.",
        limit=limits.NESTING_LEVELS,
    )


def require_shallow_json(json_bytes: bytes, place: Text) -> None:
    r"""The text is UTF-8. Brackets within strings do not count.

    >>> require_shallow_json(b'{"note": "\\"' + b"[" * 1000 + b'"}', "a.json")
    """
    unescaped = json_bytes.replace(b"\\\\", b"").replace(b'\\"', b"")
    all_marks = np.frombuffer(unescaped.translate(None, _NOT_JSON_STRUCTURE), dtype=np.uint8)
    depth = 0
    starts_in_string = False
    for start in range(0, len(all_marks), _MARKS_AT_ONCE):
        marks = all_marks[start : start + _MARKS_AT_ONCE]
        is_in_string = np.logical_xor.accumulate(marks == ord('"')) ^ starts_in_string
        depths = depth + np.cumsum(np.where(is_in_string, 0, _steps(marks, b"[{", b"]}")))
        if depths.max() > limits.NESTING_LEVELS:
            raise InputError(at(place, too_deep()))
        depth = int(depths[-1])
        starts_in_string = bool(is_in_string[-1])


def is_deep_wkt(texts: pa.Array) -> Bools:
    """Which have too many levels of parentheses."""
    is_deep = np.zeros(len(texts), dtype=bool)
    opening_counts = pc.count_substring(texts, "(").fill_null(0).to_numpy()
    suspects = np.flatnonzero(opening_counts > limits.NESTING_LEVELS)
    if not len(suspects):
        return is_deep
    parentheses = pc.replace_substring_regex(texts.take(suspects), "[^()]+", "")
    marks = np.frombuffer("".join(parentheses.to_pylist()).encode(), dtype=np.uint8)
    starts = starts_of(pc.binary_length(parentheses).to_numpy())
    steps = _steps(marks, b"(", b")")
    depths = np.cumsum(steps)
    # A text that is cut short leaves some open, which do not count against the next.
    open_before = depths[starts] - steps[starts]
    is_deep[suspects] = np.maximum.reduceat(depths, starts) - open_before > limits.NESTING_LEVELS
    return is_deep


def _steps(marks: Array, opening: bytes, closing: bytes) -> Array:
    """1 for a mark that opens a level, -1 for one that closes it, and otherwise 0."""
    step_of_byte = np.zeros(256, dtype=np.int8)
    step_of_byte[list(opening)] = 1
    step_of_byte[list(closing)] = -1
    return step_of_byte[marks]
