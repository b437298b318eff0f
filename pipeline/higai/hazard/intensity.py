"""JMA seismic intensity classes."""

import re
import unicodedata

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai_layers.arrays import Array, Floats, Ints

CLASSES = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
CLASSES_JA = ("0", "1", "2", "3", "4", "5弱", "5強", "6弱", "6強", "7")
CLASS_STARTS = (0.0, 0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)
# What stands for a class where a number is needed.
CLASS_VALUES = (0.0, 1.0, 2.0, 3.0, 4.0, 4.75, 5.25, 5.75, 6.25, 6.75)
_HALVES = {"-": r"-|−|‐|ー|弱|l|lower|weak", "+": r"\+|強|u|upper|strong"}


def parse_class(text: str) -> int | None:
    """The index in CLASSES of a class, however it is written. A bare 5 or 6 is no class.

    >>> [parse_class(text) for text in ("震度６弱", "6U", "7", "6")]
    [7, 8, 9, None]
    """
    text = "".join(unicodedata.normalize("NFKC", text).lower().split()).removeprefix("震度")
    for sign, spellings in _HALVES.items():
        text = re.sub(rf"^([56])({spellings})$", rf"\1{sign}", text)
    return CLASSES.index(text) if text in CLASSES else None


def class_index(intensity: Floats) -> Ints:
    # A stored 55 × 0.1 must not fall short of 5.5.
    return np.searchsorted(CLASS_STARTS[1:], intensity + 1e-9, side="right")


def intensity_class(*, intensity: ArrayLike) -> Array:
    """The class of an instrumental intensity, "0" to "7" with "5-", "5+", "6-" and "6+"; "" for NaN.

    >>> intensity_class(intensity=[4.49, 5.5]).tolist()
    ['4', '6-']
    """
    values = within("intensity", intensity, -np.inf)
    return np.where(np.isnan(values), "", np.array(CLASSES)[class_index(values)])[()]
