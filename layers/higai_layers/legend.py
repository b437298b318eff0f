"""Classes and colours, shared by QGIS styles and drawn maps so that the two always agree."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from higai_layers.arrays import Floats, Ints


@dataclass(frozen=True)
class Break:
    """Where the next class begins: at the value, or just above it."""

    value: float
    above: bool = False


@dataclass(frozen=True)
class Legend:
    breaks: tuple[Break, ...]
    labels: tuple[str, ...]
    colours: tuple[str, ...]

    @staticmethod
    def graded(breaks: Sequence[float], colours: Sequence[str], zero_colour: str | None = None) -> "Legend":
        """Classes labelled by their bounds; with `zero_colour`, exactly zero is a class of its own."""
        texts = [
            np.format_float_positional(value, 6, fractional=False, trim="-") if value < 1000 else f"{value:,.0f}"
            for value in breaks
        ]
        labels = (f"< {texts[0]}", *(f"{low} – {high}" for low, high in pairwise(texts)), f"≥ {texts[-1]}")
        if zero_colour is None:
            return Legend(tuple(map(Break, breaks)), labels, tuple(colours))
        return Legend((Break(0, above=True), *map(Break, breaks)), ("0", *labels), (zero_colour, *colours))

    def index(self, values: Floats) -> Ints:
        """Each value's class; one past the last for NaN."""
        starts = [np.nextafter(each.value, np.inf) if each.above else each.value for each in self.breaks]
        return np.where(np.isnan(values), len(self.labels), np.searchsorted(starts, values, side="right"))

    def conditions(self, column: str) -> list[str]:
        """The same classes as SQL conditions on a quoted column."""
        lower = [[f"{column} {'>' if each.above else '>='} {float(each.value)!r}"] for each in self.breaks]
        upper = [[f"{column} {'<=' if each.above else '<'} {float(each.value)!r}"] for each in self.breaks]
        return [" AND ".join(low + high) for low, high in zip([[], *lower], [*upper, []], strict=True)]


def round_breaks(peak: float, count: int = 5) -> list[float]:
    """Breaks from the series 1, 2, 5, 10 …, the last a little below the peak.

    >>> round_breaks(15)
    [0.5, 1.0, 2.0, 5.0, 10.0]
    """
    peak = peak if peak > 0 else 1.0
    top = int(np.floor(np.log10(peak)))
    series = [float(f"{digit}e{power}") for power in range(top - count, top + 1) for digit in (1, 2, 5)]
    return [value for value in series if value <= 0.8 * peak][-count:]
