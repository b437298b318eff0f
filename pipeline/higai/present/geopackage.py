"""The one writer of GeoPackages that open ready in QGIS, for assessments and studies alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
from pyproj import CRS

from higai_layers.crs import Extent
from higai_layers.write.geopackage import write_attributes, write_table
from higai_layers.write.qgis_project import Group, write_project, write_styles
from higai_layers.write.qgis_style import Style


class MapTable(NamedTuple):
    """A table whose column GEOMETRY is in this CRS."""

    table: pa.Table
    crs: CRS


@dataclass(frozen=True)
class QgisProject:
    """The first style of each layer is its default. `groups` are the layer tree, and `extent` the opening view."""

    title: str
    styles: Sequence[Style]
    groups: Sequence[Group]
    extent: Extent


def write_styled_geopackage(
    path: Path, maps: Mapping[str, MapTable], tables: Mapping[str, pa.Table], project: QgisProject
) -> None:
    """Layers that are too large for memory may be in the file already. It must have its final name."""
    for name, layer in maps.items():
        write_table(path, name, layer.table, layer.crs)
    write_attributes(path, tables)
    write_styles(path, project.styles)
    write_project(path, project.title, project.groups, project.extent)
