"""An index of zones: which zone holds a point, and where a line or polygon leaves it."""

import threading
from typing import NamedTuple

import numpy as np
import shapely

from higai_layers.arrays import Array, Bools, Floats, Ints
from higai_layers.mesh import SNAP_DEG
from higai_layers.overlay.borders import NO_LABEL, Borders
from higai_layers.overlay.crossings import border_crossings
from higai_layers.overlay.lattice import Segments
from higai_layers.overlay.runs import require_room
from higai_layers.overlay.shapes import polygon_parts
from higai_layers.overlay.vertices import Vertices

# A point on a border is tested a hair to its north-east, at a slope that no drawn border has.
_NUDGE_LON = SNAP_DEG
_NUDGE_LAT = SNAP_DEG * 1.618033988749895
# If no zone is there, it is tested to the south-west, the south-east and the north-west.
_OTHER_NUDGES = ((-_NUDGE_LON, -_NUDGE_LAT), (_NUDGE_LON, -_NUDGE_LAT), (-_NUDGE_LON, _NUDGE_LAT))
# Prepared geometries build their indexes on first use, which two threads of one worker must not do at once.
_PREPARED = threading.Lock()
_REGIONS_AT_ONCE = 64


class SplitPolygons(NamedTuple):
    """Polygons, each with the polygon that it came from, its zone, and the sign with which its area counts there."""

    polygons: Array
    source: Ints
    zone: Ints
    sign: Floats


class ZoneIndex:
    """Zones 0 to `outside` - 1, from single polygons in longitude and latitude that do not overlap.

    A zone may have several polygons, which are called regions here: `zone` is the zone of each.

    >>> regions = np.array([shapely.box(135, 35, 136, 36), shapely.box(136, 35, 137, 36)])
    >>> index = ZoneIndex(regions, zone=np.array([0, 1]), outside=2)
    >>> index.zone_at(lon=np.array([135.5, 136, 137, 138]), lat=np.full(4, 35.5)).tolist()
    [0, 1, 1, 2]
    """

    def __init__(self, polygons: Array, zone: Ints, outside: int) -> None:
        self.polygons = polygons
        self.zone = zone
        self.outside = outside
        self._borders = Borders(polygons, zone)

    def zone_at(self, lon: Floats, lat: Floats) -> Ints:
        """A shared border belongs to the zone north or east of it; an outer border to its zone."""
        label, near_border = self._borders.label_at(lon + _NUDGE_LON, lat + _NUDGE_LAT)
        retry = near_border[label[near_border] == NO_LABEL]
        for nudge_lon, nudge_lat in _OTHER_NUDGES:
            label[retry], _ = self._borders.label_at(lon[retry] + nudge_lon, lat[retry] + nudge_lat)
            retry = retry[label[retry] == NO_LABEL]
        is_in_zone = (label > NO_LABEL) & (label <= self.outside)
        return np.where(is_in_zone, label - 1, self.outside)

    def crossings(self, lines: Vertices) -> tuple[Ints, Floats]:
        """Segments and fractions at which the lines meet a border, in order along them."""
        return border_crossings(lines, self._borders)

    def split(self, polygons: Array, most_parts: float = np.inf) -> SplitPolygons:
        """Parts of polygons by zone.

        What lies outside is given as the whole polygon minus its parts, which needs no union of zones.
        """
        zone, near_border = self._zone_unless_near_border(polygons)
        region, member, is_inside = self._regions_met(polygons, near_border, most_parts)
        zone[member[is_inside]] = self.zone[region[is_inside]]

        region = region[~is_inside]
        member = member[~is_inside]
        overlaps = shapely.intersection(polygons[member], self.polygons[region])
        parts, pair = polygon_parts(overlaps, np.arange(len(overlaps)))
        part_source = member[pair]
        part_zone = self.zone[region[pair]]
        # Every polygon counts whole. Each part is then added to its zone, and taken from the outside.
        return SplitPolygons(
            polygons=np.concatenate([polygons, parts, parts]),
            source=np.concatenate([np.arange(len(polygons)), part_source, part_source]),
            zone=np.concatenate([zone, part_zone, np.full(len(parts), self.outside)]),
            sign=np.repeat([1.0, 1.0, -1.0], [len(polygons), len(parts), len(parts)]),
        )

    def _zone_unless_near_border(self, polygons: Array) -> tuple[Ints, Ints]:
        """Each polygon's zone, and which polygons are too near a border to tell. Those are given as outside."""
        west, south, east, north = shapely.bounds(polygons).T
        zone = self.zone_at(west, south)
        south_west = self._borders.lattice.position(west, south)
        north_east = self._borders.lattice.position(east, north)
        diagonals = Segments(*south_west, *north_east)
        near_border = np.flatnonzero(self._borders.are_near(diagonals))
        zone[near_border] = self.outside
        return zone, near_border

    def _regions_met(self, polygons: Array, chosen: Ints, most_pairs: float) -> tuple[Ints, Ints, Bools]:
        """Pairs of a region and a chosen polygon that meet, and whether the polygon is wholly inside."""
        with _PREPARED:
            shapely.prepare(self.polygons)
            tree = shapely.STRtree(polygons[chosen])
            region, index = self._pairs(tree, most_pairs)
            member = chosen[index]
            is_inside = shapely.contains_properly(self.polygons[region], polygons[member])
        return region, member, is_inside

    def _pairs(self, tree: shapely.STRtree, most_pairs: float) -> Ints:
        """A row of regions, and one of the tree's polygons that they meet. Asked in steps, so as to stop in time."""
        found = [np.empty((2, 0), dtype=np.int64)]
        pair_count = 0
        for start in range(0, len(self.polygons), _REGIONS_AT_ONCE):
            pairs = tree.query(self.polygons[start : start + _REGIONS_AT_ONCE], predicate="intersects")
            pairs[0] += start
            pair_count += pairs.shape[1]
            require_room(pair_count, most_pairs)
            found.append(pairs)
        return np.concatenate(found, axis=1)
