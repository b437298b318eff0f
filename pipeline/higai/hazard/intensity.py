"""JMA seismic intensity classes."""

import re
import unicodedata

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai_layers.arrays import Array

CLASSES = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
# The instrumental intensity at which each class begins (気象庁告示第4号, 1996).
CLASS_STARTS = (0.0, 0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)
# What stands for a class where a number is needed.
CLASS_VALUES = (0.0, 1.0, 2.0, 3.0, 4.0, 4.75, 5.25, 5.75, 6.25, 6.75)
# How the lower and upper halves of 5 and 6 are written.
_HALF_SPELLINGS = {"-": r"-|−|‐|ー|弱|l|lower|weak", "+": r"\+|強|u|upper|strong"}
# A stored 55 × 0.1 must not fall short of 5.5.
_ROUNDING = 1e-9


def parse_class(text: str) -> int | None:
    """The index in CLASSES of a class, however it is written. A bare 5 or 6 is no class.

    >>> [parse_class(text) for text in ("震度６弱", "6U", "7", "6")]
    [7, 8, 9, None]
    """
    folded = unicodedata.normalize("NFKC", text).lower()
    unspaced = "".join(folded.split())
    name = unspaced.removeprefix("震度")
    for sign, spellings in _HALF_SPELLINGS.items():
        name = re.sub(rf"^([56])({spellings})$", rf"\1{sign}", name)
    if name not in CLASSES:
        return None
    return CLASSES.index(name)


def intensity_class(*, intensity: ArrayLike) -> Array:
    """The JMA class of an instrumental intensity.

    Classes 1 to 7 begin at 0.5, 1.5, 2.5, 3.5, 4.5 (5弱), 5.0 (5強), 5.5 (6弱), 6.0 (6強) and 6.5. That is JMA's scale
    (気象庁告示第4号, 1996), as two secondary sources give it.

    Parameters
    ----------
    intensity
        JMA instrumental intensity.

    Returns
    -------
    numpy.ndarray
        Text: "0" to "4", "5-", "5+", "6-", "6+" or "7"; "" for NaN.

    Examples
    --------
    >>> import higai
    >>> higai.hazard.intensity_class(intensity=[4.49, 5.5]).tolist()
    ['4', '6-']
    """
    intensity = within("intensity", intensity, least=-np.inf)
    index = np.searchsorted(CLASS_STARTS[1:], intensity + _ROUNDING, side="right")
    classes = np.array(CLASSES)[index]
    return np.where(np.isnan(intensity), "", classes)[()]
