"""Amounts by cell, such as people, by which a total is shared out."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import model_validator

from higai.inputs import census
from higai.inputs.amount_coverage import NEGLIGIBLE_SHARE, Coverage
from higai.inputs.surface_spec import Paths, SurfaceSpec, is_raster
from higai.inputs.surfaces import ColumnValues, SurfaceOpener, ValueRules
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, sentences
from higai_layers.notices import Notices
from higai_layers.read.cells.mesh_amounts import add_cell_amounts
from higai_layers.read.cells.mesh_table import MeshTable
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table
from higai_layers.read.zones import Zones
from higai_layers.surface import CellValues, Surface


class WeightsSpec(SurfaceSpec):
    path: Paths = None

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, content: Any) -> Any:
        return {"path": content} if isinstance(content, str | Path | list) else content

    @model_validator(mode="after")
    def _one_origin(self) -> "WeightsSpec":
        if bool(self.path) == (self.data is not None):
            raise InputError(Message("source.one_origin", "give `path` (or, in code, `data`), and only one of them."))
        return self

    def sources(self, folder: Path, place: str, notices: Notices) -> list[Source]:
        return self.sources_at(self.path or [], folder, place, notices)


class Amounts(ValueRules):
    """Values that add up where a cell is listed twice."""

    def read_column(self, table: Table, column: str) -> ColumnValues:
        table, is_secret = census.without_marks(table, column)
        amounts = self.without_marks(table.numbers(column))
        fault = Message(
            "weights.negative", "{cell} is negative. Give 0 or more, or set `nodata` if it marks a missing value."
        )
        table.refuse(amounts < 0, column, fault)
        message = Message(
            "weights.secret",
            "The census keeps {column!r} secret in some cells, and counts it in a cell nearby. It was left there.",
            column=column,
        )
        self.notices.add(table.label, "assumed", message, count=int(is_secret.sum()), examples=table.rows[is_secret])
        return ColumnValues(np.where(is_secret, 0, amounts))

    def merged(self, tables: Sequence[MeshTable], values: Sequence[Floats]) -> tuple[CellValues, list[Bools]]:
        return add_cell_amounts(tables, values, self.notices)


def read_amounts(spec: WeightsSpec, rules: Amounts, folder: Path, place: str, reading: ReadContext) -> Surface:
    sources = spec.sources(folder, place, reading.notices)
    if spec.column is None and not any(is_raster(source) for source in sources):
        raise InputError(at(place, Message("weights.no_column", "`column` is required. Name the column of values.")))
    return SurfaceOpener(reading).open_entry(spec, sources, rules, place).surface


def read_weights(
    spec: WeightsSpec,
    folder: Path,
    place: str,
    reading: ReadContext,
    zones: Zones | None = None,
    zone_of_row: Ints | None = None,
) -> Surface:
    """Warns of `zones` that the weights cover only in part; given `zone_of_row`, only of those that have a total."""
    rules = Amounts("weights", nodata=spec.nodata, notices=reading.notices)
    weights = read_amounts(spec, rules, folder, place, reading)
    if zones is not None:
        numbers = np.arange(len(zones.codes))
        if zone_of_row is not None:
            numbers = np.intersect1d(numbers, zone_of_row)
        _note_partly_covered(weights, zones, numbers, reading.notices)
    return weights


def _note_partly_covered(weights: Surface, zones: Zones, numbers: Ints, notices: Notices) -> None:
    """A zone with no weight at all is unassessed, and is reported as such."""
    if not len(numbers):
        return
    coverage = Coverage.of(weights, zones.geometry.take(numbers))
    is_partly_covered = coverage.has_amount & (coverage.missing_share > NEGLIGIBLE_SHARE)
    codes = np.array(zones.codes)[numbers[is_partly_covered]]
    fault = Message(
        "weights.partly_covered",
        "The weights cover only a part of some zones, and the whole of each one's total was put in that part.",
    )
    message = sentences(fault, coverage.cause(is_partly_covered))
    notices.add(weights.label, "no_weight", message, warning=True, count=len(codes), examples=codes)
