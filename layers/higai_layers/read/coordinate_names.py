"""Which of a table's columns hold its coordinates, going by their names."""

import re
from itertools import product

from higai_layers.read.names import fold
from higai_layers.read.table import Table

_LATITUDE = ("緯度", "latitude", "lat", "北緯")
_LONGITUDE = ("経度", "longitude", "lon", "lng", "long", "東経")
_EASTING = ("easting", "east")
_NORTHING = ("northing", "north")
_X = ("x", "x座標", "座標x", "point_x")
_Y = ("y", "y座標", "座標y", "point_y")
_WKT = ("wkt", "geometry", "geom", "wkt_geom", "the_geom")
# In order of preference.
_PAIRS = ((_LONGITUDE, _LATITUDE), (_EASTING, _NORTHING), (_X, _Y))
_AXES = (*_LATITUDE, *_LONGITUDE, *_EASTING, *_NORTHING, *_X, *_Y)
# What marks the start of a line, and what its end, before or after the name of an axis.
_ENDS = (
    ("始点", "終点"),
    ("起点", "終点"),
    ("始点側", "終点側"),
    ("起点側", "終点側"),
    ("始端", "終端"),
    ("開始", "終了"),
    ("上流", "下流"),
    ("上流側", "下流側"),
    ("start", "end"),
    ("begin", "end"),
    ("from", "to"),
    ("1", "2"),
)
_THIRD_VERTEX = "3"
_REMARK = re.compile(r"[(\[].*")
_LAST_REMARK = re.compile(r"[(\[][^(\[]*$")
_PUNCTUATION = re.compile(r"[\W_]")


def _marked(axes: tuple[str, ...], mark: str) -> list[str]:
    return [mark + axis for axis in axes] + [axis + mark for axis in axes]


_END_NAMES = [name for ends in _ENDS for mark in ends for name in _marked(_AXES, mark)]
COORDINATE_NAMES = (*_AXES, *_WKT, *dict.fromkeys(_END_NAMES))


def coordinate_columns(table: Table) -> tuple[str, ...]:
    """The WKT column; or a point's two columns, the likely easting first; or a line's four; or nothing."""
    wkt_name = _named(table, _WKT)
    pairs = [(_named(table, east), _named(table, north)) for east, north in _PAIRS]
    if wkt_name:
        return (wkt_name,)
    for east_name, north_name in pairs:
        if east_name and north_name:
            return east_name, north_name
    return line_columns(table)


def _named(table: Table, spellings: tuple[str, ...]) -> str | None:
    """A column with one of these names, perhaps followed by a remark in brackets: 緯度(世界測地系)."""
    plain = table.optional(*spellings)
    if plain:
        return plain
    remarked = [name for name in table.names if _REMARK.sub("", fold(name)) in spellings]
    return remarked[0] if len(remarked) == 1 else None


def line_columns(table: Table) -> tuple[str, ...]:
    """The likely easting and northing of a line's start, then those of its end; or nothing."""
    columns_by_name: dict[str, set[str]] = {}
    for column in table.names:
        for name in _bare_names(column):
            columns_by_name.setdefault(name, set()).add(column)

    def columns_of(axis: tuple[str, ...], mark: str) -> list[str]:
        names = {_PUNCTUATION.sub("", name) for name in _marked(axis, mark)}
        return [column for name in names for column in columns_by_name.get(name, ())]

    for axes, ends in product(_PAIRS, _ENDS):
        found = [columns_of(axis, mark) for mark, axis in product(ends, axes)]
        # With X3 as well, the first two vertices are not the whole shape.
        has_more_vertices = ends[0].isdigit() and columns_of(axes[0], _THIRD_VERTEX)
        if all(len(columns) == 1 for columns in found) and not has_more_vertices:
            return tuple(columns[0] for columns in found)
    return ()


def _bare_names(column: str) -> set[str]:
    """With and without its last brackets, which may hold the end, as in 緯度(始点), or a mere remark."""
    folded = fold(column)
    names = {_PUNCTUATION.sub("", name) for name in (folded, _LAST_REMARK.sub("", folded))}
    # A heading merged over two others, as 始点座標 over 緯度 and 経度.
    return names | {name.replace("座標", "", 1) for name in names if not name.endswith(("x", "y", "座標"))}
