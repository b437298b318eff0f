"""How much of an asset its figures cover."""

import math


def share_covered(*, quantity: float, missed: float, feature_count: int, uncounted: float) -> float:
    """From 0 to 1; NaN if there is nothing to cover.

    The `uncounted` features have no known quantity, and each is taken to be as large as the average of the rest.

    >>> share_covered(quantity=5000, missed=2500, feature_count=4, uncounted=1)
    0.375
    """
    if not quantity > 0:
        return 0.0 if uncounted else math.nan
    share_of_known = 1 - missed / quantity
    if not uncounted:
        return share_of_known
    return share_of_known * (1 - uncounted / feature_count)
