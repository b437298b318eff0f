"""A study's layer as a map in its report."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from higai.language import Language
from higai.present.document import Picture
from higai.present.drawing import map_picture
from higai.present.maps import Map
from higai.studies.protocol import MapLayer
from higai_layers.overlay.shapes import extent_of, in_lonlat
from higai_layers.read.zones import Zones
from higai_layers.wkb import POLYGON_DIMENSION

_ROUTE_COLOUR = "#7b848f"


def layer_map(
    layer: MapLayer,
    table: pd.DataFrame,
    t: Language,
    *,
    caption: str,
    unit: str,
    zones: Zones | None = None,
    route: shapely.LineString | None = None,
) -> Picture:
    """The layer in its style's classes, with polygons as their centres. Zones and a route are drawn beneath it."""
    legend = layer.style.legend
    assert legend
    values = np.asarray(table[layer.style.column], dtype=float)
    geometries = in_lonlat(layer.geometry, layer.crs)
    extent = extent_of(geometries if route is None else [*geometries, route])
    is_polygon = shapely.get_dimensions(geometries) == POLYGON_DIMENSION
    marks = np.where(is_polygon, shapely.centroid(geometries), geometries)

    def draw(axes: Any) -> float:
        canvas = Map(axes, extent, legend)
        if zones:
            polygon_names = np.array(zones.names, dtype=object)[zones.zone]
            canvas.zones(zones.polygons, polygon_names)
        if route is not None:
            lon, lat = shapely.get_coordinates(route).T
            axes.plot(lon, lat, color=_ROUTE_COLOUR, linewidth=1.2, zorder=3)
        canvas.features(marks, values)
        canvas.finish(unit, t("Not assessed"))
        return canvas.shape

    return map_picture(draw, caption)
