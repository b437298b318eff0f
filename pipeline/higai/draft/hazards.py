"""Which files are hazards, and which measures they hold."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from higai.draft.files import Candidate, Keys
from higai.inputs import jshis
from higai.inputs.hazard_values import COLUMN_NAMES
from higai.inputs.shakemap import read_shakemap
from higai.inputs.surfaces import published_level
from higai.schema import DECIDE
from higai_layers.crs import Extent
from higai_layers.errors import InputError, reason
from higai_layers.grid import Grid
from higai_layers.messages import Message
from higai_layers.read.cells.geotiff import open_geotiff
from higai_layers.read.cells.mesh_codes import code_column, possible_levels, read_cells, read_codes
from higai_layers.read.cells.mesh_table import read_mesh_table
from higai_layers.read.cells.raster import RASTER_SUFFIXES, open_raster
from higai_layers.read.names import fold
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table

# With this many ten-digit codes all ending in 1 to 4, they are 250 m codes beyond doubt.
_SURE_CODES = 50


def _any_word(names: Iterable[str]) -> re.Pattern[str]:
    longest_first = sorted(names, key=len)[::-1]
    whole_words = [rf"(?<![a-z]){re.escape(fold(name))}(?![a-z])" for name in longest_first]
    return re.compile("|".join(whole_words))


# What names each measure, in the name of a file or a band.
MEASURE_WORDS = {measure: _any_word(names) for measure, names in COLUMN_NAMES.items()}


@dataclass(frozen=True)
class HazardFile:
    """`entries` is by measure; DECIDE stands for a measure that could not be told."""

    name: str
    entries: dict[str, Keys]
    extent: Extent | None = None
    # Why the extent or a key is undecided.
    remark: Message | None = None


def measure_columns(table: Table) -> dict[str, str]:
    """The column of each measure that the table has."""
    if jshis.is_jshis(table):
        published = jshis.measure_columns(table)
        # A probabilistic map has a column for each probability.
        return {measure: names[0] if len(names) == 1 else DECIDE for measure, names in published.items()}
    columns = {}
    for measure, names in COLUMN_NAMES.items():
        column = table.optional(*names)
        if column:
            columns[measure] = column
    return columns


def hazard_file(candidate: Candidate, reading: ReadContext) -> HazardFile | None:
    """None if it is no hazard. A file that is plainly one, but has a fault, is kept with the fault as its remark."""
    suffix = candidate.path.suffix.lower()
    try:
        if suffix == ".xml":
            return _from_shakemap(candidate, reading)
        if suffix in RASTER_SUFFIXES:
            return _from_raster(candidate, reading)
        if candidate.table:
            return _from_mesh(candidate, candidate.table, reading)
    except InputError:
        return None
    return None


def _from_shakemap(candidate: Candidate, reading: ReadContext) -> HazardFile:
    source = Source(candidate.path.name, data=read_shakemap(candidate.path, "pga"))
    extent = open_raster(source, None, reading).extent
    return HazardFile(candidate.name, {"pga": candidate.keys, "pgv": candidate.keys}, extent)


def _from_raster(candidate: Candidate, reading: ReadContext) -> HazardFile | None:
    entries = _band_entries(candidate)
    if not entries:
        return None
    try:
        extent = open_raster(candidate.source, 1, reading).extent
    except InputError as error:
        return HazardFile(candidate.name, entries, remark=reason(error))
    return HazardFile(candidate.name, entries, extent)


def _band_entries(candidate: Candidate) -> dict[str, Keys]:
    """The first band of each measure. A lone band with no name goes by the file's."""
    with open_geotiff(candidate.path) as dataset:
        band_names = dataset.descriptions
        has_crs = bool(dataset.crs)
    has_one_band = len(band_names) == 1
    default_name = candidate.name if has_one_band else ""
    entries: dict[str, Keys] = {}
    for number, band_name in enumerate(band_names, start=1):
        keys = dict(candidate.keys)
        if not has_one_band:
            keys["band"] = number
        if not has_crs:
            keys["crs"] = DECIDE
        entries.setdefault(_measure_named(band_name or default_name), keys)
    return entries


def _measure_named(text: str) -> str:
    """DECIDE, unless the text names exactly one."""
    folded = fold(text.replace(" ", "_"))
    named = [measure for measure, words in MEASURE_WORDS.items() if words.search(folded)]
    return named[0] if len(named) == 1 else DECIDE


def _from_mesh(candidate: Candidate, table: Table, reading: ReadContext) -> HazardFile | None:
    """From polygons, or from a table with mesh codes."""
    columns = measure_columns(table)
    if not columns:
        return None
    if candidate.layer is not None:
        cells = read_mesh_table(candidate.source, reading, level=None, code=None)
        return HazardFile(candidate.name, _column_entries(candidate.keys, columns), cells.grid.extent(cells.keys))
    code = code_column(table, None)
    if not code:
        return None
    try:
        level, extent = _level_and_extent(table, code, reading)
    except InputError as error:
        entries = _column_entries({**candidate.keys, "mesh": DECIDE}, columns)
        return HazardFile(candidate.name, entries, remark=reason(error))
    entries = _column_entries({**candidate.keys, "mesh": level}, columns)
    return HazardFile(candidate.name, entries, extent, _column_doubt(table, columns))


def _column_doubt(table: Table, columns: dict[str, str]) -> Message | None:
    if DECIDE not in columns.values():
        return None
    choices = list(chain.from_iterable(jshis.measure_columns(table).values()))
    return Message("draft.jshis_column", "choose among {columns}: SI is intensity, and SV is PGV", columns=choices)


def _column_entries(keys: Keys, columns: dict[str, str]) -> dict[str, Keys]:
    return {measure: {**keys, "column": column} for measure, column in columns.items()}


def _level_and_extent(table: Table, code: str, reading: ReadContext) -> tuple[str, Extent]:
    """An error if the column's codes leave the level in doubt."""
    codes = read_codes(table, code)
    levels = possible_levels(codes)
    if (published := published_level(table)) in levels:
        levels = [published]
    if len(levels) > 1 and len(np.unique(codes)) < _SURE_CODES:
        raise InputError(Message("draft.hazard_mesh_level", 'ten-digit codes: mesh is "250m" (likely) or "100m"'))
    likely_level = levels[0] if levels else None
    cell_keys, level = read_cells(table, code, likely_level, reading.notices)
    return level, Grid.jis(level).extent(cell_keys)
