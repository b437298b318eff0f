"""What the point, line and polygon overlays each produce."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from higai_layers.arrays import Floats, Ints


@dataclass
class Parts:
    """Rows of feature, cell key on each grid, zone in each zone layer, and size."""

    feature: Ints
    keys: list[Ints]
    zones: list[Ints]
    size: Floats

    @property
    def labels(self) -> list[Ints]:
        return [self.feature, *self.keys, *self.zones]

    def take(self, index: Ints, size: Floats) -> "Parts":
        keys, zones = [key[index] for key in self.keys], [zone[index] for zone in self.zones]
        return Parts(self.feature[index], keys, zones, size)

    @staticmethod
    def join(parts: Sequence["Parts"]) -> "Parts":
        return Parts(
            np.concatenate([part.feature for part in parts]),
            [np.concatenate(keys) for keys in zip(*(part.keys for part in parts), strict=True)],
            [np.concatenate(zones) for zones in zip(*(part.zones for part in parts), strict=True)],
            np.concatenate([part.size for part in parts]),
        )
