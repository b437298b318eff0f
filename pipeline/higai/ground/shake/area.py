"""The cells of an area."""

import re
from pathlib import Path

import numpy as np
import shapely

from higai.ground.cells import cells_around, refuse_too_many_cells
from higai_layers.accounts import Fate
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.crs import Extent, Projection
from higai_layers.errors import InputError
from higai_layers.grid import NO_CELL, Grid, cell_keys, distinct_cells
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.overlay import Shapes, overlay_in_runs
from higai_layers.read.features import open_layer
from higai_layers.read.layer import BATCH_SIZE, Layer
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table

_ONLY_NUMBERS = re.compile(r"[-\d.,\s]+")


def area_cells(area: str, grid: Grid, reading: ReadContext) -> Ints:
    """`area` is west,south,east,north; or a layer, whose polygons (or else whose extent) are covered with a margin."""
    if _ONLY_NUMBERS.fullmatch(area):
        return _box_cells(_parse_box(area), grid)
    path = Path(area)
    layer = open_layer(Source(path.name, path, use="--area"), reading)
    keys = _layer_cells(layer, grid, reading.notices)
    # One more cell all round, since coasts are drawn simply and assets stand just off them.
    row_steps = np.repeat([-1, 0, 1], 3)
    column_steps = np.tile([-1, 0, 1], 3)
    return cells_around(keys, row_steps=row_steps, column_steps=column_steps)


def _layer_cells(layer: Layer, grid: Grid, notices: Notices) -> Ints:
    assert layer.crs is not None
    keys = np.empty(0, dtype=np.int64)
    is_polygon_layer = True
    for batch in layer.read(BATCH_SIZE, []):
        shapes = Shapes.from_wkb(batch.geometry, Projection.of(layer.crs))
        area_m2 = shapely.area(shapes.polygons).sum() * shapes.projection.metres_per_unit**2
        _refuse_too_many(area_m2 / grid.cell_size_m**2)
        sizes = []
        for pieces in overlay_in_runs(shapes, [grid], [], batch.table.place):
            sizes.append(pieces.size)
            keys, _ = distinct_cells(np.concatenate([keys, pieces.cell_keys[0]]))
            _refuse_too_many(len(keys))
        _claim_features(batch.table, np.concatenate(sizes) > 0, notices)
        if not len(shapes.polygons):
            is_polygon_layer = False

    keys = keys[keys != NO_CELL]
    if not len(keys):
        fault = Message("shake.area_without_geometry", "no feature has usable geometry. Give another area.")
        raise InputError(at(layer.label, fault))
    if is_polygon_layer:
        return keys
    return _box_cells(grid.extent(keys), grid)


def _claim_features(table: Table, is_placed: Bools, notices: Notices) -> None:
    table.claim(Fate.USED, is_placed)
    table.claim(Fate.NO_POSITION, ~is_placed)
    rows = table.rows[~is_placed]
    message = Message("shake.area_features_left_out", "Features with no usable geometry are no part of the area.")
    notices.add(table.label, "no_geometry", message, warning=True, count=len(rows), examples=rows)


def _parse_box(text: str) -> Extent:
    fault = Message(
        "shake.not_a_box",
        "The area {text!r} is not west,south,east,north in degrees. Write it as 138.2,34.7,138.4,34.95.",
        text=text,
    )
    parts = text.replace(",", " ").split()
    try:
        west, south, east, north = [float(part) for part in parts]
    except ValueError:
        raise InputError(fault) from None
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise InputError(fault)
    return west, south, east, north


def _box_cells(box: Extent, grid: Grid) -> Ints:
    west, south, east, north = box
    column_ends, row_ends = grid.position(np.array([west, east]), np.array([south, north]))
    width_cells = column_ends[1] - column_ends[0]
    height_cells = row_ends[1] - row_ends[0]
    _refuse_too_many(width_cells * height_cells)

    column_snap, row_snap = grid.snap
    columns = _cells_between(column_ends, column_snap)
    rows = _cells_between(row_ends, row_snap)
    return cell_keys(rows[:, None], columns).ravel()


def _cells_between(ends: Floats, snap: float) -> Floats:
    """The rows or columns that a span reaches into by more than the snapping distance."""
    low, high = ends
    return np.arange(np.floor(low + snap), np.ceil(high - snap))


def _refuse_too_many(count: float) -> None:
    refuse_too_many_cells(
        count,
        cause=Message("shake.the_area", "The area"),
        remedy=Message("shake.smaller_area", "Take a smaller area or a coarser mesh."),
    )
