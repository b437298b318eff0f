"""Maps of cells, zones or features, each with its legend and scale."""

from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from higai.present.drawing import INK, SOFT
from higai_layers.arrays import Array, Floats
from higai_layers.crs import Extent
from higai_layers.ellipsoid import length_m
from higai_layers.grid import Grid
from higai_layers.legend import Legend, round_breaks
from higai_layers.overlay.shapes import explode, polygon_parts
from higai_layers.surface import CellValues
from higai_layers.write.qgis_style import LAND_COLOUR, UNKNOWN_COLOUR

_PIXELS = 700
_MOST_LABELS = 14


class Map:
    """Draws on one axes, in longitude and latitude stretched to their true proportion."""

    def __init__(self, axes: Any, extent: Extent, legend: Legend) -> None:
        self.axes, self.legend, self._has_unknown = axes, legend, False
        west, south, east, north = extent
        self._squeeze = np.cos(np.radians((south + north) / 2))
        width, height = (east - west) * self._squeeze, north - south
        # Neither a sliver nor a dot.
        width, height = 0.54 * max(width, 0.9 * height, 0.01) / self._squeeze, 0.54 * max(height, 0.6 * width, 0.009)
        lon, lat = (west + east) / 2, (south + north) / 2
        self.view = (lon - width, lat - height, lon + width, lat + height)
        self._pixel_deg = 2 * max(width * self._squeeze, height) / _PIXELS
        self._colours = to_rgba_array([*legend.colours, UNKNOWN_COLOUR])

    @property
    def shape(self) -> float:
        """Height over width."""
        west, south, east, north = self.view
        return (north - south) / (east - west) / self._squeeze

    def _classes(self, values: Floats) -> Array:
        self._has_unknown |= bool(np.isnan(values).any())
        return self.legend.index(values)

    def cells(self, grid: Grid, keys: Array, values: Floats) -> None:
        """As an image. Where several cells share a pixel, the highest class shows."""
        if not len(keys):
            return
        west, south, east, north = self.view
        shape = round((north - south) / self._pixel_deg), round((east - west) * self._squeeze / self._pixel_deg)
        order, classes = np.argsort(keys), self._classes(values)
        lat, lon = (
            start + (index + 0.5) / size * (end - start)
            for index, size, start, end in zip(np.indices(shape), shape, (south, west), (north, east), strict=True)
        )
        under = CellValues("", grid, keys[order], classes[order].astype(float)).at(
            grid.keys_at(lon.ravel(), lat.ravel())
        )
        image = np.nan_to_num(under, nan=-1).astype(int).reshape(shape)
        lon, lat = grid.centres(keys)
        row = ((lat - south) / (north - south) * shape[0]).astype(int).clip(0, shape[0] - 1)
        column = ((lon - west) / (east - west) * shape[1]).astype(int).clip(0, shape[1] - 1)
        np.maximum.at(image, (row, column), classes)
        pixels = np.vstack([self._colours, [0, 0, 0, 0]])[image]
        self.axes.imshow(pixels, extent=(west, east, south, north), origin="lower", interpolation="nearest", zorder=2)

    def _in_view(self, geometries: Array) -> Array:
        margin = 10 * self._pixel_deg * np.array([-1, -1, 1, 1])
        return shapely.simplify(
            shapely.clip_by_rect(geometries, *(self.view + margin)), self._pixel_deg / 2, preserve_topology=False
        )

    def _fill(self, polygons: Array, **look: Any) -> None:
        parts, _ = polygon_parts(polygons, np.arange(len(polygons)))
        if len(parts):
            vertices, ring = shapely.get_coordinates(
                shapely.get_rings(shapely.orient_polygons(parts)), return_index=True
            )
            codes = np.where(np.diff(ring, prepend=-1) != 0, Path.MOVETO, Path.LINETO)
            self.axes.add_artist(PathPatch(Path(vertices, codes), **look))

    def zones(self, polygons: Array, names: Array, values: Floats | None = None) -> None:
        """Land and borders; filled by class if there are values."""
        shown = self._in_view(polygons)
        classes = None if values is None else self._classes(values)
        for number in [None] if classes is None else np.unique(classes):
            chosen = shown if number is None else shown[classes == number]
            self._fill(
                chosen, facecolor=LAND_COLOUR if number is None else self._colours[number], linewidth=0, zorder=1
            )
        self._fill(shown, facecolor="none", edgecolor=SOFT, linewidth=0.4, zorder=4)
        self._label(shown, names)

    def _label(self, polygons: Array, names: Array) -> None:
        areas = np.nan_to_num(shapely.area(polygons))
        placed: list[Array] = []
        size = np.subtract(self.view[2:], self.view[:2])
        for number in np.argsort(-areas)[: 2 * _MOST_LABELS]:
            if areas[number] < 0.004 * size.prod() or not isinstance(names[number], str):
                continue
            spot = shapely.get_coordinates(shapely.point_on_surface(polygons[number]))[0]
            at = (spot - self.view[:2]) / size
            crowded = any((np.abs(at - other) < (0.14, 0.05)).all() for other in placed)
            if not crowded and len(placed) < _MOST_LABELS and 0.06 < at.min() <= at.max() < 0.94:
                placed.append(at)
                halo = [patheffects.withStroke(linewidth=1.8, foreground="white")]
                self.axes.text(
                    *spot, names[number][:16], size=6.5, ha="center", va="center", path_effects=halo, zorder=5
                )

    def features(self, geometries: Array, values: Floats) -> None:
        """Points and lines, the highest class on top."""
        order = np.argsort(classes := self._classes(values), kind="stable")
        parts, owner = explode(geometries[order], order)
        points, lines = (shapely.get_dimensions(parts) == dimension for dimension in (0, 1))
        colours = self._colours[classes[owner]]
        self.axes.scatter(
            *shapely.get_coordinates(parts[points]).T,
            c=colours[points],
            s=26,
            edgecolors="white",
            linewidths=0.4,
            zorder=6,
        )
        ends = np.cumsum(shapely.get_num_coordinates(parts[lines]))
        paths = np.split(shapely.get_coordinates(parts[lines]), ends)[:-1]
        self.axes.add_collection(LineCollection(paths, colors=colours[lines], linewidths=1.2, zorder=6), autolim=False)

    def finish(self, title: str, unknown_label: str) -> None:
        axes, (west, south, east, north) = self.axes, self.view
        axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[], aspect=1 / self._squeeze, anchor="NW")
        for spine in axes.spines.values():
            spine.set(visible=True, color="#d5dae0")
        entries = [*zip(self.legend.labels, self.legend.colours, strict=True)][::-1] + [
            (unknown_label, UNKNOWN_COLOUR)
        ] * self._has_unknown
        handles = [
            Patch(facecolor=colour, edgecolor="#9aa1aa", linewidth=0.3, label=label) for label, colour in entries
        ]
        axes.legend(
            handles=handles,
            title=title,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            fontsize=7.5,
            title_fontsize=7.5,
            alignment="left",
        )
        width_km = float(length_m(np.array(east - west), np.array(0.0), np.array((south + north) / 2))) / 1000
        bar_km = round_breaks(width_km / 3)[-1]
        halo = [patheffects.withStroke(linewidth=3, foreground="white")]
        place = {"transform": axes.transAxes, "path_effects": halo, "zorder": 7}
        right = 0.97 - bar_km / width_km
        axes.plot([right, right, 0.97, 0.97], [0.05, 0.035, 0.035, 0.05], color=INK, linewidth=0.9, **place)
        axes.text((right + 0.97) / 2, 0.055, f"{bar_km:g} km", size=7, ha="center", **place)
        axes.text(0.97, 0.97, "↑\nN", size=7, ha="center", va="top", **place)
