"""Surfaces in three dimensions, as the ground that they cover."""

import numpy as np
import pyarrow as pa
import shapely

from higai_layers import wkb
from higai_layers.arrays import Array, Ints
from higai_layers.overlay.shapes import merged_polygons, repair, to_geometries


def footprints(geometries: Array) -> Array:
    """Each geometry's faces, seen from above and merged. Walls have no area, and vanish."""
    faces = merged_polygons(shapely.force_2d(geometries))
    merged, _ = repair(faces)
    return merged


def with_footprints(geometry: pa.Array) -> tuple[pa.Array, Ints]:
    """The geometries with each TIN, triangle or polyhedral surface replaced, and the positions of those replaced."""
    surfaces = np.flatnonzero(wkb.holds_kinds(geometry, wkb.SURFACE_KINDS))
    if not len(surfaces):
        return geometry, surfaces
    faces = to_geometries(wkb.surfaces_as_polygons(geometry.take(surfaces)))
    mended = geometry.to_numpy(zero_copy_only=False)
    mended[surfaces] = shapely.to_wkb(footprints(faces), flavor="iso")
    return pa.array(mended, geometry.type), surfaces
