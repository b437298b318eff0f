"""The one opener of values by cell, whether they come as rasters, mesh tables or mesh polygons."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from higai.inputs import census, jshis
from higai.inputs.surface_spec import SurfaceSpec, file_names, is_raster, refuse_idle_keys
from higai_layers.accounts import Fate, Share
from higai_layers.arrays import Bools, Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing
from higai_layers.notices import Notices
from higai_layers.read.cells.mesh_table import MeshTable, merge_rows, read_mesh_table
from higai_layers.read.cells.raster import RasterValues, open_raster
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table
from higai_layers.surface import CellValues, Mosaic, Surface

# These mean "missing" without being named.
_NO_DATA = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0)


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
    nodata: float | None = None
    # Takes what the rules find doubtful or assume.
    notices: Notices = field(default_factory=Notices)

    @property
    def likely_band(self) -> str:
        """The band that need not be named."""
        return ""

    def likely_columns(self, table: Table) -> list[str]:
        """The columns that may hold the values, if none is named."""
        column = table.optional(*self.column_names)
        return [column] if column else []

    def without_marks(self, raw: Floats) -> Floats:
        """NaN for the numbers that mean "missing"."""
        marks = _NO_DATA if self.nodata is None else (*_NO_DATA, self.nodata)
        return np.where(np.isin(raw, marks), np.nan, raw)

    def read_column(self, table: Table, column: str) -> ColumnValues:
        return ColumnValues(self.without_marks(table.numbers(column)))

    def merged(self, tables: Sequence[MeshTable], values: Sequence[Floats]) -> tuple[CellValues, list[Bools]]:
        """One surface; and by table, the rows whose value was taken."""
        return merge_rows(tables, values)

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


class _OpenTable:
    """A mesh table, and what has become of its rows over all the columns read so far."""

    def __init__(self, mesh: MeshTable) -> None:
        self.mesh = mesh
        self._readers_shares = dict(mesh.table.account.shares)
        self._has_value = np.zeros(len(mesh.keys), dtype=bool)
        self._is_used = np.zeros(len(mesh.keys), dtype=bool)

    def claim(self, values: Floats, is_taken: Bools) -> None:
        self._has_value |= ~np.isnan(values)
        self._is_used |= is_taken
        fates = {
            Fate.USED: self._is_used,
            Fate.REPEATED: self._has_value & ~self._is_used,
            Fate.NO_VALUE: ~self._has_value,
        }
        table = self.mesh.table
        for fate, which in fates.items():
            table.account.set(fate, self._readers_shares.get(fate, Share()) + Share.of(table.rows[which]))


@dataclass
class SurfaceOpener:
    """One file often holds several measures, so an opener reads each table once, and claims its rows once.

    `likely_level` settles ten-digit mesh codes, if neither the keys nor the file do. `shared_use` is what the
    reconciliation gives as the use of a table that serves several entries.
    """

    reading: ReadContext
    likely_level: str | None = None
    shared_use: str = ""
    _tables: dict[tuple[object, ...], _OpenTable] = field(default_factory=dict)

    def open_entry(self, spec: SurfaceSpec, sources: Sequence[Source], rules: ValueRules, place: str) -> OpenedSurface:
        """As `open`, with the keys of a settings file. Those that would have no effect are refused."""
        files = file_names(sources)
        refuse_idle_keys(sources, spec.given_keys, files, place)
        opened = self.open(sources, SurfaceKeys(spec.column, spec.band, spec.code, spec.mesh), rules)
        if spec.mesh not in (None, opened.surface.grid.level):
            fault = Message(
                "hazard.off_mesh",
                "{files} does not lie on the {mesh} mesh. Remove `mesh`.",
                files=files,
                mesh=spec.mesh,
            )
            raise InputError(at(place, fault))
        return opened

    def open(self, sources: Sequence[Source], keys: SurfaceKeys, rules: ValueRules) -> OpenedSurface:
        """One surface from one or more files, all rasters or all tables, that share a grid."""
        if is_raster(sources[0]):
            return self._from_rasters(sources, keys, rules)
        return self._from_tables(sources, keys, rules)

    def _from_rasters(self, sources: Sequence[Source], keys: SurfaceKeys, rules: ValueRules) -> OpenedSurface:
        rasters = [open_raster(source, keys.band, self.reading, rules.likely_band) for source in sources]
        grid = rasters[0].grid
        rasters = [raster.on_grid(grid).with_marks(_NO_DATA, rules.nodata) for raster in rasters]
        mosaic = Mosaic([rules.checked_raster(raster) for raster in rasters])
        return OpenedSurface(mosaic, None, rasters[0].remarks, rules.is_classed(rasters[0]))

    def _from_tables(self, sources: Sequence[Source], keys: SurfaceKeys, rules: ValueRules) -> OpenedSurface:
        tables = [self._open_table(source, keys, rules) for source in sources]
        meshes = [table.mesh for table in tables]
        columns = [_value_column(mesh, keys.column, rules) for mesh in meshes]
        parts = [rules.read_column(mesh.table, column) for mesh, column in zip(meshes, columns, strict=True)]
        surface, taken_rows = rules.merged(meshes, [part.values for part in parts])
        for table, part, is_taken in zip(tables, parts, taken_rows, strict=True):
            table.claim(part.values, is_taken)
        remarks = [line.removeprefix("# ") for line in meshes[0].table.preamble]
        return OpenedSurface(surface, columns[0], remarks, any(part.classed for part in parts))

    def _open_table(self, source: Source, keys: SurfaceKeys, rules: ValueRules) -> _OpenTable:
        identity = (source.path, id(source.data), source.layer, str(source.crs), source.encoding, keys.mesh, keys.code)
        if identity in self._tables:
            account = self._tables[identity].mesh.table.account
            account.use = self.shared_use or account.use
            return self._tables[identity]
        mesh = read_mesh_table(
            source,
            self.reading,
            level=keys.mesh,
            code=keys.code,
            hints=[keys.column] if keys.column else rules.column_names,
            likely_level=self.likely_level,
            published_level=published_level,
        )
        self._tables[identity] = _OpenTable(mesh)
        return self._tables[identity]


def published_level(table: Table) -> str | None:
    """What ten-digit codes mean in the table, if it is laid out as a known publisher's."""
    return jshis.MESH_LEVEL if jshis.is_jshis(table) else census.published_level(table)


def _value_column(mesh: MeshTable, stated: str | None, rules: ValueRules) -> str:
    table = mesh.table
    if stated:
        return table.name(stated)
    candidates = rules.likely_columns(table)
    if len(candidates) == 1:
        return candidates[0]
    others = [name for name in table.names if name != mesh.code_name]
    fault = Message(
        "surface.unknown_column",
        "cannot tell which column holds {name}. Set `column` to one of: {columns}.",
        name=rules.name,
        columns=listing(candidates or others),
    )
    raise InputError(at(table.label, fault))
