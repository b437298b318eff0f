"""Houses below each slope, counted from a layer of buildings. Each keeps its own position."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from higai.inputs.building_reach import Reach
from higai_layers.accounts import Fate
from higai_layers.arrays import Array, Floats, Ints
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.overlay.inspection import hash_columns, repeats
from higai_layers.overlay.shapes import in_lonlat, repair
from higai_layers.read.layer import BATCH_SIZE, Batch, Layer
from higai_layers.read.names import unique_names


@dataclass(frozen=True)
class Positions:
    """Where each feature's quantity lies, as WKB in longitude and latitude. `rows` are sorted."""

    rows: Ints
    geometry: pa.Array
    # Whether a warning has told of every area whose count is unknown.
    are_gaps_explained: bool

    def of(self, rows: Ints) -> pa.Array:
        return self.geometry.take(np.searchsorted(self.rows, rows))


class CountedAreas(NamedTuple):
    """The areas with one more column, its name, and the buildings of each (or the area itself, if it has none)."""

    layer: Layer
    column: str
    positions: Positions


class _Counted(NamedTuple):
    """Buildings that touch an area: the id of each, the area that it counts for, and its centre."""

    rows: Ints
    area: Ints
    centres: Floats


def count_buildings(
    areas: Layer, all_areas: Batch, severity: Floats, buildings: Layer, subject: str, notices: Notices
) -> CountedAreas:
    """A building counts once, for the area of greatest `severity` that it touches."""
    assert areas.crs
    geometries, _ = repair(in_lonlat(all_areas.geometry, areas.crs))
    is_polygon = shapely.get_dimensions(geometries) == 2
    if not is_polygon.any():
        fault = Message(
            "buildings.no_polygons", "buildings can be counted only in polygons. Buffer the features first."
        )
        raise InputError(at(areas.label, fault))
    polygons = geometries.copy()
    polygons[~is_polygon] = None
    reach = Reach(polygons)
    counter = _Counter(polygons, _worst_first(all_areas, polygons, severity), reach, buildings, subject, notices)
    counted = counter.count_all()
    if not len(counted.rows):
        fault = Message(
            "buildings.none_inside",
            "no building lies in any area of {areas}. Check the CRS of both.",
            areas=areas.label,
        )
        raise InputError(at(buildings.label, fault))

    table = all_areas.table
    counter.note_unreached(table.rows)
    is_unknown = ~is_polygon | reach.is_far
    counts = np.bincount(counted.area, minlength=len(table))
    name = unique_names([*table.names, "buildings"])[-1]
    data = pa.table([*table.data.columns, pa.array(counts, mask=is_unknown)], names=[*table.names, name])
    layer = Layer.in_memory(Batch(replace(table, data=data), all_areas.geometry), areas.crs)
    positions = Positions(*_places(table.rows, geometries, counted), are_gaps_explained=bool(is_polygon.all()))
    return CountedAreas(layer, name, positions)


def _worst_first(areas: Batch, polygons: Array, severity: Floats) -> Ints:
    """Ties go to the smaller area, and then by the geometry itself, so that the order of the rows never matters."""
    by_geometry = pc.rank(areas.geometry, tiebreaker="dense").to_numpy()
    # NaN sorts last, so an area whose attributes are unknown takes only what no other touches.
    return np.lexsort([by_geometry, shapely.area(polygons), -severity])


def _places(rows: Ints, geometries: Array, counted: _Counted) -> tuple[Ints, pa.Array]:
    # Sorted by place too, so that sums do not follow the order of the buildings.
    order = np.lexsort([*counted.centres.T, counted.area])
    places = geometries.copy()
    shapely.multipoints(counted.centres[order], indices=counted.area[order], out=places)
    by_row = np.argsort(rows)
    return rows[by_row], pa.array(shapely.to_wkb(places[by_row], flavor="iso"), pa.large_binary())


