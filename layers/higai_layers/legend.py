"""Classes and colours, shared by QGIS styles and drawn maps so that the two always agree."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from higai_layers.arrays import Floats, Ints

_LABEL_DIGITS = 6
# The last break stays below this share of the peak, so that the top class is not a sliver.
_LAST_BREAK_SHARE = 0.8


@dataclass(frozen=True)
class Break:
    """Where the next class begins: at the value, or just above it."""

    value: float
    above: bool = False

    @property
    def start(self) -> float:
        """The least value of the next class."""
        return np.nextafter(self.value, np.inf) if self.above else self.value

    def sql_before(self, column: str) -> str:
        operator = "<=" if self.above else "<"
        return f"{column} {operator} {float(self.value)!r}"

    def sql_after(self, column: str) -> str:
        operator = ">" if self.above else ">="
        return f"{column} {operator} {float(self.value)!r}"


@dataclass(frozen=True)
class Legend:
    """A label and a colour for each class, and a break between each two classes."""

    breaks: tuple[Break, ...]
    labels: tuple[str, ...]
    colours: tuple[str, ...]

    @staticmethod
    def graded(breaks: Sequence[float], colours: Sequence[str], zero_colour: str | None = None) -> "Legend":
        """Classes labelled by their bounds; with `zero_colour`, exactly zero is a class of its own."""
        starts = tuple(Break(value) for value in breaks)
        labels = _range_labels(breaks)
        if zero_colour is None:
            return Legend(starts, labels, tuple(colours))
        return Legend(
            breaks=(Break(0, above=True), *starts),
            labels=("0", *labels),
            colours=(zero_colour, *colours),
        )

    def index(self, values: Floats) -> Ints:
        """Each value's class; one past the last for NaN."""
        starts = [each.start for each in self.breaks]
        classes = np.searchsorted(starts, values, side="right")
        return np.where(np.isnan(values), len(self.labels), classes)

    def conditions(self, column: str) -> list[str]:
        """The same classes as SQL conditions on a quoted column."""
        conditions = []
        for lower, upper in pairwise([None, *self.breaks, None]):
            tests = []
            if lower is not None:
                tests.append(lower.sql_after(column))
            if upper is not None:
                tests.append(upper.sql_before(column))
            conditions.append(" AND ".join(tests))
        return conditions


def _range_labels(breaks: Sequence[float]) -> tuple[str, ...]:
    texts = [_number_text(value) for value in breaks]
    between = [f"{low} – {high}" for low, high in pairwise(texts)]
    return (f"< {texts[0]}", *between, f"≥ {texts[-1]}")


def _number_text(value: float) -> str:
    if value < 1000:
        return np.format_float_positional(value, precision=_LABEL_DIGITS, fractional=False, trim="-")
    return f"{value:,.0f}"


def round_breaks(peak: float, count: int = 5) -> list[float]:
    """Breaks from the series 1, 2, 5, 10 …, the last a little below the peak.

    >>> round_breaks(15)
    [0.5, 1.0, 2.0, 5.0, 10.0]
    """
    peak = peak if peak > 0 else 1.0
    top_power = int(np.floor(np.log10(peak)))
    series = []
    for power in range(top_power - count, top_power + 1):
        # Read from text, as a product would carry a rounding error.
        series += [float(f"{digit}e{power}") for digit in (1, 2, 5)]
    below_peak = [value for value in series if value <= _LAST_BREAK_SHARE * peak]
    return below_peak[-count:]
