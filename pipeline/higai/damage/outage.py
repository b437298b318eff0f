"""People without water, by Kawakami (1996)."""

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai.verification import Verification
from higai_layers.arrays import Floats

FORMULA = "1 / (1 + 0.307 x^−1.17)"
SOURCE = "Kawakami 1996"
VERIFICATION: Verification = "one_source"


def water_outage_share(*, breaks_per_km: ArrayLike) -> Floats:
    """The share (0 to 1) of an area's people who have no water the next day. Not checked against the original.

    >>> round(float(water_outage_share(breaks_per_km=0.5)), 4)
    0.5914
    """
    power = within("breaks_per_km", breaks_per_km, 0, np.inf) ** 1.17
    return (power / (power + 0.307))[()]
