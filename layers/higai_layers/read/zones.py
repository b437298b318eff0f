"""A zone layer: one row per code, and polygons that do not overlap."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from higai_layers.arrays import Array, Ints
from higai_layers.crs import Extent, Projection
from higai_layers.errors import InputError
from higai_layers.notices import Notices
from higai_layers.overlay import ZoneIndex
from higai_layers.overlay.pieces import STEP_ACROSS_PROJECTIONS_M
from higai_layers.overlay.shapes import extent_of, polygon_parts, polygons_in_lonlat, repair, to_geometries
from higai_layers.read.layer import Layer
from higai_layers.read.table import Table

OUTSIDE = "outside"


@dataclass
class Zones:
    """`codes` and `names` end with the row for what lies outside. Polygons are in longitude and latitude."""

    codes: list[str]
    names: list[str | None]
    polygons: Array
    zone: Ints

    @cached_property
    def index(self) -> ZoneIndex:
        return ZoneIndex(self.polygons, self.zone, len(self.codes) - 1)

    @cached_property
    def geometry(self) -> pa.Array:
        """One multipolygon per code, as WKB; null for the outside."""
        order = np.argsort(self.zone, kind="stable")
        whole = np.full(len(self.codes), None, dtype=object)
        shapely.multipolygons(self.polygons[order], indices=self.zone[order], out=whole)
        # Parts that share an edge make an invalid multipolygon, and show the seam on a map.
        several = np.flatnonzero(np.bincount(self.zone, minlength=len(whole)) > 1)
        whole[several] = repair(whole[several])[0]
        return pa.array(shapely.to_wkb(whole), pa.large_binary())

    @property
    def extent(self) -> Extent:
        return extent_of(self.polygons)


def read_zones(layer: Layer, code: str, name: str | None, notices: Notices) -> Zones:
    assert layer.crs is not None
    batch = layer.whole([layer.name(column) for column in {code, name or code}])
    table, geometries = batch.table, to_geometries(batch.geometry)
    codes = pd.Series(table.texts(code), dtype=object).str.strip()
    table.refuse((codes == OUTSIDE).to_numpy(), code, "is the code kept for what lies in no zone", "Rename it.")
    zone, distinct = pd.factorize(codes.where(codes != ""), sort=True)
    uncoded = zone < 0
    message = f"Polygons with no {code!r} belong to no zone; what lies in them counts as `{OUTSIDE}`."
    notices.add(layer.label, "zones", message, warning=True, count=int(uncoded.sum()), examples=table.rows[uncoded])

    projection = Projection.of(layer.crs)
    geometries[uncoded] = None
    if projection.wkt is not None:
        geometries = polygons_in_lonlat(geometries, projection, STEP_ACROSS_PROJECTIONS_M / projection.metres_per_unit)
    geometries, broken = repair(geometries)
    message = "Invalid polygons were repaired."
    notices.add(layer.label, "repaired", message, count=int(broken.sum()), examples=table.rows[broken])
    polygons, feature = polygon_parts(geometries, np.arange(len(table)))
    if not len(polygons):
        raise InputError(f"{layer.label}: no polygon has a value in {code!r}. Zones must be polygons with codes.")
    bare = np.setdiff1d(np.flatnonzero(~uncoded), feature)
    message = "Features with no polygon hold no assets."
    notices.add(layer.label, "zones", message, warning=True, count=len(bare), examples=table.rows[bare])
    polygons, feature = _without_overlaps(polygons, feature, table, notices)

    names = pd.Series(table.texts(name or code), dtype=object).replace("", None).groupby(zone).first()
    labels = [None if pd.isna(label) else label for label in names.reindex(range(len(distinct)))]
    return Zones([*distinct, OUTSIDE], [*labels, OUTSIDE], polygons, zone[feature].astype(np.int64))


def _without_overlaps(polygons: Array, feature: Ints, table: Table, notices: Notices) -> tuple[Array, Ints]:
    """Where polygons overlap, the one that comes first in the file keeps the ground."""
    earlier, later = shapely.STRtree(polygons).query(polygons)
    pairs = feature[earlier] < feature[later]
    earlier, later = earlier[pairs], later[pairs]
    if not len(later) or shapely.coverage_is_valid(polygons):
        return polygons, feature
    overlapping = shapely.relate_pattern(polygons[earlier], polygons[later], "2********")
    earlier, later = earlier[overlapping], later[overlapping]
    losers = np.unique(feature[later])
    message = "Polygons overlap earlier ones. The earlier polygon keeps the overlap, so nothing is counted twice."
    notices.add(table.label, "zones", message, warning=True, count=len(losers), examples=table.rows[losers])
    trimmed = polygons.copy()
    while len(later):
        # Each round takes one rival from every polygon that still has any.
        now = np.unique(later, return_index=True)[1]
        trimmed[later[now]] = shapely.difference(trimmed[later[now]], polygons[earlier[now]])
        earlier, later = np.delete(earlier, now), np.delete(later, now)
    return polygon_parts(trimmed, feature)
