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
from higai.present.map_view import MapView
from higai_layers.arrays import Array, Floats, Ints
from higai_layers.crs import Extent
from higai_layers.grid import Grid
from higai_layers.legend import Legend, round_breaks
from higai_layers.overlay.shapes import explode, polygon_parts
from higai_layers.write.qgis_style import LAND_COLOUR, UNKNOWN_COLOUR

# What lies over what. Level 3 is free for a caller's own lines.
_LAND_LEVEL = 1
_CELL_LEVEL = 2
_BORDER_LEVEL = 4
_NAME_LEVEL = 5
_FEATURE_LEVEL = 6
_SCALE_LEVEL = 7

_POINT_DIMENSION = 0
_LINE_DIMENSION = 1
_TRANSPARENT = (0, 0, 0, 0)

_MOST_NAMES = 14
_MOST_ZONES_TRIED = 2 * _MOST_NAMES
_MOST_NAME_CHARACTERS = 16
# These are shares of the map's area, width or height.
_LEAST_NAMED_AREA = 0.004
_NAME_SPACING = (0.14, 0.05)
_NAMES_FROM = 0.06
_NAMES_TO = 0.94
_SCALE_RIGHT = 0.97
_SCALE_FOOT = 0.035
_SCALE_TOP = 0.05
_SCALE_TEXT = 0.055
_NORTH_ARROW = (0.97, 0.97)


