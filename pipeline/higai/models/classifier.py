"""Classes of a variable: the rows and columns of a model's tables."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from higai_layers.arrays import Floats, Ints

# The label of the class that follows all the others.
UNKNOWN = "unknown"
# A value that rounding left just short of a class's start is in that class.
_SLACK = 1e-9
# Added to a start that the class does not include.
_JUST_ABOVE = 2 * _SLACK


class ClassStart(NamedTuple):
    """Where a class of numbers begins: at `value`, or just `above` it."""

    value: float
    above: bool

    @property
    def lowest_member(self) -> float:
        return self.value + _JUST_ABOVE if self.above else self.value

    @property
    def as_lower_end(self) -> str:
        return f">{self.value:g}" if self.above else f"{self.value:g}"

    @property
    def as_upper_end(self) -> str:
        """The end of the class before."""
        return f"≤{self.value:g}" if self.above else f"<{self.value:g}"


@dataclass(frozen=True)
class Classifier:
    """Sorts a variable into `labels`; index len(labels) is "unknown".

    A category's values are already indices. A number's classes begin at `starts`.
    """

    labels: tuple[str, ...]
    starts: tuple[float, ...] | None = None

    @staticmethod
    def of_starts(starts: list[ClassStart], *, open_below: bool) -> "Classifier":
        """With `open_below`, the first class also holds every value below its start."""
        lowest_members = [start.lowest_member for start in starts]
        if open_below:
            lowest_members[0] = -np.inf
        return Classifier(_range_labels(starts), tuple(lowest_members))

    @property
    def size(self) -> int:
        """The number of classes, counting the unknown one."""
        return len(self.labels) + 1

    def member(self, index: Ints) -> Floats:
        """A value that lies in each class."""
        members = np.arange(len(self.labels)) if self.starts is None else np.nan_to_num(self.starts, neginf=0)
        return np.append(members, np.nan)[index]

    def index(self, values: Floats) -> Ints:
        """The class of each value."""
        unknown = len(self.labels)
        if self.starts is None:
            return np.where(np.isnan(values), unknown, values).astype(np.int64)
        found = np.searchsorted(self.starts, values + _SLACK, side="right") - 1
        is_unknown = np.isnan(values) | (found < 0)
        return np.where(is_unknown, unknown, found)


def _range_labels(starts: list[ClassStart]) -> tuple[str, ...]:
    """Such as "<100", "100 to <150" and "150+". Results store them, so they are the same in every language."""
    labels = [f"{start.as_lower_end} to {end.as_upper_end}" for start, end in pairwise(starts)]
    if labels and starts[0].as_lower_end == "0":
        labels[0] = starts[1].as_upper_end
    last = starts[-1]
    labels.append(last.as_lower_end if last.above else f"{last.as_lower_end}+")
    return tuple(labels)
