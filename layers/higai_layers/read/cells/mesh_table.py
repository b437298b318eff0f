"""Tables whose rows are mesh cells, from mesh codes or from mesh polygons."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from higai_layers.arrays import Array, Bools, Floats, Ints
from higai_layers.crs import Projection, note_datum_shift, parse_crs
from higai_layers.errors import InputError
from higai_layers.grid import Grid
from higai_layers.messages import Message, all_of, at
from higai_layers.read.cells.mesh_50m import own_cells
from higai_layers.read.cells.mesh_codes import (
    CODE_NAMES,
    FINE_LEVELS,
    code_column,
    possible_levels,
    read_cells,
    read_codes,
    require_code_column,
)
from higai_layers.read.cells.mesh_polygons import cells_of_polygons, datum_of
from higai_layers.read.features import is_table, open_layer, open_table
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table
from higai_layers.surface import CellValues

# How a table states its level, in a comment above the header.
_LEVEL_COMMENT = "# mesh = "


@dataclass
class MeshTable:
    """A table whose rows are cells."""

    table: Table
    grid: Grid
    keys: Ints
    code_name: str | None
    # Whether the rows are polygons.
    is_drawn: bool = False


def read_mesh_table(
    source: Source,
    reading: ReadContext,
    *,
    level: str | None,
    code: str | None,
    hints: Sequence[str] = (),
    likely_level: str | None = None,
    published_level: Callable[[Table], str | None] | None = None,
    choose_rows: Callable[[Table, str], Bools] | None = None,
) -> MeshTable:
    """If neither `level` nor the file itself settles ten-digit codes, `published_level` may know the table's layout.

    Failing that, they are of `likely_level`. `choose_rows` is given a table and its column of codes, before any
    code is checked.
    """
    if not is_table(source):
        return _from_polygons(source, reading, level=level, code=code)
    code_hints = [code] if code else CODE_NAMES
    table = open_table(source, reading, [*hints, *code_hints])
    code_name = require_code_column(table, code)
    if choose_rows:
        table = table.take(choose_rows(table, code_name))
    own_level = _level_in_preamble(table)
    _refuse_other_level(table, stated=level, own=own_level)
    level = level or own_level
    if published_level:
        likely_level = published_level(table) or likely_level
    if level is None and likely_level and likely_level in possible_levels(read_codes(table, code_name)):
        level = likely_level
    # Only higai states a level, so such a file's codes follow its convention.
    known_50m_keys = own_cells(read_codes(table, code_name))[0] if own_level == "50m" else None
    keys, level = read_cells(table, code_name, level, reading.notices, known_50m_keys)
    grid = Grid.jis(level)
    if source.crs is not None:
        datum = datum_of(parse_crs(source.crs, table.label))
        lon, lat = grid.centres(keys[:1])
        note_datum_shift(datum, lon[0], lat[0], table.label, reading.notices)
        grid = Grid.jis(level, Projection.of(datum))
    return MeshTable(table, grid, keys, code_name)


def _level_in_preamble(table: Table) -> str | None:
    for line in table.preamble:
        if line.startswith(_LEVEL_COMMENT):
            return line.split()[-1]
    return None


def _refuse_other_level(table: Table, *, stated: str | None, own: str | None) -> None:
    if stated and own in FINE_LEVELS and stated != own:
        fault = Message(
            "mesh_table.other_level",
            "the file says that its mesh is {own}, but `mesh` is {stated}. Remove `mesh`.",
            own=own,
            stated=stated,
        )
        raise InputError(at(table.label, fault))


def _from_polygons(source: Source, reading: ReadContext, *, level: str | None, code: str | None) -> MeshTable:
    layer = open_layer(source, reading)
    assert layer.crs is not None
    batch = layer.whole()
    grid, keys = cells_of_polygons(batch, layer.crs, reading.notices, level=level, code=code)
    return MeshTable(batch.table, grid, keys, code_name=code_column(batch.table, code), is_drawn=True)


def merge_cell_values(tables: Sequence[MeshTable], values: Sequence[Floats]) -> CellValues:
    """One surface from one or more tables. A cell may be repeated, but not with another value."""
    surface, _ = merge_rows(tables, values)
    return surface


def merge_rows(tables: Sequence[MeshTable], values: Sequence[Floats]) -> tuple[CellValues, list[Bools]]:
    """As `merge_cell_values`; and by table, the rows whose value was taken."""
    label = tables[0].table.label
    grid = common_grid(tables)
    keys = np.concatenate([table.keys for table in tables])
    merged = np.concatenate(values)
    require_values(merged, label)
    is_taken = np.zeros(len(keys), dtype=bool)
    order = np.argsort(keys, kind="stable")
    # A blank is no rival to a value, as where two sheets of a map meet.
    order = order[~np.isnan(merged[order])]
    keys = keys[order]
    merged = merged[order]

    is_repeated = keys[1:] == keys[:-1]
    clashes = np.flatnonzero(is_repeated & (merged[1:] != merged[:-1]))
    if len(clashes):
        first = clashes[0]
        second = first + 1
        places = [_place_in(tables, order[first]), _place_in(tables, order[second])]
        fault = Message(
            "mesh_table.two_values",
            "{mesh_cell} has two values, {first:g} and {second:g} ({count:,} such clashes in all). "
            "Keep one row for each cell.",
            mesh_cell=grid.name_cell(keys[first]),
            first=merged[first],
            second=merged[second],
            count=len(clashes),
        )
        raise InputError(at(all_of(places), fault))
    is_new = np.concatenate([[True], ~is_repeated])
    is_taken[order[is_new]] = True
    return CellValues(label, grid, keys[is_new], merged[is_new]), split_by_table(tables, is_taken)


def require_values(values: Floats, label: str) -> None:
    if np.isnan(values).all():
        fault = Message("mesh_table.no_values", "the column holds no values. Check `column`.")
        raise InputError(at(label, fault))


def split_by_table(tables: Sequence[MeshTable], by_row: Array) -> list[Array]:
    """Each table's part of an array that runs through them one after another."""
    ends = np.cumsum([len(table.keys) for table in tables])
    return np.split(by_row, ends[:-1])


def common_grid(tables: Sequence[MeshTable]) -> Grid:
    first = tables[0]
    for other in tables[1:]:
        if other.grid != first.grid:
            fault = Message(
                "mesh_table.different_meshes",
                "{other} ({other_level}) and {first} ({first_level}) are on different meshes. "
                "The files of one entry must share one mesh and datum.",
                other=other.table.label,
                other_level=other.grid.level,
                first=first.table.label,
                first_level=first.grid.level,
            )
            raise InputError(fault)
    return first.grid


def _place_in(tables: Sequence[MeshTable], index: int) -> Message:
    """The file and row at this index, counting through the tables one after another."""
    lengths = [len(table.keys) for table in tables]
    starts = np.cumsum([0, *lengths])
    owner = int(np.searchsorted(starts, index, side="right")) - 1
    return tables[owner].table.place(index - starts[owner])
