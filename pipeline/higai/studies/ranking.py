"""The `rank` column of a study's tables."""

import numpy as np
import pandas as pd

from higai_layers.arrays import Floats


def ranks(*keys: Floats) -> pd.arrays.IntegerArray:
    """1 for the greatest, by the first key and then the next; null where the first is unknown.

    >>> ranks(np.array([2, np.nan, 5, 2]), np.array([1, 9, 1, 3])).tolist()
    [3, <NA>, 1, 2]
    """
    with_unknowns_least = [np.nan_to_num(key, nan=-np.inf, neginf=-np.inf) for key in keys]
    # lexsort rises, and takes its last key first.
    order = np.lexsort([-key for key in reversed(with_unknowns_least)])
    rank = np.argsort(order) + 1
    return pd.arrays.IntegerArray(rank, mask=np.isnan(keys[0]))
