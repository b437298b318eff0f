"""The one opener of values by cell, whether they come as rasters, mesh tables or mesh polygons."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing
from higai_layers.read.mesh_table import MeshTable, merge_cell_values, read_mesh_table
from higai_layers.read.raster import RASTER_SUFFIXES, Raster, RasterValues, open_raster
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table
from higai_layers.surface import Mosaic, Surface


@dataclass(frozen=True)
class SurfaceKeys:
    """What the user has said of where the values and the cells are. None is left to be detected."""

    column: str | None = None
    band: int | str | None = None
    code: str | None = None
    mesh: str | None = None


class ColumnValues(NamedTuple):
    values: Floats
    # Whether each value stands for a class, as 5.75 does for intensity 6弱.
    classed: bool = False


@dataclass(frozen=True)
class ValueRules:
    """What a surface holds. These rules take any number as it is; a subclass converts and checks."""

    name: str
    # The columns that need not be named.
    column_names: Sequence[str] = ()

    @property
    def likely_band(self) -> str:
        """The band that need not be named."""
        return ""

    def read_column(self, table: Table, column: str) -> ColumnValues:
        return ColumnValues(table.numbers(column))

    def checked_raster(self, raster: RasterValues) -> Surface:
        return raster

    def is_classed(self, raster: RasterValues) -> bool:
        return False


@dataclass(frozen=True)
class OpenedSurface:
    """`column` is None for rasters. `remarks` are the comment lines of the first file."""

    surface: Surface
    column: str | None
    remarks: Sequence[str]
    classed: bool


def is_raster(source: Source) -> bool:
    if source.path is None:
        return isinstance(source.data, Raster)
    return source.path.suffix.lower() in RASTER_SUFFIXES


@dataclass
class SurfaceOpener:
    """One file often holds several measures, so an opener reads each table once.

    `likely_level` settles ten-digit mesh codes, if neither the keys nor the file do.
    """

    reading: ReadContext
    likely_level: str | None = None
    _tables: dict[tuple[object, ...], MeshTable] = field(default_factory=dict)

    def open(self, sources: Sequence[Source], keys: SurfaceKeys, rules: ValueRules) -> OpenedSurface:
        """One surface from one or more files, all rasters or all tables, that share a grid."""
        if is_raster(sources[0]):
            return self._from_rasters(sources, keys, rules)
        return self._from_tables(sources, keys, rules)

    def _from_rasters(self, sources: Sequence[Source], keys: SurfaceKeys, rules: ValueRules) -> OpenedSurface:
        rasters = [open_raster(source, keys.band, self.reading, rules.likely_band) for source in sources]
        mosaic = Mosaic([rules.checked_raster(raster) for raster in rasters])
        return OpenedSurface(mosaic, None, rasters[0].remarks, rules.is_classed(rasters[0]))

    def _from_tables(self, sources: Sequence[Source], keys: SurfaceKeys, rules: ValueRules) -> OpenedSurface:
        meshes = [self._mesh_table(source, keys, rules) for source in sources]
        columns = [_value_column(mesh, keys.column, rules) for mesh in meshes]
        parts = [rules.read_column(mesh.table, column) for mesh, column in zip(meshes, columns, strict=True)]
        surface = merge_cell_values(meshes, [part.values for part in parts])
        remarks = [line.removeprefix("# ") for line in meshes[0].table.preamble]
        return OpenedSurface(surface, columns[0], remarks, any(part.classed for part in parts))

    def _mesh_table(self, source: Source, keys: SurfaceKeys, rules: ValueRules) -> MeshTable:
        identity = (source.path, id(source.data), source.layer, str(source.crs), source.encoding, keys.mesh, keys.code)
        if identity not in self._tables:
            hints = [keys.column] if keys.column else rules.column_names
            self._tables[identity] = read_mesh_table(
                source, self.reading, level=keys.mesh, code=keys.code, hints=hints, likely_level=self.likely_level
            )
        return self._tables[identity]


def _value_column(mesh: MeshTable, stated: str | None, rules: ValueRules) -> str:
    table = mesh.table
    column = table.name(stated) if stated else table.optional(*rules.column_names)
    if column is None:
        others = [name for name in table.names if name != mesh.code_name]
        fault = Message(
            "surface.unknown_column",
            "cannot tell which column holds {name}. Set `column` to one of: {columns}.",
            name=rules.name,
            columns=listing(others),
        )
        raise InputError(at(table.label, fault))
    return column
