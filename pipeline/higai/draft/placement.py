"""The lines that say where a file's features are: its CRS, its coordinates, or its mesh or zone codes."""

from typing import NamedTuple

import shapely

from higai.draft.columns import MOST_COLUMNS_LISTED, MUNICIPALITY_NAMES, ZONE_CODES
from higai.draft.files import SAMPLE_FEATURES, Candidate
from higai.draft.lines import comment, line
from higai.schema import DECIDE
from higai_layers.crs import is_on_earth
from higai_layers.errors import InputError, reason
from higai_layers.messages import Message, all_of, at, listing, verbatim
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.cells.mesh_codes import code_column, possible_levels, read_codes
from higai_layers.read.coordinates import coordinate_columns, layer_from_table
from higai_layers.read.features import placed
from higai_layers.read.layer import Layer
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table

# The dimensions of geometries.
POINTS = 0
LINES = 1
POLYGONS = 2


class Placement(NamedTuple):
    lines: list[str]
    # None for an inventory: a table of quantities by mesh cell or zone, with no geometry.
    dimension: int | None

    @property
    def is_inventory(self) -> bool:
        return self.dimension is None


def find_placement(candidate: Candidate, table: Table, reading: ReadContext) -> Placement:
    lines = [line(key, value) for key, value in candidate.keys.items()]
    if candidate.layer is None and not coordinate_columns(table):
        lines.append(_inventory_line(table))
        return Placement(lines, dimension=None)

    # Coordinates that cannot be read are most likely those of points.
    dimension = POINTS
    try:
        layer = candidate.layer or layer_from_table(table, candidate.source, reading)
        dimension = _highest_dimension(layer)
        layer = placed(layer, candidate.source, reading)
    except InputError as error:
        lines.append(_undecided_line(error))
        return Placement(lines, dimension)

    if candidate.layer is None:
        lines.append(_coordinates_comment(table))
    else:
        lines += _crs_lines(layer)
    return Placement(lines, dimension)


def _highest_dimension(layer: Layer) -> int:
    first_batch = next(layer.read(SAMPLE_FEATURES, []))
    geometries = to_geometries(first_batch.geometry)
    return int(shapely.get_dimensions(geometries).max())


def _undecided_line(error: InputError) -> str:
    """The key that would settle the reader's doubt. The lines above it name the file, so the remark does not."""
    fault = reason(error)
    if fault.id == "at":
        fault = verbatim(fault.parameters["message"])
    key = "angles" if fault.id == "coordinates.packed_angles" else "crs"
    return line(key, DECIDE, fault)


def _coordinates_comment(table: Table) -> str:
    columns = all_of(coordinate_columns(table))
    return comment(Message("draft.placed_by", "Placed by {columns}, taken as JGD2011.", columns=columns))


def _crs_lines(layer: Layer) -> list[str]:
    """The file's own CRS, if it has an EPSG code."""
    crs = layer.crs
    if crs is None or not is_on_earth(crs):
        return []
    epsg = crs.to_epsg()
    # The code is only the nearest match, and in the file it would override the true CRS.
    if not epsg or not crs.equals(epsg, ignore_axis_order=True):
        return []
    remark = Message("draft.crs_of_file", "as the file says: {name}", name=crs.name)
    return [line("crs", f"EPSG:{epsg}", remark)]


def _inventory_line(table: Table) -> str:
    levels = _mesh_levels(table)
    if len(levels) == 1:
        return line("mesh", levels[0])
    if levels:
        return line("mesh", DECIDE, Message("draft.inventory_mesh_level", '"250m" (likely) or "100m"'))
    zone_column = table.optional(*ZONE_CODES, *MUNICIPALITY_NAMES)
    if zone_column is None:
        fault = Message(
            "draft.no_location",
            "no coordinates, mesh codes or zone codes among {columns}.",
            columns=listing(table.names, MOST_COLUMNS_LISTED),
        )
        raise InputError(at(table.label, fault))
    spread = {"zones": DECIDE, "code": zone_column, "weights": {"path": DECIDE, "column": DECIDE}}
    return line("spread", spread, Message("draft.spread", "a zone layer's name, and a mesh of weights"))


def _mesh_levels(table: Table) -> list[str]:
    """Those that its mesh codes could be of. Empty if it has no such codes."""
    column = code_column(table, None)
    if not column:
        return []
    try:
        return possible_levels(read_codes(table, column))
    except InputError:
        return []
