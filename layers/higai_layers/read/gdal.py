"""Vector files that GDAL reads, streamed as Arrow batches."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyogrio
import pyogrio.errors
import pyogrio.raw
from pyproj import CRS

from higai_layers import wkb
from higai_layers.accounts import Account, Fate, Share
from higai_layers.arrays import Ints
from higai_layers.errors import InputError, suggest
from higai_layers.gdal_option import gdal_option
from higai_layers.messages import Message, at, listing, sentences
from higai_layers.notices import Notices
from higai_layers.read import shapefile
from higai_layers.read.geojson import GEOJSON_SUFFIXES, as_utf8_geojson
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.names import unique_names
from higai_layers.read.numbers import whole, without_extension
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import FEATURE, Table
from higai_layers.read.text import codec_name

GDAL_SUFFIXES = (".gpkg", ".shp", ".fgb", ".gdb", *GEOJSON_SUFFIXES)
_ONE_LAYER_SUFFIXES = (".shp", *GEOJSON_SUFFIXES)
_SIGNATURES = {".gpkg": b"SQLite format 3", ".fgb": b"fgb", ".shp": b"\x00\x00\x27\x0a"}
_READ_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, pa.ArrowException, OSError)
# A chord every half degree is within 4 parts in a million of its arc.
_ARC_STEP_DEG = "0.5"
# WKB adds thousands to a geometry's type code for Z and M.
_WKB_DIMENSION_STEP = 1000


@contextmanager
def _gdal_errors(label: str) -> Iterator[None]:
    try:
        yield
    except _READ_ERRORS as error:
        first_clause = str(error).split(";")[0].rstrip(".")
        fault = Message(
            "gdal.unreadable",
            "cannot be read ({error}). Check that it opens in QGIS, or export it again.",
            error=first_clause,
        )
        raise InputError(at(label, fault)) from None


@contextmanager
def _quiet() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


@dataclass(kw_only=True)
class _Dataset:
    path: Path
    label: str
    layer: str | int
    notices: Notices
    open_options: dict[str, Any]
    # Set for a shapefile, whose text is decoded here and not by GDAL.
    encoding: str | None
    # GDAL's name for each column, by ours.
    gdal_names: dict[str, str]
    count: int | None
    account: Account

    def read(self, size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        wanted = [name for name in self.gdal_names if columns is None or name in columns]
        selection = None
        if columns is not None:
            selection = [self.gdal_names[name] for name in wanted]
        read_count = 0
        with _gdal_errors(self.label), self._stream(size, selection) as stream:
            for record in stream:
                read_count += record.num_rows
                if record.num_rows:
                    yield self._batch(record, wanted)
        self._require_all_read(read_count)
        self.account.row_count = read_count if self.count is None else self.count
        self.account.set(Fate.DELETED, Share(max(self.account.row_count - read_count, 0)))

    @contextmanager
    def _stream(self, size: int, selection: list[str] | None) -> Iterator[pa.RecordBatchReader]:
        """Warnings are silenced while the file is opened, but not while the caller works on its batches."""
        with ExitStack() as stack:
            with _quiet():
                opening = pyogrio.open_arrow(
                    self.path,
                    layer=self.layer,
                    columns=selection,
                    batch_size=size,
                    return_fids=True,
                    use_pyarrow=True,
                    **self.open_options,
                )
                _, stream = stack.enter_context(opening)
            yield stream

    def _require_all_read(self, read_count: int) -> None:
        # A shapefile's count includes rows marked as deleted.
        is_shapefile = self.encoding is not None
        if is_shapefile or self.count is None or read_count >= self.count:
            return
        fault = Message(
            "gdal.cut_short",
            "only {read_count:,} of {count:,} features could be read. Copy the file again.",
            read_count=read_count,
            count=self.count,
        )
        raise InputError(at(self.label, fault))

    def _batch(self, record: pa.RecordBatch, wanted: list[str]) -> Batch:
        # GDAL gives the id first, then the fields in order, then the geometry.
        geometry_position = 1 + len(wanted)
        ids = record.column(0).to_numpy().copy()
        columns = [self._decoded(column, ids) for column in record.columns[1:geometry_position]]
        geometry = whole(without_extension(record.column(geometry_position)))
        table = Table(self.label, pa.table(columns, names=wanted), rows=ids, row_word=FEATURE, account=self.account)
        return Batch(table, self._without_arcs(geometry, ids))

    def _decoded(self, column: pa.Array, ids: Ints) -> pa.Array:
        if not pa.types.is_string(column.type):
            return column
        if self.encoding is None:
            column.validate(full=True)
            return column
        column, broken = shapefile.decode_column(column, self.encoding)
        message = Message(
            "shapefile.broken_text",
            "Text that was cut in mid-character, or is not {encoding}, shows \ufffd there.",
            encoding=self.encoding,
        )
        self.notices.add(self.label, "text", message, count=len(broken), examples=ids[broken])
        return column

    def _without_arcs(self, geometry: pa.Array, ids: Ints) -> pa.Array:
        flat_types = wkb.type_codes(geometry) % _WKB_DIMENSION_STEP
        curved = np.flatnonzero(flat_types > wkb.COLLECTION)
        if not len(curved):
            return geometry
        # Unlike the Arrow stream, this reader turns arcs into chords.
        with gdal_option("OGR_ARC_STEPSIZE", _ARC_STEP_DEG), _quiet():
            _, _, straightened, _ = pyogrio.raw.read(self.path, layer=self.layer, columns=[], fids=ids[curved])
        message = Message("gdal.arcs_replaced", "Arcs were replaced by a chord every {step}°.", step=_ARC_STEP_DEG)
        self.notices.add(self.label, "repaired", message, count=len(curved), examples=ids[curved])
        mended = geometry.to_numpy(zero_copy_only=False)
        mended[curved] = straightened
        return pa.array(mended, geometry.type)


def spatial_layers(path: Path) -> list[str]:
    with _gdal_errors(path.name), _quiet():
        return [name for name, geometry_type in pyogrio.list_layers(path) if geometry_type]


def open_gdal(path: Path, source: Source, reading: ReadContext) -> Layer:
    label = source.label
    suffix = path.suffix.lower()
    _require_signature(path, label)
    open_options: dict[str, Any] = {}
    encoding = None
    if suffix == ".shp":
        shapefile.require_whole(path)
        encoding = codec_name(source.encoding, label) if source.encoding else shapefile.dbf_encoding(path)
        open_options["encoding"] = shapefile.TRANSPARENT
    elif suffix in GEOJSON_SUFFIXES:
        path = as_utf8_geojson(path, source, reading)
        open_options["DATE_AS_STRING"] = "YES"

    layer = _choose_layer(path, source)
    with _gdal_errors(label), _quiet():
        info = pyogrio.read_info(path, layer=layer, **open_options)
    gdal_names = _by_our_names(list(info["fields"]), encoding)
    # GDAL gives -1 where it cannot count without reading.
    count = info["features"] if info["features"] >= 0 else None
    crs = CRS.from_user_input(info["crs"]) if info["crs"] else None
    dataset = _Dataset(
        path=path,
        label=label,
        layer=layer,
        notices=reading.notices,
        open_options=open_options,
        encoding=encoding,
        gdal_names=gdal_names,
        count=count,
        account=Account(label),
    )
    return Layer(label, crs, columns=list(gdal_names), count=count, read=dataset.read, account=dataset.account)


def _by_our_names(gdal_names: list[str], encoding: str | None) -> dict[str, str]:
    names = gdal_names
    if encoding is not None:
        names = [shapefile.decode_name(name, encoding) for name in gdal_names]
    return dict(zip(unique_names(names), gdal_names, strict=True))


def _require_signature(path: Path, label: str) -> None:
    """GDAL goes by content, and some of its formats point at other files or at the network."""
    suffix = path.suffix.lower()
    if suffix == ".gdb" and not path.is_dir():
        fault = Message(
            "gdal.geodatabase_not_folder", "a File Geodatabase is a folder. Give the folder, or a zip of it."
        )
        raise InputError(at(label, fault))
    signature = _SIGNATURES.get(suffix)
    if signature is None:
        return
    with _gdal_errors(label), path.open("rb") as file:
        head = file.read(len(signature))
    if head != signature:
        fault = Message(
            "gdal.wrong_content", "the content is not that of a {suffix} file. Export it again.", suffix=path.suffix
        )
        raise InputError(at(label, fault))


def _choose_layer(path: Path, source: Source) -> str | int:
    if path.suffix.lower() in _ONE_LAYER_SUFFIXES:
        return 0
    layers = spatial_layers(path)
    if source.layer is None:
        return _only_layer(layers, source.label)
    if source.layer not in layers:
        fault = Message("gdal.no_such_layer", "there is no layer {layer!r}.", layer=source.layer)
        raise InputError(at(source.label, sentences(fault, suggest(source.layer, layers))))
    return source.layer


def _only_layer(layers: list[str], label: str) -> str:
    if len(layers) == 1:
        return layers[0]
    if layers:
        fault = Message(
            "gdal.several_layers",
            "the file holds {count} map layers. Name one with `layer`: {layers}.",
            count=len(layers),
            layers=listing(layers),
        )
    else:
        fault = Message("gdal.no_layers", "the file holds 0 map layers. Export a table without geometry as CSV.")
    raise InputError(at(label, fault))
