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
from higai_layers.overlay.runs import require_room
from higai_layers.overlay.vertices import GAP, Vertices
from higai_layers.wkb import LINE_DIMENSION, POINT_DIMENSION, POLYGON_DIMENSION

NO_DIMENSION = -1
_EARTH_GIRTH_M = 4.1e7
_POLE_LAT = 90
# In shapely's numbering, this type and those after it have parts.
_FIRST_MULTI_TYPE = int(shapely.GeometryType.MULTIPOINT)


def _no_ints() -> Ints:
    return np.empty(0, dtype=np.int64)


def _no_vertices() -> Vertices:
    return Vertices([np.empty(0), np.empty(0)], _no_ints())


def _no_polygons() -> Array:
    return np.empty(0, dtype=object)


@dataclass
class Shapes:
    """`dimension` is 0, 1 or 2 per feature, or NO_DIMENSION where the geometry is missing or unusable."""

    projection: Projection
    dimension: Ints
    points: Vertices = field(default_factory=_no_vertices)
    lines: Vertices = field(default_factory=_no_vertices)
    # Single and valid, with the feature of each.
    polygons: Array = field(default_factory=_no_polygons)
    polygon_feature: Ints = field(default_factory=_no_ints)
    # Features whose polygons were not valid.
    repaired: Ints = field(default_factory=_no_ints)
    # Collections whose parts of lower dimension were left out.
    mixed: Ints = field(default_factory=_no_ints)

    @staticmethod
    def from_wkb(geometry: pa.Array, projection: Projection) -> "Shapes":
        """Plain points and lines are read straight from the bytes. Anything else goes through shapely."""
        simple = wkb.simple_coordinates(geometry)
        if simple is None or not _are_all_usable(simple, projection):
            return Shapes.from_geometries(to_geometries(geometry), projection)
        dimension = np.full(len(geometry), simple.dimension)
        feature = np.arange(len(geometry))
        if simple.dimension == POINT_DIMENSION:
            points = Vertices([simple.easting, simple.northing], feature)
            return Shapes(projection, dimension, points=points)
        lines = _line_vertices(simple.easting, simple.northing, simple.vertex_counts, feature)
        return Shapes(projection, dimension, lines=lines)

    @staticmethod
    def from_geometries(geometries: Array, projection: Projection) -> "Shapes":
        usable = _usable_features(geometries, projection)
        parts, feature = explode(geometries[usable], usable)
        # A feature has the highest dimension of its parts, and keeps only the parts of that dimension.
        part_dimension = shapely.get_dimensions(parts).astype(np.int64)
        dimension = np.full(len(geometries), NO_DIMENSION)
        np.maximum.at(dimension, feature, part_dimension)
        is_kept = part_dimension == dimension[feature]
        is_point = is_kept & (part_dimension == POINT_DIMENSION)
        is_line = is_kept & (part_dimension == LINE_DIMENSION)

        # Polygons are repaired as whole features, since their parts may overlap.
        areal = np.flatnonzero(dimension == POLYGON_DIMENSION)
        mended, was_broken = repair(geometries[areal])
        polygons, polygon_feature = polygon_parts(mended, areal)
        return Shapes(
            projection,
            dimension,
            points=_from_points(parts[is_point], feature[is_point]),
            lines=_from_lines(parts[is_line], feature[is_line]),
            polygons=polygons,
            polygon_feature=polygon_feature,
            repaired=areal[was_broken],
            mixed=np.unique(feature[~is_kept]),
        )

    def without(self, unwanted: Bools) -> "Shapes":
        """The same batch, with these features treated as having no geometry."""
        if not unwanted.any():
            return self
        is_point_kept = ~unwanted[self.points.feature]
        is_polygon_kept = ~unwanted[self.polygon_feature]
        line_feature = np.where(unwanted[self.lines.feature], GAP, self.lines.feature)
        return replace(
            self,
            dimension=np.where(unwanted, NO_DIMENSION, self.dimension),
            points=self.points.select(is_point_kept),
            lines=Vertices(self.lines.axes, line_feature),
            polygons=self.polygons[is_polygon_kept],
            polygon_feature=self.polygon_feature[is_polygon_kept],
        )

    def only(self, features: slice) -> "Shapes":
        """A run of the features, numbered from 0, to be cut."""
        start, stop = features.start, features.stop
        if stop - start == len(self.dimension):
            return self
        is_polygon_kept = (self.polygon_feature >= start) & (self.polygon_feature < stop)
        return Shapes(
            self.projection,
            self.dimension[features],
            points=_vertices_of(self.points, features),
            lines=_vertices_of(self.lines, features),
            polygons=self.polygons[is_polygon_kept],
            polygon_feature=self.polygon_feature[is_polygon_kept] - start,
        )


def _vertices_of(vertices: Vertices, features: slice) -> Vertices:
    # The last vertex of a line starts no segment, and belongs to the feature before it.
    owner = np.maximum.accumulate(vertices.feature)
    first, last = np.searchsorted(owner, [features.start, features.stop])
    kept = vertices.select(slice(first, last))
    return Vertices(kept.axes, np.where(kept.feature == GAP, GAP, kept.feature - features.start))


