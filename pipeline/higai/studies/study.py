"""What all kinds of study share: their common keys, and the shape of their findings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from pydantic import Field
from pyproj import CRS

from higai.language import Language
from higai.present.document import ReportTable, Section
from higai.schema import Schema
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.source import ReadContext
from higai_layers.write.qgis_style import Style


class StudySpec(Schema):
    kind: str
    title: str = ""
    synthetic: bool = False


class Economics(Schema):
    years: int = Field(ge=1, le=1000)
    discount_rate: float = Field(ge=0, lt=1)


@dataclass
class Context:
    folder: Path
    label: str
    reading: ReadContext
    workers: int = 1
    # Packaged data that the study used, by name, for the provenance.
    coefficients: dict[str, str] = field(default_factory=dict)


@dataclass
class MapLayer:
    """The frame is the study's table of the same name; `styles[0]` is the default."""

    geometry: pa.Array
    crs: CRS
    styles: list[Style]


@dataclass
class StudyResult:
    """`tables` begins with "summary". `report` gives the page's sections and the workbook's sheets."""

    tables: dict[str, pd.DataFrame]
    report: Callable[[Language], tuple[list[Section], list[tuple[str, ReportTable]]]]
    layers: dict[str, MapLayer] = field(default_factory=dict)

    def frames(self) -> dict[str, Any]:
        import geopandas

        placed = {
            name: geopandas.GeoDataFrame(self.tables[name], geometry=to_geometries(layer.geometry), crs=layer.crs)
            for name, layer in self.layers.items()
        }
        return {**self.tables, **placed}
