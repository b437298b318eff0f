"""The part of the earth that a map shows, and its pixels."""

from dataclasses import dataclass

import numpy as np
import shapely

from higai_layers.arrays import Array, Floats, Ints
from higai_layers.crs import Extent
from higai_layers.ellipsoid import length_m
from higai_layers.grid import Grid
from higai_layers.surface import CellValues

_NO_CELL = -1
_LONGER_SIDE_PIXELS = 700
_CLIP_MARGIN_PIXELS = 10
# From the centre to an edge, as a share of the data's whole span: a half, and a margin.
_REACH = 0.54
# These keep a map from being a sliver or a dot.
_LEAST_WIDTH_PER_HEIGHT = 0.9
_LEAST_HEIGHT_PER_WIDTH = 0.6
_LEAST_WIDTH_DEG = 0.01
_LEAST_HEIGHT_DEG = 0.009


@dataclass(frozen=True)
class MapView:
    """Edges in degrees. Sizes are in degrees of latitude, which are as long across the map as up it."""

    west: float
    south: float
    east: float
    north: float
    # The length of a degree of longitude over that of a degree of latitude.
    squeeze: float
    pixel_deg: float

    @staticmethod
    def around(extent: Extent) -> "MapView":
        west, south, east, north = extent
        centre_lon = (west + east) / 2
        centre_lat = (south + north) / 2
        squeeze = np.cos(np.radians(centre_lat))
        width_deg = (east - west) * squeeze
        height_deg = north - south
        reach_lon = _REACH * max(width_deg, _LEAST_WIDTH_PER_HEIGHT * height_deg, _LEAST_WIDTH_DEG) / squeeze
        reach_lat = _REACH * max(height_deg, _LEAST_HEIGHT_PER_WIDTH * width_deg, _LEAST_HEIGHT_DEG)
        longer_side_deg = 2 * max(reach_lon * squeeze, reach_lat)
        return MapView(
            west=centre_lon - reach_lon,
            south=centre_lat - reach_lat,
            east=centre_lon + reach_lon,
            north=centre_lat + reach_lat,
            squeeze=squeeze,
            pixel_deg=longer_side_deg / _LONGER_SIDE_PIXELS,
        )

    @property
    def lon_span(self) -> float:
        return self.east - self.west

    @property
    def lat_span(self) -> float:
        return self.north - self.south

    @property
    def height_over_width(self) -> float:
        return self.lat_span / self.lon_span / self.squeeze

    @property
    def width_km(self) -> float:
        centre_lat = (self.south + self.north) / 2
        width_m = length_m(np.array(self.lon_span), np.array(0.0), np.array(centre_lat))
        return float(width_m) / 1000

    def shares(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """How far across and how far up the map these places lie, each from 0 to 1."""
        across = (lon - self.west) / self.lon_span
        up = (lat - self.south) / self.lat_span
        return across, up

    def visible(self, geometries: Array) -> Array:
        """The geometries cut to the view, with no more detail than a pixel can show."""
        margin_deg = _CLIP_MARGIN_PIXELS * self.pixel_deg
        clipped = shapely.clip_by_rect(
            geometries, self.west - margin_deg, self.south - margin_deg, self.east + margin_deg, self.north + margin_deg
        )
        return shapely.simplify(clipped, self.pixel_deg / 2, preserve_topology=False)

    def class_image(self, grid: Grid, keys: Ints, classes: Ints) -> Ints:
        """Each pixel's class, south row first; -1 where there is no cell. Of several cells, the highest counts."""
        image = self._classes_under_pixels(grid, keys, classes)
        # A cell smaller than a pixel may lie under no pixel's centre.
        row_count, column_count = image.shape
        across, up = self.shares(*grid.centres(keys))
        row = (up * row_count).astype(int).clip(0, row_count - 1)
        column = (across * column_count).astype(int).clip(0, column_count - 1)
        np.maximum.at(image, (row, column), classes)
        return image

    def _classes_under_pixels(self, grid: Grid, keys: Ints, classes: Ints) -> Ints:
        row_count = round(self.lat_span / self.pixel_deg)
        column_count = round(self.lon_span * self.squeeze / self.pixel_deg)
        row, column = np.indices((row_count, column_count))
        lat = self.south + (row + 0.5) / row_count * self.lat_span
        lon = self.west + (column + 0.5) / column_count * self.lon_span

        order = np.argsort(keys)
        cells = CellValues("", grid, keys[order], classes[order].astype(float))
        under = cells.at(grid.keys_at(lon.ravel(), lat.ravel()))
        return np.nan_to_num(under, nan=_NO_CELL).astype(int).reshape(row_count, column_count)
