"""Classes of a variable: the rows and columns of a model's tables."""

from dataclasses import dataclass

import numpy as np

from higai_layers.arrays import Floats, Ints

# A value that rounding left just short of a class's start is in that class.
_SLACK = 1e-9
# Added to a start that the class does not include.
ABOVE = 2 * _SLACK


@dataclass(frozen=True)
class Classifier:
    """Sorts a variable into `labels`; index len(labels) is "unknown".

    A category's values are already indices. A number's classes begin at `starts`.
    """

    labels: tuple[str, ...]
    starts: tuple[float, ...] | None = None

    @staticmethod
    def of_starts(starts: list[float], above: list[bool], open_below: bool) -> "Classifier":
        lows = [f"{'>' * over}{start:g}" for start, over in zip(starts, above, strict=True)]
        highs = [f"{'≤' if over else '<'}{start:g}" for start, over in zip(starts[1:], above[1:], strict=True)]
        labels = [f"{low} to {high}" for low, high in zip(lows, highs, strict=False)]
        labels.append(lows[-1] + "+" * (not above[-1]))
        if lows[0] == "0" and highs:
            labels[0] = highs[0]
        first, *others = (start + ABOVE * over for start, over in zip(starts, above, strict=True))
        return Classifier(tuple(labels), (-np.inf if open_below else first, *others))

    def member(self, index: Ints) -> Floats:
        """A value that lies in each class."""
        members = np.arange(len(self.labels)) if self.starts is None else np.nan_to_num(self.starts, neginf=0)
        return np.append(members, np.nan)[index]

    def index(self, values: Floats) -> Ints:
        unknown = len(self.labels)
        if self.starts is None:
            return np.where(np.isnan(values), unknown, values).astype(np.int64)
        found = np.searchsorted(self.starts, values + _SLACK, side="right") - 1
        return np.where(np.isnan(values) | (found < 0), unknown, found)
