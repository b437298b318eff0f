"""GeoPackage layers from Arrow batches, and plain SQL for reading them back."""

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
from higai_layers.read.numbers import whole

GEOMETRY = "geom"
_KEY = "fid"
# Older GDAL warns about later versions.
_VERSION = "1.2"
_CACHE_OPTION = "OGR_SQLITE_CACHE"
_INDEX_MB_PER_FEATURE, _MOST_CACHE_MB = 6e-5, 600


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def free_names(names: Sequence[str], reserved: Iterable[str]) -> list[str]:
    """The user's column names, with `_source` added to any that SQL could not tell from another."""
    taken = {name.lower() for name in (*reserved, _KEY, GEOMETRY, "geometry")}
    wanted = {name.lower() for name in names}
    result = []
    for name in names:
        candidate = name
        while not candidate or candidate.lower() in taken or (candidate != name and candidate.lower() in wanted):
            candidate += "_source"
        taken.add(candidate.lower())
        result.append(candidate)
    return result


def storable(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """The column in a type that a GeoPackage holds without loss."""
    column = whole(column)
    column = column.storage if isinstance(column, pa.ExtensionArray) else column
    kind = column.type
    if pa.types.is_nested(kind) or pa.types.is_duration(kind):
        return whole(pa.array(column.to_pandas().map(str, na_action="ignore"), pa.string(), from_pandas=True))
    if pa.types.is_null(kind) or pa.types.is_time(kind) or pa.types.is_decimal(kind) or pa.types.is_string_view(kind):
        return column.cast(pa.string())
    return column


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
    schema, batches, spatial = first.schema, chain([first], batches), {}
    if geometry_types is not None:
        layer_type = wkb.layer_type(geometry_types)
        spatial = {"geometry_name": GEOMETRY, "geometry_type": layer_type, "crs": _crs_text(crs)}
        if layer_type.startswith("Multi"):
            at = schema.get_field_index(GEOMETRY)
            batches = (batch.set_column(at, schema.field(at), wkb.promote(batch.column(at))) for batch in batches)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            pyogrio.write_arrow(
                pa.RecordBatchReader.from_batches(schema, batches),
                path,
                layer=name,
                driver="GPKG",
                dataset_options={"VERSION": _VERSION},
                layer_options={"GEOMETRY_NAME": GEOMETRY, "FID": _KEY},
                **spatial,
            )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(f"layer {name!r} of {path.name}: {error}") from None


def index_cache(feature_count: int) -> AbstractContextManager[None]:
    """Room for a large layer's spatial index, whose rows reach SQLite in no useful order."""
    cache_mb = int(min(2 + feature_count * _INDEX_MB_PER_FEATURE, _MOST_CACHE_MB))
    return gdal_option(_CACHE_OPTION, pyogrio.get_gdal_config_option(_CACHE_OPTION) or cache_mb)


def write_table(path: Path, name: str, table: pa.Table, crs: CRS | None = None) -> None:
    """Add a layer that fits in memory; a map layer if `crs` is given."""
    types = set(wkb.type_codes(whole(table[GEOMETRY])).tolist()) if crs else None
    record = pa.record_batch([whole(column) for column in table.columns], schema=table.schema)
    write_layer(path, name, [record], types, crs)


def write_attributes(path: Path, tables: Mapping[str, pa.Table]) -> None:
    """Add small tables of text and numbers. Plain SQL does it in a fraction of the time GDAL takes to open the file."""
    if not path.exists():
        (name, table), *rest = tables.items()
        write_table(path, name, table)
        tables = dict(rest)
    with connect(path, write=True) as connection:
        for name, table in tables.items():
            columns = "".join(f", {quoted(field.name)} {_sql_type(field.type)}" for field in table.schema)
            connection.execute(
                f"CREATE TABLE {quoted(name)} ({_KEY} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL{columns})"
            )
            rows = zip(*(column.to_pylist() for column in table.columns), strict=True)
            connection.executemany(f"INSERT INTO {quoted(name)} VALUES (NULL{', ?' * table.num_columns})", rows)
            connection.execute(
                "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (?, 'attributes', ?, 0)",
                [name, name],
            )


def _sql_type(kind: pa.DataType) -> str:
    if pa.types.is_boolean(kind):
        return "BOOLEAN"
    return "INTEGER" if pa.types.is_integer(kind) else "REAL" if pa.types.is_floating(kind) else "TEXT"


def _crs_text(crs: CRS | None) -> str | None:
    code = crs.to_epsg(min_confidence=90) if crs else None
    return f"EPSG:{code}" if code else crs.to_wkt() if crs else None


@contextmanager
def connect(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """A connection that commits on success and always closes. Reading leaves no side files."""
    address = f"{path.resolve().as_uri()}?{'mode=rw' if write else 'immutable=1'}"
    # SQLite takes a network share as part of the path, not as the host.
    address = address if address.startswith("file:///") else address.replace("file://", "file:////", 1)
    with closing(sqlite3.connect(address, uri=True)) as connection, connection:
        if write:
            # Files are written under a scratch name and flushed once, so a journal would protect nothing.
            connection.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        yield connection
