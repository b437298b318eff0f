"""Amounts by cell, such as people, by which a total is shared out."""

from pathlib import Path

from higai.inputs.sources import FileSpec, MeshLevel
from higai.inputs.surfaces import ColumnValues, SurfaceKeys, SurfaceOpener, ValueRules, is_raster
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.surface import Surface


class WeightsSpec(FileSpec):
    column: str | None = None
    band: int | str | None = None
    code: str | None = None
    mesh: MeshLevel | None = None


class _Amounts(ValueRules):
    def read_column(self, table: Table, column: str) -> ColumnValues:
        amounts = table.numbers(column)
        table.refuse(amounts < 0, column, Message("weights.negative", "{cell} is negative. Give 0 or more."))
        return ColumnValues(amounts)


def read_weights(spec: WeightsSpec, folder: Path, place: str, reading: ReadContext) -> Surface:
    source = spec.source(folder, place)
    if spec.column is None and not is_raster(source):
        raise InputError(at(place, Message("weights.no_column", "`column` is required. Name the column of values.")))
    keys = SurfaceKeys(spec.column, spec.band, spec.code, spec.mesh)
    return SurfaceOpener(reading).open([source], keys, _Amounts("weights")).surface
