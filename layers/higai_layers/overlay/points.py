"""Points placed in cells and zones."""

from collections.abc import Sequence

import numpy as np

from higai_layers.crs import Projection
from higai_layers.grid import Grid
from higai_layers.overlay.parts import Parts
from higai_layers.overlay.vertices import Vertices
from higai_layers.overlay.zones import ZoneIndex


def place_points(points: Vertices, projection: Projection, grids: Sequence[Grid], zones: Sequence[ZoneIndex]) -> Parts:
    """A part of size 1 for each point that its projection reaches."""
    lon, lat = projection.to_lonlat(*points.axes)
    is_placed = np.isfinite(lon + lat)
    lon = lon[is_placed]
    lat = lat[is_placed]
    return Parts(
        keys=[grid.keys_at(lon, lat) for grid in grids],
        zones=[index.zone_at(lon, lat) for index in zones],
        feature=points.feature[is_placed],
        size=np.ones(len(lon)),
    )
