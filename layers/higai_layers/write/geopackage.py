"""GeoPackage layers from Arrow batches, and plain SQL for reading them back."""

import json
import sqlite3
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from itertools import chain
from pathlib import Path

import pyarrow as pa
import pyogrio
import pyogrio.errors
from pyproj import CRS

from higai_layers import wkb
from higai_layers.gdal_option import gdal_option
from higai_layers.gdal_paths import gdal_path
from higai_layers.messages import Message
from higai_layers.read.numbers import whole

GEOMETRY = "geom"
_KEY = "fid"
# Older GDAL warns about later versions.
_VERSION = "1.2"
_CACHE_OPTION = "OGR_SQLITE_CACHE"
_LEAST_CACHE_MB = 2
_INDEX_MB_PER_FEATURE = 6e-5
_MOST_CACHE_MB = 600
_EPSG_CONFIDENCE_PERCENT = 90
# GDAL would store the last of these as floating point, which rounds it.
_STORED_AS_TEXT = (pa.types.is_null, pa.types.is_time, pa.types.is_decimal, pa.types.is_string_view, pa.types.is_uint64)


def quoted(name: str) -> str:
    """A name as SQL needs it."""
    escaped = name.replace('"', '""')
    return f'"{escaped}"'


def free_names(names: Sequence[str], reserved: Iterable[str]) -> list[str]:
    """The user's column names, with `_source` added to any that SQL could not tell from another."""
    taken = {name.lower() for name in (*reserved, _KEY, GEOMETRY, "geometry")}
    originals = {name.lower() for name in names}
    free = []
    for name in names:
        if not name or name.lower() in taken:
            name += "_source"
            # A made-up name must also leave later columns their own.
            while name.lower() in taken or name.lower() in originals:
                name += "_source"
        taken.add(name.lower())
        free.append(name)
    return free


