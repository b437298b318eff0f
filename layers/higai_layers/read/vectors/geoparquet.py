"""GeoParquet files, streamed as Arrow batches."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from higai_layers.accounts import Account
from higai_layers.crs import parse_crs
from higai_layers.errors import InputError
from higai_layers.machine import raise_if_of_machine
from higai_layers.messages import Message, at
from higai_layers.nesting import require_shallow_json
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.numbers import whole, without_extension
from higai_layers.read.table import FEATURE, Table
from higai_layers.read.vectors.footprints import with_footprints
from higai_layers.read.vectors.frames import from_geodataframe
from higai_layers.read.vectors.gdal_calls import gdal_errors
from higai_layers.wkb_nesting import require_shallow_wkb

PARQUET_SUFFIXES = (".parquet", ".geoparquet")


@dataclass
class _Dataset:
    path: Path
    label: str
    count: int
    attribute_names: list[str]
    geometry_name: str
    # What the file's "geo" metadata says of the geometry column.
    geometry_metadata: dict[str, Any]
    is_wkb: bool
    account: Account

    def read(self, size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        import pyarrow.parquet

        wanted = [name for name in self.attribute_names if columns is None or name in columns]
        start = 0
        with gdal_errors(self.label), pyarrow.parquet.ParquetFile(self.path) as file:
            for record in file.iter_batches(size, columns=[*wanted, self.geometry_name]):
                end = start + len(record)
                data = pa.table([_attribute(record[name]) for name in wanted], names=wanted)
                table = Table(self.label, data, rows=np.arange(start, end), row_word=FEATURE, account=self.account)
                stored = without_extension(record[self.geometry_name])
                require_shallow_wkb(stored, table.place)
                geometry, _ = with_footprints(stored)
                yield Batch(table, geometry)
                start = end


def _attribute(column: pa.Array) -> pa.Array:
    """JSON comes as an extension of text."""
    stored = without_extension(column)
    return stored if pa.types.is_string(stored.type) else whole(column)


def open_geoparquet(path: Path, label: str) -> Layer:
    # pyarrow would take a relative path that starts like "s3:" for a URL.
    path = path.absolute()
    dataset = _open_dataset(path, label)
    if not dataset.is_wkb:
        import geopandas

        try:
            frame = geopandas.read_parquet(path)
        except (pa.ArrowException, OSError, KeyError, ValueError, TypeError, RecursionError) as error:
            raise_if_of_machine(error)
            raise _not_geoparquet(label, error) from None
        return from_geodataframe(frame, label)
    # The specification's default is longitude and latitude; an explicit null means unknown.
    own_crs = dataset.geometry_metadata.get("crs", "OGC:CRS84")
    crs = parse_crs(own_crs, label) if own_crs else None
    return Layer(
        label, crs, columns=dataset.attribute_names, count=dataset.count, read=dataset.read, account=dataset.account
    )


def _open_dataset(path: Path, label: str) -> _Dataset:
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            schema = file.schema_arrow
            count = file.metadata.num_rows
        file_metadata = schema.metadata or {}
        require_shallow_json(file_metadata[b"geo"], label)
        geo_metadata = json.loads(file_metadata[b"geo"])
        geometry_name = geo_metadata["primary_column"]
        geometry_metadata = geo_metadata["columns"][geometry_name]
        geometry_type = schema.field(geometry_name).type
    except InputError:
        # It is a ValueError too.
        raise
    except (pa.ArrowException, OSError, KeyError, ValueError, TypeError) as error:
        raise_if_of_machine(error)
        raise _not_geoparquet(label, error) from None
    # The column's type tells, even where the metadata leaves `encoding` out.
    is_wkb = getattr(geometry_type, "storage_type", geometry_type) in (pa.binary(), pa.large_binary())
    not_attributes = {geometry_name, *_bounding_box_columns(geometry_metadata)}
    attribute_names = [name for name in schema.names if name not in not_attributes]
    return _Dataset(
        path, label, count, attribute_names, geometry_name, geometry_metadata, is_wkb, Account(label, row_count=count)
    )


def _not_geoparquet(label: str, error: Exception) -> InputError:
    fault = Message("geoparquet.unreadable", "not a GeoParquet file ({error}). Export it again.", error=error)
    return InputError(at(label, fault))


def _bounding_box_columns(geometry_metadata: dict[str, Any]) -> set[str]:
    """Each side of the box is given as a column's name and a field in it."""
    sides = geometry_metadata.get("covering", {}).get("bbox", {})
    return {column_and_field[0] for column_and_field in sides.values()}