def _with_separate_parts(footprints: Array) -> Ints:
    """Parts that touch or overlap are one building."""
    candidates = np.flatnonzero(shapely.get_num_geometries(footprints) > 1)
    merged, _ = repair(footprints[candidates])
    is_points = shapely.get_dimensions(footprints[candidates]) == 0
    merged[is_points] = shapely.extract_unique_points(footprints[candidates[is_points]])
    return candidates[shapely.get_num_geometries(merged) > 1]


@dataclass(frozen=True)
class _Counter:
    polygons: Array
    worst_first: Ints
    reach: Reach
    buildings: Layer
    subject: str
    notices: Notices

    def count_all(self) -> _Counted:
        ranked = self.polygons[self.worst_first]
        shapely.prepare(ranked)
        parts = [self._count(batch, ranked) for batch in self.buildings.read(BATCH_SIZE, [])]
        counted = _Counted(
            rows=np.concatenate([part.rows for part in parts]),
            area=np.concatenate([part.area for part in parts]),
            centres=np.concatenate([part.centres for part in parts]),
        )
        message = Message(
            "buildings.repeated",
            "Buildings of {file} stand exactly where an earlier one does. All were counted: "
            "remove them if they are duplicates.",
            file=self.buildings.label,
        )
        self._note("repeated", message, counted.rows[repeats(hash_columns(*counted.centres.T))], warning=True)
        return counted

    def note_unreached(self, area_rows: Ints) -> None:
        message = Message(
            "buildings.far_from_all",
            "Areas lie about 1 km or more from every building of {file}, so their count is unknown and they were not "
            "assessed. Check that the file covers them. If it does, nobody lives there.",
            file=self.buildings.label,
        )
        self._note("no_quantity", message, area_rows[self.reach.is_far], warning=True)
        message = Message(
            "buildings.past_the_edge",
            "Areas lie beyond the outermost buildings of {file}, and were given none. Check that the file covers them.",
            file=self.buildings.label,
        )
        self._note("unlikely", message, area_rows[self.reach.is_past_the_edge], warning=True)

    def _count(self, batch: Batch, ranked: Array) -> _Counted:
        assert self.buildings.crs
        rows = batch.table.rows
        footprints = in_lonlat(batch.geometry, self.buildings.crs)
        tree = shapely.STRtree(footprints)
        self.reach.add(tree)
        rank, building = tree.query(ranked, predicate="intersects")
        best_rank = np.full(len(batch), len(ranked))
        np.minimum.at(best_rank, building, rank)
        touched_counts = np.bincount(building, minlength=len(batch))
        is_counted = touched_counts > 0
        is_placed = shapely.is_geometry(footprints) & ~shapely.is_empty(footprints)

        account = self.buildings.account
        account.add(Fate.USED, rows[is_counted])
        account.add(Fate.OUTSIDE, rows[is_placed & ~is_counted])
        account.add(Fate.NO_POSITION, rows[~is_placed])
        file = self.buildings.label
        message = Message(
            "buildings.shared_by_worst",
            "Buildings of {file} touch several areas; each was counted once, for the area with the highest rate.",
            file=file,
        )
        self._note("assumed", message, rows[touched_counts > 1])
        message = Message(
            "buildings.no_geometry", "Buildings of {file} have no geometry, and were not counted.", file=file
        )
        self._note("buildings", message, rows[~is_placed], warning=True)
        message = Message(
            "buildings.several_parts",
            "Features of {file} hold several separate points or footprints, and each feature was counted as one "
            "building. If the parts are buildings, split them into single parts.",
            file=file,
        )
        self._note("assumed", message, rows[is_counted][_with_separate_parts(footprints[is_counted])], warning=True)

        centres = shapely.get_coordinates(shapely.centroid(footprints[is_counted]))
        return _Counted(rows[is_counted], self.worst_first[best_rank[is_counted]], centres)

    def _note(self, kind: str, message: Message, rows: Ints, *, warning: bool = False) -> None:
        self.notices.add(self.subject, kind, message, warning=warning, count=len(rows), examples=rows)