def storable(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """The column in a type that a GeoPackage holds without loss."""
    column = whole(column)
    # pandas stores its periods as counts, which mean nothing alone.
    is_period = getattr(column.type, "extension_name", None) == "pandas.period"
    if isinstance(column, pa.ExtensionArray) and not is_period:
        column = column.storage
    if pa.types.is_nested(column.type):
        values = column.to_pylist()
        return pa.array([None if value is None else _as_json(value) for value in values], pa.string())
    if pa.types.is_timestamp(column.type) and column.type.tz:
        return _with_offset(column)
    if is_period or pa.types.is_duration(column.type):
        texts = column.to_pandas().map(str, na_action="ignore")
        return whole(pa.array(texts, pa.string(), from_pandas=True))
    if any(is_type(column.type) for is_type in _STORED_AS_TEXT):
        return column.cast(pa.string())
    return column


def _as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def _with_offset(times: pa.Array) -> pa.Array:
    """GDAL knows zones only as offsets. Japan has had one offset since 1951; other named zones become UTC."""
    zone = "+09:00" if times.type.tz in ("Asia/Tokyo", "Japan") else times.type.tz
    if not zone.startswith(("+", "-")):
        zone = "UTC"
    return times.cast(pa.timestamp(times.type.unit, zone))


def write_layer(
    path: Path,
    name: str,
    batches: Iterable[pa.RecordBatch],
    geometry_types: set[int] | None = None,
    crs: CRS | None = None,
) -> None:
    """Add a layer. With `geometry_types` (the WKB types present), the column GEOMETRY is its geometry."""
    batches = iter(batches)
    first = next(batches)
    batches = chain([first], batches)
    spatial_options = {}
    if geometry_types is not None:
        layer_type = wkb.layer_type(geometry_types)
        spatial_options = {"geometry_name": GEOMETRY, "geometry_type": layer_type, "crs": _crs_text(crs)}
        if layer_type.startswith("Multi"):
            batches = map(_promoted, batches)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            pyogrio.write_arrow(
                pa.RecordBatchReader.from_batches(first.schema, batches),
                gdal_path(path),
                layer=name,
                driver="GPKG",
                dataset_options={"VERSION": _VERSION},
                layer_options={"GEOMETRY_NAME": GEOMETRY, "FID": _KEY},
                **spatial_options,
            )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        # `staging` explains this, as it does a full disk. GDAL's words start with the whole statement that failed.
        cause = str(error).rpartition(" failed: ")[2]
        fault = Message(
            "write.layer_failed", "layer {layer!r} of {file}: {error}", layer=name, file=path.name, error=cause
        )
        raise OSError(fault) from None
    _require_finished(path, name, is_spatial=geometry_types is not None)


def _require_finished(path: Path, name: str, *, is_spatial: bool) -> None:
    """GDAL writes a layer's count, extent and index as it closes the file, and reports no failure then."""
    trigger = f"trigger_insert_feature_count_{name}"
    expected = {trigger, f"rtree_{name}_{GEOMETRY}_delete"} if is_spatial else {trigger}
    try:
        with connect(path) as connection:
            present = {each for (each,) in connection.execute("SELECT name FROM sqlite_master")}
    except sqlite3.DatabaseError:
        present = set()
    if not expected <= present:
        raise OSError(Message("write.layer_cut", "layer {layer!r} of {file} is incomplete", layer=name, file=path.name))


def _promoted(batch: pa.RecordBatch) -> pa.RecordBatch:
    index = batch.schema.get_field_index(GEOMETRY)
    geometry = wkb.promote(batch.column(index))
    return batch.set_column(index, batch.schema.field(index), geometry)


def _crs_text(crs: CRS | None) -> str | None:
    if crs is None:
        return None
    code = crs.to_epsg(min_confidence=_EPSG_CONFIDENCE_PERCENT)
    return f"EPSG:{code}" if code else crs.to_wkt()


def index_cache(feature_count: int) -> AbstractContextManager[None]:
    """Room for a large layer's spatial index, whose rows reach SQLite in no useful order."""
    needed_mb = _LEAST_CACHE_MB + feature_count * _INDEX_MB_PER_FEATURE
    cache_mb = int(min(needed_mb, _MOST_CACHE_MB))
    users_choice = pyogrio.get_gdal_config_option(_CACHE_OPTION)
    return gdal_option(_CACHE_OPTION, users_choice or cache_mb)


def write_table(path: Path, name: str, table: pa.Table, crs: CRS | None = None) -> None:
    """Add a layer that fits in memory; a map layer if `crs` is given."""
    columns = [whole(column) for column in table.columns]
    batch = pa.record_batch(columns, schema=table.schema)
    geometry_types = None
    if crs is not None:
        geometry_types = set(wkb.type_codes(batch[GEOMETRY]).tolist())
    write_layer(path, name, [batch], geometry_types, crs)


def write_attributes(path: Path, tables: Mapping[str, pa.Table]) -> None:
    """Add small tables of text and numbers. Plain SQL does it in a fraction of the time GDAL takes to open the file."""
    names = list(tables)
    if not path.exists():
        # It takes GDAL to make the file.
        first = names.pop(0)
        write_table(path, first, tables[first])
    with connect(path, write=True) as connection:
        for name in names:
            _add_attribute_table(connection, name, tables[name])


def _add_attribute_table(connection: sqlite3.Connection, name: str, table: pa.Table) -> None:
    definitions = [f"{_KEY} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"]
    definitions += [f"{quoted(field.name)} {_sql_type(field.type)}" for field in table.schema]
    connection.execute(f"CREATE TABLE {quoted(name)} ({', '.join(definitions)})")

    columns = [column.to_pylist() for column in table.columns]
    rows = zip(*columns, strict=True)
    placeholders = ", ?" * len(columns)
    connection.executemany(f"INSERT INTO {quoted(name)} VALUES (NULL{placeholders})", rows)
    connection.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (?, 'attributes', ?, 0)",
        [name, name],
    )


def _sql_type(arrow_type: pa.DataType) -> str:
    if pa.types.is_boolean(arrow_type):
        return "BOOLEAN"
    if pa.types.is_integer(arrow_type):
        return "INTEGER"
    if pa.types.is_floating(arrow_type):
        return "REAL"
    return "TEXT"


@contextmanager
def connect(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """A connection that commits on success and always closes. Reading makes no file, and no side file."""
    access = "mode=rw" if write else "mode=ro&immutable=1"
    uri = f"{sqlite_uri(path)}?{access}"
    with closing(sqlite3.connect(uri, uri=True)) as connection, connection:
        if write:
            # Files are written under a scratch name and flushed once, so a journal would protect nothing.
            connection.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        yield connection


def sqlite_uri(path: Path) -> str:
    uri = path.resolve().as_uri()
    if uri.startswith("file:///"):
        return uri
    # SQLite takes a network share as part of the path, not as the host.
    return uri.replace("file://", "file:////", 1)
