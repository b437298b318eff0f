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
        """All columns but the size. Rows that agree in these can be merged."""
        return [self.feature, *self.keys, *self.zones]

    def take(self, rows: Ints, *, size: Floats | None = None) -> "Parts":
        """These rows, with new sizes if any are given."""
        return Parts(
            feature=self.feature[rows],
            keys=[keys[rows] for keys in self.keys],
            zones=[zone[rows] for zone in self.zones],
            size=self.size[rows] if size is None else size,
        )

    @staticmethod
    def join(many: Sequence["Parts"]) -> "Parts":
        keys_by_grid = zip(*(parts.keys for parts in many), strict=True)
        zones_by_layer = zip(*(parts.zones for parts in many), strict=True)
        return Parts(
            feature=np.concatenate([parts.feature for parts in many]),
            keys=[np.concatenate(keys) for keys in keys_by_grid],
            zones=[np.concatenate(zones) for zones in zones_by_layer],
            size=np.concatenate([parts.size for parts in many]),
        )
