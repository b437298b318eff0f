"""Vector files that GDAL reads, streamed as Arrow batches."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyogrio
import pyogrio.errors
import pyogrio.raw
from pyproj import CRS

from higai_layers import wkb
from higai_layers.arrays import Ints
from higai_layers.errors import InputError, suggest
from higai_layers.gdal_option import gdal_option
from higai_layers.messages import listing
from higai_layers.notices import Notices
from higai_layers.read import shapefile
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.numbers import whole
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import FEATURE, Table
from higai_layers.read.text import codec_name, decode, read_bytes, unique_names

_JSON_SUFFIXES = (".geojson", ".json")
GDAL_SUFFIXES = (".gpkg", ".shp", ".fgb", ".gdb", *_JSON_SUFFIXES)
_SIGNATURES = {".gpkg": b"SQLite format 3", ".fgb": b"fgb", ".shp": b"\x00\x00\x27\x0a"}
# A chord every half degree is within 4 parts in a million of its arc.
_ARC_STEP_DEG = "0.5"


@contextmanager
def _gdal_errors(label: str) -> Iterator[None]:
    try:
        yield
    except (
        pyogrio.errors.DataSourceError,
        pyogrio.errors.DataLayerError,
        pa.ArrowException,
        OSError,
    ) as error:
        reason = str(error).split(";")[0].rstrip(".")
        raise InputError(
            f"{label}: cannot be read ({reason}). Check that it opens in QGIS, or export it again."
        ) from None


@contextmanager
def _quiet() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


@dataclass
class _Dataset:
    path: Path
    label: str
    layer: str | int
    notices: Notices
    options: dict[str, Any] = field(default_factory=dict)
    # Set where text is decoded here and not by GDAL.
    encoding: str | None = None
    # Each column's name for us, and for GDAL.
    names: dict[str, str] = field(default_factory=dict)
    count: int | None = None

    def read(self, size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        wanted = [name for name in self.names if columns is None or name in columns]
        selection = None if columns is None else [self.names[name] for name in wanted]
        seen = 0
        options = {"layer": self.layer, "columns": selection, "batch_size": size, **self.options}
        with _gdal_errors(self.label), ExitStack() as stack:
            with _quiet():
                opening = pyogrio.open_arrow(self.path, return_fids=True, use_pyarrow=True, **options)
                _, stream = stack.enter_context(opening)
            for record in stream:
                seen += record.num_rows
                if record.num_rows:
                    yield self._batch(record, wanted)
        # A shapefile's count includes rows marked as deleted.
        if self.count and seen < self.count and not self.encoding:
            raise InputError(
                f"{self.label}: only {seen:,} of {self.count:,} features could be read. Copy the file again."
            )

    def _batch(self, record: pa.RecordBatch, wanted: list[str]) -> Batch:
        # GDAL gives the id first, then the fields in order, then the geometry.
        ids = record.column(0).to_numpy().copy()
        columns = [self._decoded(column, ids) for column in record.columns[1 : len(wanted) + 1]]
        geometry = record.column(len(wanted) + 1)
        geometry = whole(geometry.storage if isinstance(geometry, pa.ExtensionArray) else geometry)
        table = Table(self.label, pa.table(columns, names=wanted), ids, FEATURE)
        return Batch(table, self._without_arcs(geometry, ids))

    def _decoded(self, column: pa.Array, ids: Ints) -> pa.Array:
        if not pa.types.is_string(column.type):
            return column
        if not self.encoding:
            column.validate(full=True)
            return column
        column, broken = shapefile.decode_column(column, self.encoding)
        message = f"Text that was cut in mid-character, or is not {self.encoding}, shows \ufffd there."
        self.notices.add(self.label, "text", message, count=len(broken), examples=ids[broken])
        return column

    def _without_arcs(self, geometry: pa.Array, ids: Ints) -> pa.Array:
        curved = np.flatnonzero(wkb.type_codes(geometry) % 1000 > wkb.COLLECTION)
        if not len(curved):
            return geometry
        with gdal_option("OGR_ARC_STEPSIZE", _ARC_STEP_DEG), _quiet():
            straight = pyogrio.raw.read(self.path, layer=self.layer, columns=[], fids=ids[curved])[2]
        message = f"Arcs were replaced by a chord every {_ARC_STEP_DEG}°."
        self.notices.add(self.label, "repaired", message, count=len(curved), examples=ids[curved])
        mended = geometry.to_numpy(zero_copy_only=False)
        mended[curved] = straight
        return pa.array(mended, geometry.type)


def spatial_layers(path: Path) -> list[str]:
    with _gdal_errors(path.name), _quiet():
        return [name for name, kind in pyogrio.list_layers(path) if kind]


def open_gdal(path: Path, source: Source, reading: ReadContext) -> Layer:
    suffix, label = path.suffix.lower(), source.label
    options: dict[str, Any] = {}
    encoding = None
    _require_signature(path, label)
    if suffix == ".shp":
        shapefile.require_whole(path)
        encoding = codec_name(source.encoding, label) if source.encoding else shapefile.dbf_encoding(path)
        options["encoding"] = shapefile.TRANSPARENT
    elif suffix in _JSON_SUFFIXES:
        path = _as_utf8_json(path, source, reading)
        options.update(DATE_AS_STRING="YES")
    layer = _choose_layer(path, source)
    with _gdal_errors(label), _quiet():
        info = pyogrio.read_info(path, layer=layer, **options)
    raw = list(info["fields"])
    names = unique_names(shapefile.decode_name(name, encoding) if encoding else name for name in raw)
    count = info["features"] if info["features"] >= 0 else None
    dataset = _Dataset(
        path, label, layer, reading.notices, options, encoding, dict(zip(names, raw, strict=True)), count
    )
    return Layer(label, CRS.from_user_input(info["crs"]) if info["crs"] else None, names, count, dataset.read)


def _require_signature(path: Path, label: str) -> None:
    """GDAL goes by content, and some of its formats point at other files or at the network."""
    signature = _SIGNATURES.get(path.suffix.lower())
    if signature:
        with _gdal_errors(label), path.open("rb") as file:
            if file.read(len(signature)) != signature:
                raise InputError(f"{label}: the content is not that of a {path.suffix} file. Export it again.")
    elif path.suffix.lower() == ".gdb" and not path.is_dir():
        raise InputError(f"{label}: a File Geodatabase is a folder. Give the folder, or a zip of it.")


def _as_utf8_json(path: Path, source: Source, reading: ReadContext) -> Path:
    data = read_bytes(path)
    text = decode(data, source.label, source.encoding).lstrip()
    if not text.startswith("{") or re.search(r'"type"\s*:\s*"(gdal_streamed_alg|link|url)"', text[:4096], re.I):
        raise InputError(f"{source.label}: this is not self-contained GeoJSON. Export it again.")
    # GDAL passes over features whose type is misspelt.
    if len(re.findall(r'"geometry"\s*:\s*\{', text)) > text.count('"Feature"'):
        raise InputError(f'{source.label}: some features lack "type": "Feature". Export the file again.')
    if (recoded := text.encode()) == data:
        return path
    copy = reading.scratch_folder() / path.name
    copy.write_bytes(recoded)
    return copy


def _choose_layer(path: Path, source: Source) -> str | int:
    if path.suffix.lower() in (".shp", *_JSON_SUFFIXES):
        return 0
    layers = spatial_layers(path)
    if source.layer is not None and source.layer not in layers:
        raise InputError(f"{source.label}: there is no layer {source.layer!r}. {suggest(source.layer, layers)}")
    if source.layer is None and len(layers) != 1:
        remedy = f"Name one with `layer`: {listing(layers)}." if layers else "Export a table without geometry as CSV."
        raise InputError(f"{source.label}: the file holds {len(layers)} map layers. {remedy}")
    return source.layer or layers[0]
