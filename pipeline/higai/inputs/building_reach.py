"""Whether a layer of buildings reaches the areas in which it has none."""

import numpy as np
import shapely

from higai_layers.arrays import Array, Bools

# About 1 km, the side of one of PLATEAU's files; and a quarter of that.
_FAR_DEG = 0.01
_NEAR_DEG = _FAR_DEG / 4


class Reach:
    """Gathered batch by batch. All geometry is in longitude and latitude."""

    def __init__(self, areas: Array) -> None:
        self._areas = areas
        self._distance_deg = np.full(len(areas), np.inf)
        self._bounds: list[Array] = []

    def add(self, buildings: shapely.STRtree) -> None:
        if not len(buildings):
            return
        self._bounds.append(shapely.total_bounds(buildings.geometries))
        in_doubt = np.flatnonzero(self._distance_deg > _NEAR_DEG)
        (area, _), distance_deg = buildings.query_nearest(
            self._areas[in_doubt], max_distance=_FAR_DEG, return_distance=True, all_matches=False
        )
        np.minimum.at(self._distance_deg, in_doubt[area], distance_deg)

    @property
    def is_far(self) -> Bools:
        """From every building."""
        return shapely.is_geometry(self._areas) & (self._distance_deg > _FAR_DEG)

    @property
    def is_past_the_edge(self) -> Bools:
        """Not far, but clearly beyond the box that holds the buildings."""
        west, south, east, north = np.transpose(self._bounds)
        extent = shapely.box(west.min(), south.min(), east.max(), north.max())
        return ~self.is_far & (shapely.distance(self._areas, extent) > _NEAR_DEG)