def _are_all_usable(simple: wkb.SimpleCoordinates, projection: Projection) -> bool:
    # A point needs one vertex, and a line two.
    if simple.vertex_counts.min() <= simple.dimension:
        return False
    return bool(_is_plausible(simple.easting, simple.northing, projection).all())


def _usable_features(geometries: Array, projection: Projection) -> Ints:
    """Those that have vertices, all of them plausible."""
    coordinates, feature = shapely.get_coordinates(geometries, return_index=True)
    easting, northing = coordinates.T
    is_usable = np.bincount(feature, minlength=len(geometries)) > 0
    implausible = feature[~_is_plausible(easting, northing, projection)]
    is_usable[implausible] = False
    return np.flatnonzero(is_usable)


def _is_plausible(easting: Floats, northing: Floats, projection: Projection) -> Bools:
    east_reach = _EARTH_GIRTH_M / projection.metres_per_unit
    north_reach = _POLE_LAT if projection.wkt is None else east_reach
    return (np.abs(easting) <= east_reach) & (np.abs(northing) <= north_reach)


def _from_points(points: Array, feature: Ints) -> Vertices:
    easting, northing = shapely.get_coordinates(points).T
    return Vertices([easting, northing], feature)


def _from_lines(lines: Array, feature: Ints) -> Vertices:
    easting, northing = shapely.get_coordinates(lines).T
    return _line_vertices(easting, northing, shapely.get_num_coordinates(lines), feature)


def _line_vertices(easting: Floats, northing: Floats, vertex_counts: Array, feature: Ints) -> Vertices:
    segment_feature = np.repeat(feature, vertex_counts)
    last_vertices = np.cumsum(vertex_counts) - 1
    segment_feature[last_vertices] = GAP
    axes = [np.ascontiguousarray(easting), np.ascontiguousarray(northing)]
    return Vertices(axes, segment_feature)


def to_geometries(geometry: pa.Array) -> Array:
    """Shapely geometries; None for what cannot be read, such as a line of one vertex."""
    with np.errstate(invalid="ignore"):
        return shapely.from_wkb(geometry.to_numpy(zero_copy_only=False), on_invalid="fix")


def in_lonlat(geometry: pa.Array, crs: CRS) -> Array:
    """Shapely geometries in the working CRS, vertex for vertex."""
    projection = Projection.of(crs)
    return shapely.transform(to_geometries(geometry), projection.to_lonlat, interleaved=False)


def extent_of(geometries: Any) -> Extent:
    west, south, east, north = shapely.total_bounds(geometries).tolist()
    return west, south, east, north


def repair(polygons: Array) -> tuple[Array, Bools]:
    """The polygons made valid, and which of them were not."""
    # A collection is valid even if its polygons overlap. A multipolygon of them is not, and so is mended.
    mended = polygons.copy()
    is_collection = shapely.get_type_id(polygons) == shapely.GeometryType.GEOMETRYCOLLECTION
    mended[is_collection] = merged_polygons(polygons[is_collection])
    is_broken = ~shapely.is_valid(mended) & ~shapely.is_missing(mended)
    mended[is_broken] = shapely.make_valid(mended[is_broken], method="structure", keep_collapsed=False)
    return mended, is_broken


def merged_polygons(geometries: Array) -> Array:
    """Each geometry's polygons as one multipolygon, which may not be valid; None if it has none."""
    parts, owner = polygon_parts(geometries, np.arange(len(geometries)))
    multipolygons = np.full(len(geometries), None, dtype=object)
    if len(parts):
        shapely.multipolygons(parts, indices=owner, out=multipolygons)
    return multipolygons


def explode(geometries: Array, owner: Ints) -> tuple[Array, Ints]:
    """Non-empty single parts, however deeply collections nest, and the owner of each."""
    while (shapely.get_type_id(geometries) >= _FIRST_MULTI_TYPE).any():
        geometries, index = shapely.get_parts(geometries, return_index=True)
        owner = owner[index]
    is_filled = shapely.is_geometry(geometries) & ~shapely.is_empty(geometries)
    return geometries[is_filled], owner[is_filled]


def polygon_parts(geometries: Array, owner: Ints) -> tuple[Array, Ints]:
    """As `explode`, leaving out points and lines."""
    parts, owner = explode(geometries, owner)
    is_polygon = shapely.get_dimensions(parts) == POLYGON_DIMENSION
    return parts[is_polygon], owner[is_polygon]


def polygons_in_lonlat(polygons: Array, projection: Projection, step: float, most_steps: float = np.inf) -> Array:
    """Edges stay where they were drawn: those longer than `step` are split before they are transformed."""
    west, south, east, north = shapely.bounds(polygons).T
    is_large = np.maximum(east - west, north - south) > step
    require_room(shapely.length(polygons[is_large]).sum() / step, most_steps)
    polygons = polygons.copy()
    polygons[is_large] = shapely.segmentize(polygons[is_large], step)
    if projection.wkt is None:
        return polygons
    return shapely.transform(polygons, projection.to_lonlat, interleaved=False)
