"""The cells of an area."""

import re
from pathlib import Path

import numpy as np
import shapely

from higai_layers import limits
from higai_layers.arrays import Ints
from higai_layers.crs import Projection
from higai_layers.errors import InputError
from higai_layers.grid import NO_CELL, Grid, cell_keys, distinct_cells, rows_and_columns
from higai_layers.overlay import Shapes, overlay
from higai_layers.read.features import open_layer
from higai_layers.read.layer import BATCH_SIZE
from higai_layers.read.source import ReadContext, Source


def area_cells(area: str, grid: Grid, reading: ReadContext) -> Ints:
    """`area` is west,south,east,north; or a layer, whose polygons (or else whose extent) are covered with a margin."""
    if re.fullmatch(r"[-\d.,\s]+", area):
        return _box_cells(_parse_box(area), grid)
    layer = open_layer(Source(Path(area).name, Path(area)), reading)
    assert layer.crs is not None
    found, areal = [], True
    for batch in layer.read(BATCH_SIZE, []):
        shapes = Shapes.from_wkb(batch.geometry, Projection.of(layer.crs))
        found_m2 = shapely.area(shapes.polygons).sum() * shapes.projection.metres_per_unit**2
        _refuse_too_many(found_m2 / grid.cell_size_m**2)
        found.append(overlay(shapes, [grid], []).cell_keys[0])
        areal &= bool(len(shapes.polygons))
    keys = np.concatenate(found)
    keys = keys[keys != NO_CELL]
    if not len(keys):
        raise InputError(f"{layer.label}: no feature has usable geometry. Give another area.")
    # One more cell all round, since coasts are drawn simply and assets stand just off them.
    row, column = rows_and_columns(keys if areal else _box_cells(grid.extent(keys), grid))
    step_row, step_column = np.indices((3, 3)).reshape(2, -1) - 1
    return distinct_cells(cell_keys(row[:, None] + step_row, column[:, None] + step_column).ravel())[0]


def _parse_box(text: str) -> tuple[float, ...]:
    try:
        west, south, east, north = (float(part) for part in text.replace(",", " ").split())
        if -180 <= west < east <= 180 and -90 <= south < north <= 90:
            return west, south, east, north
    except ValueError:
        pass
    raise InputError(f"The area {text!r} is not west,south,east,north in degrees. Write it as 138.2,34.7,138.4,34.95.")


def _box_cells(box: tuple[float, ...], grid: Grid) -> Ints:
    (west, east), (south, north) = grid.position(np.array(box[::2]), np.array(box[1::2]))
    _refuse_too_many((east - west) * (north - south))
    columns, rows = (
        np.arange(np.floor(low + snap), np.ceil(high - snap))
        for low, high, snap in zip((west, south), (east, north), grid.snap, strict=True)
    )
    return cell_keys(rows[:, None], columns).ravel()


def _refuse_too_many(cells: float) -> None:
    limits.refuse_over(cells, limits.MADE_CELLS, "The area", "cells", "Take a smaller area or a coarser mesh.")
