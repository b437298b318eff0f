"""Layers from objects in memory."""

from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.table import table_from_frame
from higai_layers.wkb_nesting import require_shallow_wkb


def from_geodataframe(frame: Any, label: str) -> Layer:
    geometries = np.asarray(frame.geometry.array)
    geometry = pa.array(shapely.to_wkb(geometries, flavor="iso"), pa.large_binary())
    attributes = frame.drop(columns=frame.geometry.name)
    batch = Batch(table_from_frame(attributes, label), geometry)
    require_shallow_wkb(geometry, batch.table.place)
    return Layer.in_memory(batch, frame.crs)


def as_frame(data: Any, label: str) -> Any:
    """A DataFrame or GeoDataFrame, from those or from a GeoSeries or fiona collection."""
    import geopandas
    import pandas as pd

    if isinstance(data, geopandas.GeoSeries):
        return data.to_frame("geometry")
    if isinstance(data, pd.DataFrame):
        return data
    is_fiona_collection = hasattr(data, "crs_wkt") and hasattr(data, "schema")
    if is_fiona_collection:
        return geopandas.GeoDataFrame.from_features(data, crs=data.crs_wkt or None)
    fault = Message(
        "layer.unknown_object",
        "cannot read a {type}. Give a GeoDataFrame, DataFrame or fiona collection.",
        type=type(data).__name__,
    )
    raise InputError(at(label, fault))
