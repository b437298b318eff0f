"""Layers from GeoParquet and from objects in memory."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from higai_layers.crs import parse_crs
from higai_layers.errors import InputError
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.numbers import whole
from higai_layers.read.table import FEATURE, Table, table_from_frame


def from_geodataframe(frame: Any, label: str) -> Layer:
    geometry = pa.array(shapely.to_wkb(np.asarray(frame.geometry.array), flavor="iso"), pa.large_binary())
    table = table_from_frame(frame.drop(columns=frame.geometry.name), label)
    return Layer.in_memory(Batch(table, geometry), frame.crs)


def as_frame(data: Any, label: str) -> Any:
    """A DataFrame or GeoDataFrame, from those or from a GeoSeries or fiona collection."""
    import geopandas
    import pandas as pd

    if isinstance(data, geopandas.GeoSeries):
        return data.to_frame("geometry")
    if isinstance(data, pd.DataFrame):
        return data
    if hasattr(data, "crs_wkt") and hasattr(data, "schema"):
        return geopandas.GeoDataFrame.from_features(data, crs=data.crs_wkt or None)
    raise InputError(
        f"{label}: cannot read a {type(data).__name__}. Give a GeoDataFrame, DataFrame or fiona collection."
    )


def open_geoparquet(path: Path, label: str) -> Layer:
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            schema, count = file.schema_arrow, file.metadata.num_rows
        geo = json.loads((schema.metadata or {})[b"geo"])
        geometry_name = geo["primary_column"]
        column = geo["columns"][geometry_name]
    except (pa.ArrowException, OSError, KeyError, ValueError) as error:
        raise InputError(f"{label}: not a GeoParquet file ({error}). Export it again.") from None
    if column["encoding"].upper() != "WKB":
        import geopandas

        return from_geodataframe(geopandas.read_parquet(path), label)
    # The specification's default is longitude and latitude; an explicit null means unknown.
    crs = column.get("crs", "OGC:CRS84")
    boxes = {paths[0] for paths in column.get("covering", {}).get("bbox", {}).values()}
    names = [name for name in schema.names if name not in {geometry_name, *boxes}]

    def read(size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        wanted, start = [name for name in names if columns is None or name in columns], 0
        with pyarrow.parquet.ParquetFile(path) as file:
            for record in file.iter_batches(size, columns=[*wanted, geometry_name]):
                data = pa.table([whole(record[name]) for name in wanted], names=wanted)
                geometry = record[geometry_name]
                geometry = geometry.storage if isinstance(geometry, pa.ExtensionArray) else geometry
                yield Batch(Table(label, data, np.arange(start, start + len(record)), FEATURE), geometry)
                start += len(record)

    return Layer(label, parse_crs(crs, label) if crs else None, names, count, read)
