"""A zone layer: one row per code, and polygons that do not overlap."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from higai_layers.accounts import Fate, Share
from higai_layers.arrays import Array, Bools, Ints
from higai_layers.crs import Extent, Projection
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.overlay import ZoneIndex
from higai_layers.overlay.pieces import STEP_ACROSS_PROJECTIONS_M
from higai_layers.overlay.shapes import (
    extent_of,
    merged_polygons,
    polygon_parts,
    polygons_in_lonlat,
    repair,
    to_geometries,
)
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.table import Table

OUTSIDE = "outside"
# In DE-9IM: the interiors share an area.
_INTERIORS_OVERLAP = "2********"
# An overlap is a speck if it is a small share of both polygons, and is either narrow or small in itself.
_SPECK_SHARE = 0.01
_SPECK_WIDTH_M = 1.0
_SPECK_AREA_M2 = 100.0
# Near enough in both directions to tell a speck.
_METRES_PER_DEGREE = 1e5


@dataclass
class Zones:
    """`codes` and `names` end with the row for what lies outside. Polygons are in longitude and latitude."""

    codes: list[str]
    names: list[str | None]
    polygons: Array
    # Each polygon's index into `codes`.
    zone: Ints
    # Where wards were merged: the code of each one's city, by its own.
    city_of_ward: dict[str, str] = field(default_factory=dict)

    @cached_property
    def index(self) -> ZoneIndex:
        return ZoneIndex(self.polygons, self.zone, len(self.codes) - 1)

    @cached_property
    def geometry(self) -> pa.Array:
        """One multipolygon per code, as WKB; null for the outside."""
        order = np.argsort(self.zone, kind="stable")
        multipolygons = np.full(len(self.codes), None, dtype=object)
        shapely.multipolygons(self.polygons[order], indices=self.zone[order], out=multipolygons)
        # Parts that share an edge make an invalid multipolygon, and show the seam on a map.
        part_counts = np.bincount(self.zone, minlength=len(self.codes))
        with_several_parts = np.flatnonzero(part_counts > 1)
        repaired, _ = repair(multipolygons[with_several_parts])
        multipolygons[with_several_parts] = repaired
        return pa.array(shapely.to_wkb(multipolygons), pa.large_binary())

    @property
    def extent(self) -> Extent:
        return extent_of(self.polygons)


def read_zones(layer: Layer, code: str, name: str | None, notices: Notices) -> Zones:
    """`code` and `name` are columns. Features with the same code make one zone."""
    assert layer.crs is not None
    name = name or code
    batch = layer.whole([layer.name(column) for column in {code, name}])
    table = batch.table
    codes, zone_of_feature = _read_codes(table, code, notices)
    is_coded = zone_of_feature >= 0

    geometries = _valid_geometries(batch, is_coded, Projection.of(layer.crs), notices)
    polygons, feature = polygon_parts(geometries, np.arange(len(table)))
    if not len(polygons):
        fault = Message(
            "zone_layer.no_polygons",
            "no polygon has a value in {column!r}. Zones must be polygons with codes.",
            column=code,
        )
        raise InputError(at(layer.label, fault))
    without_polygon = np.setdiff1d(np.flatnonzero(is_coded), feature)
    message = Message("zone_layer.features_without_polygon", "Features with no polygon hold no assets.")
    _warn(table, without_polygon, message, notices)
    table.account.set(Fate.USED, Share.of(table.rows[np.unique(feature)]))
    table.account.set(Fate.NO_VALUE, Share.of(table.rows[~is_coded]))
    table.account.set(Fate.NO_POSITION, Share.of(table.rows[without_polygon]))
    polygons, feature = _without_overlaps(polygons, feature, table, notices)

    names = _first_names(code_texts(table, name), zone_of_feature, len(codes))
    zone_of_polygon = zone_of_feature[feature].astype(np.int64)
    return Zones(codes=[*codes, OUTSIDE], names=[*names, OUTSIDE], polygons=polygons, zone=zone_of_polygon)


def code_texts(table: Table, column: str) -> list[str]:
    """Codes as trimmed text. One that is stored as a real number keeps all its digits, and gains no ".0"."""
    values = table.column(column)
    if pa.types.is_floating(values.type):
        numbers = values.to_numpy(zero_copy_only=False)
        exact_limit = 2.0 ** (np.finfo(numbers.dtype).nmant + 1)
        problem = Message(
            "zone_layer.rounded_code",
            "{cell} has more digits than a real number holds, so some may be lost. Store the codes as text.",
        )
        table.refuse(np.abs(numbers) > exact_limit, column, problem)
        is_whole = numbers == np.trunc(numbers)
        whole_numbers = pa.array(np.where(is_whole, numbers, 0).astype(np.int64))
        others = pa.array(numbers, from_pandas=True)
        values = pc.if_else(is_whole, whole_numbers.cast(pa.string()), others.cast(pa.string()))
    elif pa.types.is_decimal(values.type):
        values = pc.replace_substring_regex(values.cast(pa.string()), r"\.0*$", "")
    elif pa.types.is_nested(values.type):
        problem = Message("zone_layer.list_as_code", "{cell} is a list. Give each zone one code and one name.")
        table.refuse(values.is_valid().to_numpy(zero_copy_only=False), column, problem)
        return [""] * len(table)
    return pc.utf8_trim_whitespace(values.cast(pa.string())).fill_null("").to_pylist()


def with_text_codes(layer: Layer, code: str) -> Layer:
    """The layer with its codes spelt as the zones' are, so that its other columns can be matched to them."""
    code = layer.name(code)

    def read(size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        for batch in layer.read(size, columns):
            table = batch.table
            if code in table.names:
                table = table.with_column(code, code_texts(table, code))
            yield Batch(table, batch.geometry)

    return replace(layer, read=read)


def _warn(table: Table, features: Ints, message: Message, notices: Notices) -> None:
    notices.add(table.label, "zones", message, warning=True, count=len(features), examples=table.rows[features])


def _read_codes(table: Table, column: str, notices: Notices) -> tuple[list[str], Ints]:
    """The distinct codes, sorted, and each feature's index into them: negative if it has no code."""
    texts = pd.Series(code_texts(table, column), dtype=object)
    problem = Message("zone_layer.reserved_code", "{cell} is the code kept for what lies in no zone. Rename it.")
    table.refuse((texts == OUTSIDE).to_numpy(), column, problem)
    zone_of_feature, codes = pd.factorize(texts.where(texts != ""), sort=True)
    message = Message(
        "zone_layer.polygons_without_code",
        "Polygons with no {column!r} belong to no zone; what lies in them counts as `{outside}`.",
        column=column,
        outside=OUTSIDE,
    )
    _warn(table, np.flatnonzero(zone_of_feature < 0), message, notices)
    return list(codes), zone_of_feature


def _valid_geometries(batch: Batch, is_coded: Bools, projection: Projection, notices: Notices) -> Array:
    """Each feature's geometry, in longitude and latitude; None for those that have no code."""
    geometries = to_geometries(batch.geometry)
    geometries[~is_coded] = None
    if projection.wkt is not None:
        step_in_crs_units = STEP_ACROSS_PROJECTIONS_M / projection.metres_per_unit
        geometries = polygons_in_lonlat(geometries, projection, step_in_crs_units)
    geometries, was_invalid = repair(geometries)
    repaired_rows = batch.table.rows[was_invalid]
    message = Message("zone_layer.repaired", "Invalid polygons were repaired.")
    notices.add(batch.table.label, "repaired", message, count=len(repaired_rows), examples=repaired_rows)
    return geometries


def _first_names(texts: list[str], zone_of_feature: Ints, zone_count: int) -> list[str | None]:
    """For each zone, the first of its features' names that is not blank."""
    feature_names = pd.Series(texts, dtype=object).replace("", None)
    zone_names = feature_names.groupby(zone_of_feature).first().reindex(range(zone_count))
    return [None if pd.isna(name) else name for name in zone_names]


def _without_overlaps(polygons: Array, feature: Ints, table: Table, notices: Notices) -> tuple[Array, Ints]:
    """Where polygons overlap, the one that comes first in the file keeps the ground."""
    # These are pairs of polygons, at first all those whose boxes meet.
    earlier, later = shapely.STRtree(polygons).query(polygons)
    is_in_order = feature[earlier] < feature[later]
    earlier = earlier[is_in_order]
    later = later[is_in_order]
    if not len(later) or shapely.coverage_is_valid(polygons):
        return polygons, feature
    overlaps = shapely.relate_pattern(polygons[earlier], polygons[later], _INTERIORS_OVERLAP)
    earlier = earlier[overlaps]
    later = later[overlaps]
    message = Message(
        "zone_layer.overlaps",
        "Polygons overlap earlier ones. The earlier polygon keeps the overlap, so nothing is counted twice.",
    )
    is_speck = _are_specks(polygons[earlier], polygons[later])
    _warn(table, np.unique(feature[later[~is_speck]]), message, notices)
    with_specks = table.rows[np.unique(feature[later[is_speck]])]
    message = Message("zone_layer.specks", "Specks of overlap between neighbours went to the earlier polygon.")
    notices.add(table.label, "repaired", message, count=len(with_specks), examples=with_specks)
    trimmed = _trimmed(polygons, winners=earlier, losers=later)
    return polygon_parts(trimmed, feature)


def _are_specks(first: Array, second: Array) -> Bools:
    """Which pairs overlap only as neighbours do whose border was drawn twice."""
    overlap = merged_polygons(shapely.intersection(first, second))
    area = shapely.area(overlap)
    smaller_area = np.minimum(shapely.area(first), shapely.area(second))
    area_m2 = area * _METRES_PER_DEGREE**2
    half_perimeter_m = shapely.length(overlap) * _METRES_PER_DEGREE / 2
    is_wide = (area_m2 > _SPECK_WIDTH_M * half_perimeter_m) & (area_m2 > _SPECK_AREA_M2)
    return ~(is_wide | (area > _SPECK_SHARE * smaller_area))


def _trimmed(polygons: Array, *, winners: Ints, losers: Ints) -> Array:
    """The polygons, with each pair's winner cut out of its loser."""
    trimmed = polygons.copy()
    while len(losers):
        # Each round takes one rival from every polygon that still has any.
        round_losers, round_pairs = np.unique(losers, return_index=True)
        round_winners = winners[round_pairs]
        trimmed[round_losers] = shapely.difference(trimmed[round_losers], polygons[round_winners])
        winners = np.delete(winners, round_pairs)
        losers = np.delete(losers, round_pairs)
    return trimmed
