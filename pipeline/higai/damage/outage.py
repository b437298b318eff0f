"""People without water, by Kawakami (1996)."""

from numpy.typing import ArrayLike

from higai._arguments import within
from higai.verification import Verification
from higai_layers.arrays import Floats
from higai_layers.messages import Message

FORMULA = "1 / (1 + 0.307 x^−1.17)"
SOURCE = Message("outage.source", "Kawakami 1996")
VERIFICATION: Verification = "one_source"

_COEFFICIENT = 0.307
_EXPONENT = 1.17


def water_outage_share(*, breaks_per_km: ArrayLike) -> Floats:
    """Share of an area's people who have no water on the day after the earthquake.

    1 / (1 + 0.307 x^−1.17), where x is the breaks per km (Kawakami 1996). The formula was seen in one secondary
    source, Tokyo's damage estimate of 2022, and not in the original. It counts neither treatment works nor power cuts,
    and takes everyone to be on the mains.

    Parameters
    ----------
    breaks_per_km
        The area's breaks per km of water pipe, 0 or more.

    Returns
    -------
    float or array
        The share, from 0 to 1, in the shape of `breaks_per_km`. NaN gives NaN.

    Examples
    --------
    >>> import higai
    >>> higai.damage.water_outage_share(breaks_per_km=[0.1, 0.5, 1]).round(4).tolist()
    [0.1805, 0.5914, 0.7651]
    """
    breaks = within("breaks_per_km", breaks_per_km)
    # Rearranged, so that an area with no breaks needs no division by 0.
    power = breaks**_EXPONENT
    share = power / (power + _COEFFICIENT)
    return share[()]
