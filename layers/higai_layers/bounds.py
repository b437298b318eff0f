"""The range that a number must lie in, whether it is an argument, a cell of a table or an attribute."""

import math
from dataclasses import dataclass

from higai_layers.arrays import Bools, Floats
from higai_layers.messages import Message


@dataclass(frozen=True)
class Bounds:
    """From `least` to `most`. With `above`, the least value itself is excluded."""

    least: float = 0.0
    most: float = math.inf
    above: bool = False

    def excludes(self, values: Floats) -> Bools:
        """Which values are out of range or infinite. NaN stands for unknown, and passes."""
        too_low = values <= self.least if self.above else values < self.least
        too_high = values > self.most
        return too_low | too_high | (abs(values) == math.inf)

    def rule(self) -> Message:
        """The remedy for a value out of range.

        >>> print(Bounds(0, 90, above=True).rule())
        It must be above 0 and at most 90.
        """
        least = self.least
        most = self.most
        if least == -math.inf and most == math.inf:
            return Message("bounds.finite", "It must be finite.")
        if least == -math.inf:
            return Message("bounds.at_most", "It must be at most {most:g}.", most=most)
        if most == math.inf and self.above:
            return Message("bounds.above", "It must be above {least:g}.", least=least)
        if most == math.inf:
            return Message("bounds.at_least", "It must be at least {least:g}.", least=least)
        if self.above:
            return Message(
                "bounds.above_to", "It must be above {least:g} and at most {most:g}.", least=least, most=most
            )
        return Message("bounds.from_to", "It must be from {least:g} to {most:g}.", least=least, most=most)
