"""A batch of geometries sorted into points, lines and polygons, in the layer's own coordinates."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import shapely
from pyproj import CRS

from higai_layers import wkb
from higai_layers.arrays import Array, Bools, Floats, Ints
from higai_layers.crs import Extent, Projection
from higai_layers.overlay.vertices import GAP, Vertices

_EARTH_GIRTH_M = 4.1e7
_FIRST_MULTI_TYPE = 4


def _no_ints() -> Ints:
    return np.empty(0, dtype=np.int64)


def _no_path() -> Vertices:
    return Vertices([np.empty(0), np.empty(0)], _no_ints())


@dataclass
class Shapes:
    """`dimension` is 0, 1 or 2 per feature, or -1 where the geometry is missing or unusable."""

    projection: Projection
    dimension: Ints
    points: Vertices = field(default_factory=_no_path)
    lines: Vertices = field(default_factory=_no_path)
    polygons: Array = field(default_factory=lambda: np.empty(0, dtype=object))
    polygon_feature: Ints = field(default_factory=_no_ints)
    repaired: Ints = field(default_factory=_no_ints)
    # Collections whose parts of lower dimension were left out.
    mixed: Ints = field(default_factory=_no_ints)

    @staticmethod
    def from_wkb(geometry: pa.Array, projection: Projection) -> "Shapes":
        simple = wkb.simple_coordinates(geometry)
        if simple:
            easting, northing, counts, dimension = simple
            if counts.min() > dimension and _plausible(easting, northing, projection).all():
                shapes = Shapes(projection, np.full(len(geometry), dimension))
                feature = np.arange(len(geometry))
                if dimension:
                    shapes.lines = _lines(easting, northing, counts, feature)
                else:
                    shapes.points = Vertices([easting, northing], feature)
                return shapes
        return Shapes.from_geometries(to_geometries(geometry), projection)

    @staticmethod
    def from_geometries(geometries: Array, projection: Projection) -> "Shapes":
        coordinates, owner = shapely.get_coordinates(geometries, return_index=True)
        usable = np.bincount(owner, minlength=len(geometries)) > 0
        usable[owner[~_plausible(coordinates[:, 0], coordinates[:, 1], projection)]] = False
        parts, feature = explode(geometries[usable], np.flatnonzero(usable))
        kinds = shapely.get_dimensions(parts).astype(np.int64)
        shapes = Shapes(projection, np.full(len(geometries), -1))
        np.maximum.at(shapes.dimension, feature, kinds)
        leading = kinds == shapes.dimension[feature]
        shapes.mixed = np.unique(feature[~leading])

        chosen = leading & (kinds == 0)
        shapes.points = Vertices(list(shapely.get_coordinates(parts[chosen]).T), feature[chosen])
        chosen = leading & (kinds == 1)
        easting, northing = shapely.get_coordinates(parts[chosen]).T
        shapes.lines = _lines(easting, northing, shapely.get_num_coordinates(parts[chosen]), feature[chosen])
        areal = np.flatnonzero(shapes.dimension == 2)
        mended, broken = repair(geometries[areal])
        shapes.repaired = areal[broken]
        shapes.polygons, shapes.polygon_feature = polygon_parts(mended, areal)
        return shapes

    def without(self, unwanted: Bools) -> "Shapes":
        """The same batch, with these features treated as having no geometry."""
        if not unwanted.any():
            return self
        owner = self.lines.feature
        kept = ~unwanted[self.polygon_feature]
        return replace(
            self,
            dimension=np.where(unwanted, -1, self.dimension),
            points=self.points.select(~unwanted[self.points.feature]),
            lines=Vertices(self.lines.axes, np.where(unwanted[owner], GAP, owner)),
            polygons=self.polygons[kept],
            polygon_feature=self.polygon_feature[kept],
        )


def to_geometries(geometry: pa.Array) -> Array:
    """Shapely geometries; None for what cannot be read, such as a line of one vertex."""
    with np.errstate(invalid="ignore"):
        return shapely.from_wkb(geometry.to_numpy(zero_copy_only=False), on_invalid="fix")


def in_lonlat(geometry: pa.Array, crs: CRS) -> Array:
    """Shapely geometries in the working CRS, vertex for vertex."""
    return shapely.transform(to_geometries(geometry), Projection.of(crs).to_lonlat, interleaved=False)


def extent_of(geometries: Any) -> Extent:
    west, south, east, north = shapely.total_bounds(geometries).tolist()
    return west, south, east, north


def repair(polygons: Array) -> tuple[Array, Bools]:
    broken = ~shapely.is_valid(polygons) & ~shapely.is_missing(polygons)
    mended = polygons.copy()
    mended[broken] = shapely.make_valid(polygons[broken], method="structure", keep_collapsed=False)
    return mended, broken


def explode(geometries: Array, owner: Ints) -> tuple[Array, Ints]:
    """Non-empty single parts, however deeply collections nest, and the owner of each."""
    while (shapely.get_type_id(geometries) >= _FIRST_MULTI_TYPE).any():
        geometries, index = shapely.get_parts(geometries, return_index=True)
        owner = owner[index]
    filled = shapely.is_geometry(geometries) & ~shapely.is_empty(geometries)
    return geometries[filled], owner[filled]


def polygon_parts(geometries: Array, owner: Ints) -> tuple[Array, Ints]:
    parts, owner = explode(geometries, owner)
    areal = shapely.get_dimensions(parts) == 2
    return parts[areal], owner[areal]


def polygons_in_lonlat(polygons: Array, projection: Projection, step: float) -> Array:
    """Edges stay where they were drawn: long ones are split before they are transformed."""
    west, south, east, north = shapely.bounds(polygons).T
    large = np.maximum(east - west, north - south) > step
    polygons = polygons.copy()
    polygons[large] = shapely.segmentize(polygons[large], step)
    if projection.wkt is None:
        return polygons
    return shapely.transform(polygons, projection.to_lonlat, interleaved=False)


def _plausible(easting: Floats, northing: Floats, projection: Projection) -> Bools:
    reach = _EARTH_GIRTH_M / projection.metres_per_unit
    return (np.abs(easting) <= reach) & (np.abs(northing) <= (90 if projection.wkt is None else reach))


def _lines(easting: Floats, northing: Floats, counts: Array, feature: Ints) -> Vertices:
    owner = np.repeat(feature, counts)
    owner[np.cumsum(counts) - 1] = GAP
    return Vertices([np.ascontiguousarray(easting), np.ascontiguousarray(northing)], owner)
