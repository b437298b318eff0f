"""A layer that GDAL has opened, streamed as Arrow batches."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import pyogrio.raw

from higai_layers import wkb
from higai_layers.accounts import Account, Fate, Share
from higai_layers.arrays import Ints
from higai_layers.errors import InputError
from higai_layers.gdal_option import gdal_option
from higai_layers.gdal_paths import gdal_path
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read.layer import BATCH_SIZE, Batch
from higai_layers.read.numbers import blanks_to_null, whole, without_extension
from higai_layers.read.table import FEATURE, Table
from higai_layers.read.vectors import shapefile
from higai_layers.read.vectors.domains import Domain, described, stored_codes
from higai_layers.read.vectors.footprints import with_footprints
from higai_layers.read.vectors.gdal_calls import gdal_errors, quiet
from higai_layers.read.vectors.times import time_type
from higai_layers.wkb_nesting import require_shallow_wkb

# A chord every half degree is within 4 parts in a million of its arc.
_ARC_STEP_DEG = "0.5"


@dataclass
class Opening:
    """How GDAL is to open a layer, and what is known of the layer without it."""

    path: Path
    layer: str | int = 0
    options: dict[str, Any] = field(default_factory=dict)
    where: str | None = None
    # GDAL's configuration while the layer is read.
    settings: dict[str, str] = field(default_factory=dict)
    # Set where text is decoded here and not by GDAL.
    encoding: str | None = None
    count: int | None = None
    # A file laid out as a .dbf is, in which rows may be marked as deleted.
    records: Path | None = None
    domains: Mapping[str, Domain] = field(default_factory=dict)
    # By position, the fields of numbers that GDAL hands over as text.
    number_types: Mapping[int, pa.DataType] = field(default_factory=dict)


class Field(NamedTuple):
    gdal_name: str
    position: int
    is_time: bool
    domain: Domain | None


@dataclass
class Dataset:
    opening: Opening
    label: str
    # By our name for each column.
    fields: dict[str, Field]
    count: int | None
    notices: Notices
    account: Account
    # The features that each notice has counted, since a layer may be read several times.
    _noted: dict[Message, set[int]] = field(default_factory=dict)

    def read(self, size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        wanted = [name for name in self.fields if columns is None or name in columns]
        selection = self._selection(wanted)
        read_count = 0
        with gdal_errors(self.label), self._stream(size, selection) as stream:
            for record in stream:
                read_count += record.num_rows
                if record.num_rows:
                    yield self._batch(record, wanted, list(selection))
        self._settle_account(read_count)

    def _selection(self, wanted: list[str]) -> dict[int, str]:
        """The fields to ask GDAL for, in its order. It takes `id` for `ID`, so with such twins all are asked for."""
        all_names = {each.position: each.gdal_name for each in self.fields.values()}
        has_twins = len({name.lower() for name in all_names.values()}) < len(all_names)
        positions = {self.fields[name].position for name in wanted}
        return {position: name for position, name in all_names.items() if has_twins or position in positions}

    @contextmanager
    def _stream(
        self, size: int, selection: dict[int, str], *, read_geometry: bool = True
    ) -> Iterator[pa.RecordBatchReader]:
        """Warnings are silenced while the file is opened, but not while the caller works on its batches."""
        with ExitStack() as stack:
            for name, value in self.opening.settings.items():
                stack.enter_context(gdal_option(name, value))
            with quiet():
                opened = pyogrio.open_arrow(
                    gdal_path(self.opening.path),
                    layer=self.opening.layer,
                    columns=list(selection.values()),
                    where=self.opening.where,
                    read_geometry=read_geometry,
                    batch_size=size,
                    return_fids=True,
                    use_pyarrow=True,
                    datetime_as_string=True,
                    **self.opening.options,
                )
                _, stream = stack.enter_context(opened)
            yield stream

    @cached_property
    def _time_types(self) -> dict[int, pa.DataType]:
        """By the field's position. Every batch must have the same type, so this takes a pass of its own."""
        selection = self._selection([name for name, each in self.fields.items() if each.is_time])
        with self._stream(BATCH_SIZE, selection, read_geometry=False) as stream:
            columns = dict(zip(selection, stream.read_all().columns[1:], strict=False))
        return {each.position: time_type(columns[each.position]) for each in self.fields.values() if each.is_time}

    def _settle_account(self, read_count: int) -> None:
        count = read_count if self.count is None else self.count
        deleted = np.empty(0, dtype=np.int64)
        if read_count < count and self.opening.records is not None:
            deleted = shapefile.deleted_rows(self.opening.records)
        if read_count + len(deleted) < count:
            fault = Message(
                "gdal.cut_short",
                "only {read_count:,} of {count:,} features could be read. Copy the file again.",
                read_count=read_count,
                count=count - len(deleted),
            )
            raise InputError(at(self.label, fault))
        # MapInfo numbers its features from 1, and a shapefile from 0.
        first_id = int(self.opening.path.suffix == ".tab")
        self.account.row_count = read_count + len(deleted)
        self.account.set(Fate.DELETED, Share.of(deleted + first_id))

    def _batch(self, record: pa.RecordBatch, wanted: list[str], positions: list[int]) -> Batch:
        # GDAL gives the id first, then the fields in order, then the geometry.
        geometry_position = 1 + len(positions)
        ids = record.column(0).to_numpy().copy()
        stored = dict(zip(positions, record.columns[1:geometry_position], strict=True))
        columns = [self._values(stored[self.fields[name].position], name, ids) for name in wanted]
        geometry = whole(without_extension(record.column(geometry_position)))
        table = Table(self.label, pa.table(columns, names=wanted), rows=ids, row_word=FEATURE, account=self.account)
        require_shallow_wkb(geometry, table.place)
        geometry, surfaces = with_footprints(self._without_arcs(geometry, ids))
        message = Message("gdal.footprints", "Surfaces in three dimensions were replaced by their footprints.")
        self._note("repaired", message, ids[surfaces])
        return Batch(table, geometry)

    def _values(self, stored: pa.Array, name: str, ids: Ints) -> pa.Array:
        own = self.fields[name]
        # A GeoJSON property of mixed types comes as an extension of text.
        column = self._decoded(stored_codes(without_extension(stored)), ids)
        if own.is_time and pa.types.is_string(column.type):
            return column.cast(self._time_types[own.position])
        if own.position in self.opening.number_types:
            return blanks_to_null(pc.utf8_trim_whitespace(column)).cast(self.opening.number_types[own.position])
        if own.domain is None:
            return column
        descriptions, is_unlisted = described(column, own.domain)
        message = Message(
            "gdal.code_not_in_domain",
            "{column!r} holds codes that its field domain does not list. They count as unknown.",
            column=name,
        )
        self._note("unlikely", message, ids[is_unlisted], warning=True)
        return descriptions

    def _decoded(self, column: pa.Array, ids: Ints) -> pa.Array:
        if not pa.types.is_string(column.type):
            return column
        encoding = self.opening.encoding
        if encoding is None:
            column.validate(full=True)
            return column
        column, broken = shapefile.decode_column(column, encoding)
        message = Message(
            "shapefile.broken_text",
            "Text that was cut in mid-character, or is not {encoding}, shows \ufffd there.",
            encoding=encoding,
        )
        self._note("text", message, ids[broken])
        return column

    def _without_arcs(self, geometry: pa.Array, ids: Ints) -> pa.Array:
        curved = np.flatnonzero(wkb.holds_kinds(geometry, wkb.CURVE_KINDS))
        if not len(curved):
            return geometry
        # Unlike the Arrow stream, this reader turns arcs into chords.
        with gdal_option("OGR_ARC_STEPSIZE", _ARC_STEP_DEG), quiet():
            path = gdal_path(self.opening.path)
            _, _, straightened, _ = pyogrio.raw.read(path, layer=self.opening.layer, columns=[], fids=ids[curved])
        still_curved = curved[wkb.holds_kinds(pa.array(straightened, geometry.type), wkb.CURVE_KINDS)]
        if len(still_curved):
            fault = Message(
                "gdal.arcs_in_collection",
                "feature {id} is a collection with arcs in it. Replace them by lines (QGIS: Segmentize).",
                id=str(ids[still_curved[0]]),
            )
            raise InputError(at(self.label, fault))
        message = Message("gdal.arcs_replaced", "Arcs were replaced by a chord every {step}°.", step=_ARC_STEP_DEG)
        self._note("repaired", message, ids[curved])
        mended = geometry.to_numpy(zero_copy_only=False)
        mended[curved] = straightened
        return pa.array(mended, geometry.type)

    def _note(self, kind: str, message: Message, ids: Ints, *, warning: bool = False) -> None:
        noted = self._noted.setdefault(message, set())
        new_ids = sorted(set(ids.tolist()) - noted)
        noted.update(new_ids)
        self.notices.add(self.label, kind, message, warning=warning, count=len(new_ids), examples=new_ids)
