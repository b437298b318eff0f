"""Classes of a variable: the rows and columns of a model's tables."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from higai_layers.arrays import Floats, Ints


@dataclass(frozen=True)
class Classifier:
    """Sorts a variable into `labels`; index len(labels) is "unknown".

    A category's values are already indices. A number's classes begin at `starts`.
    """

    labels: tuple[str, ...]
    starts: tuple[float, ...] | None = None

    @staticmethod
    def of_starts(starts: list[float], open_below: bool) -> "Classifier":
        labels = [f"{low:g} to <{high:g}" for low, high in pairwise(starts)] + [f"{starts[-1]:g}+"]
        if starts[0] == 0 and len(starts) > 1:
            labels[0] = f"<{starts[1]:g}"
        return Classifier(tuple(labels), (-np.inf if open_below else starts[0], *starts[1:]))

    def index(self, values: Floats) -> Ints:
        unknown = len(self.labels)
        if self.starts is None:
            return np.where(np.isnan(values), unknown, values).astype(np.int64)
        found = np.searchsorted(self.starts, values + 1e-9, side="right") - 1
        return np.where(np.isnan(values) | (found < 0), unknown, found)