class Map:
    """Draws on one axes, in longitude and latitude stretched to their true proportion."""

    def __init__(self, axes: Any, extent: Extent, legend: Legend) -> None:
        self.axes = axes
        self.legend = legend
        self._view = MapView.around(extent)
        # By class, with the unknown class last.
        self._colours = to_rgba_array([*legend.colours, UNKNOWN_COLOUR])
        self._has_unknown = False

    @property
    def shape(self) -> float:
        """Height over width."""
        return self._view.height_over_width

    def _classify(self, values: Floats) -> Ints:
        """Remembers whether the legend needs an entry for unknown."""
        self._has_unknown |= bool(np.isnan(values).any())
        return self.legend.index(values)

    def cells(self, grid: Grid, keys: Ints, values: Floats) -> None:
        """As an image. Where several cells share a pixel, the highest class shows."""
        if not len(keys):
            return
        view = self._view
        image = view.class_image(grid, keys, self._classify(values))
        # A pixel with no cell has the class -1, which picks the last colour.
        palette = np.vstack([self._colours, _TRANSPARENT])
        edges = (view.west, view.east, view.south, view.north)
        self.axes.imshow(palette[image], extent=edges, origin="lower", interpolation="nearest", zorder=_CELL_LEVEL)

    def zones(self, polygons: Array, names: Array, values: Floats | None = None) -> None:
        """Land and borders; filled by class if there are values."""
        visible = self._view.visible(polygons)
        if values is None:
            self._add_polygons(visible, facecolor=LAND_COLOUR, linewidth=0, zorder=_LAND_LEVEL)
        else:
            classes = self._classify(values)
            for index in np.unique(classes):
                members = visible[classes == index]
                self._add_polygons(members, facecolor=self._colours[index], linewidth=0, zorder=_LAND_LEVEL)
        self._add_polygons(visible, facecolor="none", edgecolor=SOFT, linewidth=0.4, zorder=_BORDER_LEVEL)
        self._add_names(visible, names)

    def _add_polygons(self, polygons: Array, **style: Any) -> None:
        parts, _ = polygon_parts(polygons, np.arange(len(polygons)))
        if not len(parts):
            return
        # matplotlib tells a hole by its direction.
        rings = shapely.get_rings(shapely.orient_polygons(parts))
        vertices, ring_of_vertex = shapely.get_coordinates(rings, return_index=True)
        starts_ring = np.diff(ring_of_vertex, prepend=-1) != 0
        codes = np.where(starts_ring, Path.MOVETO, Path.LINETO)
        self.axes.add_artist(PathPatch(Path(vertices, codes), **style))

    def _add_names(self, polygons: Array, names: Array) -> None:
        """Of the largest zones, as far as there is room."""
        view = self._view
        areas = np.nan_to_num(shapely.area(polygons))
        view_area = view.lon_span * view.lat_span
        largest_first = np.argsort(-areas)
        taken: list[Floats] = []
        for zone in largest_first[:_MOST_ZONES_TRIED]:
            if areas[zone] < _LEAST_NAMED_AREA * view_area or not isinstance(names[zone], str):
                continue
            inner_point = shapely.point_on_surface(polygons[zone])
            lon, lat = shapely.get_coordinates(inner_point)[0]
            position = np.array(view.shares(lon, lat))
            if not _has_room(position, taken):
                continue
            taken.append(position)
            name = names[zone][:_MOST_NAME_CHARACTERS]
            halo = _halo(width_pt=1.8)
            self.axes.text(lon, lat, name, size=6.5, ha="center", va="center", path_effects=halo, zorder=_NAME_LEVEL)

    def features(self, geometries: Array, values: Floats) -> None:
        """Points and lines, the highest class on top."""
        classes = self._classify(values)
        order = np.argsort(classes, kind="stable")
        parts, feature_of_part = explode(geometries[order], order)
        colours = self._colours[classes[feature_of_part]]
        dimensions = shapely.get_dimensions(parts)
        is_point = dimensions == _POINT_DIMENSION
        is_line = dimensions == _LINE_DIMENSION
        self._add_points(parts[is_point], colours[is_point])
        self._add_lines(parts[is_line], colours[is_line])

    def _add_points(self, points: Array, colours: Floats) -> None:
        lon, lat = shapely.get_coordinates(points).T
        self.axes.scatter(lon, lat, c=colours, s=26, edgecolors="white", linewidths=0.4, zorder=_FEATURE_LEVEL)

    def _add_lines(self, lines: Array, colours: Floats) -> None:
        vertices = shapely.get_coordinates(lines)
        ends = np.cumsum(shapely.get_num_coordinates(lines))
        # Splitting at the last end leaves an empty piece.
        paths = np.split(vertices, ends)[:-1]
        collection = LineCollection(paths, colors=colours, linewidths=1.2, zorder=_FEATURE_LEVEL)
        self.axes.add_collection(collection, autolim=False)

    def finish(self, title: str, unknown_label: str) -> None:
        """Add the frame, legend, scale and north arrow, once all else is drawn."""
        self._add_frame()
        self._add_legend(title, unknown_label)
        self._add_scale_and_north()

    def _add_frame(self) -> None:
        view = self._view
        self.axes.set(
            xlim=(view.west, view.east),
            ylim=(view.south, view.north),
            xticks=[],
            yticks=[],
            aspect=1 / view.squeeze,
            anchor="NW",
        )
        for spine in self.axes.spines.values():
            spine.set(visible=True, color="#d5dae0")

    def _add_legend(self, title: str, unknown_label: str) -> None:
        classes = zip(self.legend.labels, self.legend.colours, strict=True)
        swatches = [_swatch(label, colour) for label, colour in classes]
        # The highest class stands on top.
        swatches.reverse()
        if self._has_unknown:
            swatches.append(_swatch(unknown_label, UNKNOWN_COLOUR))
        self.axes.legend(
            handles=swatches,
            title=title,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            fontsize=7.5,
            title_fontsize=7.5,
            alignment="left",
        )

    def _add_scale_and_north(self) -> None:
        axes = self.axes
        width_km = self._view.width_km
        bar_km = round_breaks(width_km / 3)[-1]
        left = _SCALE_RIGHT - bar_km / width_km
        middle = (left + _SCALE_RIGHT) / 2
        style = {"transform": axes.transAxes, "path_effects": _halo(width_pt=3), "zorder": _SCALE_LEVEL}
        across = [left, left, _SCALE_RIGHT, _SCALE_RIGHT]
        up = [_SCALE_TOP, _SCALE_FOOT, _SCALE_FOOT, _SCALE_TOP]
        axes.plot(across, up, color=INK, linewidth=0.9, **style)
        axes.text(middle, _SCALE_TEXT, f"{bar_km:g} km", size=7, ha="center", **style)
        axes.text(*_NORTH_ARROW, "↑\nN", size=7, ha="center", va="top", **style)


def _has_room(position: Floats, taken: list[Floats]) -> bool:
    """For one more name. Positions are shares of the map's width and height."""
    is_crowded = any((np.abs(position - other) < _NAME_SPACING).all() for other in taken)
    is_clear_of_edges = position.min() > _NAMES_FROM and position.max() < _NAMES_TO
    return len(taken) < _MOST_NAMES and is_clear_of_edges and not is_crowded


def _halo(width_pt: float) -> list[Any]:
    return [patheffects.withStroke(linewidth=width_pt, foreground="white")]


def _swatch(label: str, colour: str) -> Patch:
    return Patch(facecolor=colour, edgecolor="#9aa1aa", linewidth=0.3, label=label)
