"""Which files are hazards, and how they group into scenarios."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from higai.draft.files import Look
from higai.draft.lines import DECIDE, header, line, safe_name
from higai.hazard.conversions import relation
from higai.hazard.measures import MEASURES
from higai.inputs.hazard_values import COLUMN_NAMES
from higai.inputs.shakemap import read_shakemap
from higai_layers.crs import Extent
from higai_layers.errors import InputError
from higai_layers.grid import Grid
from higai_layers.read.mesh_codes import code_column, possible_levels, read_cells, read_codes
from higai_layers.read.mesh_table import read_mesh_table
from higai_layers.read.raster import RASTER_SUFFIXES, open_geotiff, open_raster
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table
from higai_layers.read.text import fold

_WORDS = {
    measure: re.compile(
        "|".join(rf"(?<![a-z]){re.escape(fold(name))}(?![a-z])" for name in sorted(names, key=len)[::-1])
    )
    for measure, names in COLUMN_NAMES.items()
}
# With this many ten-digit codes all ending in 1 to 4, they are 250 m codes beyond doubt.
_SURE_CODES = 50


@dataclass
class HazardFile:
    """`entries` is by measure; DECIDE stands for a measure that could not be told."""

    name: str
    entries: dict[str, dict[str, object]] = field(default_factory=dict)
    extent: Extent | None = None
    remark: str = ""


def measures_in(table: Table | None) -> dict[str, str]:
    found = {measure: table.optional(*names) for measure, names in COLUMN_NAMES.items()} if table else {}
    return {measure: column for measure, column in found.items() if column}


def _measure_named(text: str) -> str | None:
    found = [measure for measure, words in _WORDS.items() if words.search(fold(text.replace(" ", "_")))]
    return found[0] if len(found) == 1 else None


def hazard_file(look: Look, reading: ReadContext) -> HazardFile | None:
    path, found = look.source.path, HazardFile(look.name)
    assert path is not None
    try:
        if path.suffix.lower() == ".xml":
            found.extent = open_raster(Source(path.name, data=read_shakemap(path, "pga")), None, reading).extent
            found.entries = {"pga": look.keys, "pgv": look.keys}
        elif path.suffix.lower() in RASTER_SUFFIXES:
            _from_raster(look, found, reading)
        elif look.table and (columns := measures_in(look.table)):
            _from_mesh(look, columns, found, reading)
    except InputError as error:
        found.remark = str(error)
    return found if found.entries else None


def _from_raster(look: Look, found: HazardFile, reading: ReadContext) -> None:
    assert look.source.path is not None
    with open_geotiff(look.source.path) as dataset:
        bands, crs = dataset.descriptions, {} if dataset.crs else {"crs": DECIDE}
    for number, description in enumerate(bands, start=1):
        measure = _measure_named(description or (look.name if len(bands) == 1 else "")) or DECIDE
        found.entries.setdefault(measure, {**look.keys, **({"band": number} if len(bands) > 1 else {}), **crs})
    found.extent = open_raster(look.source, 1, reading).extent


def _from_mesh(look: Look, columns: dict[str, str], found: HazardFile, reading: ReadContext) -> None:
    assert look.table is not None
    keys = dict(look.keys)
    if look.layer:
        cells = read_mesh_table(look.source, reading, level=None, code=None)
        found.extent = cells.grid.extent(cells.keys)
    elif code := code_column(look.table, None):
        keys["mesh"] = DECIDE
        found.entries = {measure: {**keys, "column": column} for measure, column in columns.items()}
        codes = read_codes(look.table, code)
        levels = possible_levels(codes)
        if len(levels) > 1 and len(np.unique(codes)) < _SURE_CODES:
            found.remark = 'ten-digit codes: mesh is "250m" (likely) or "100m"'
            return
        cell_keys, keys["mesh"] = read_cells(look.table, code, levels[0] if levels else None, reading.notices)
        found.extent = Grid.jis(str(keys["mesh"])).extent(cell_keys)
    else:
        return
    found.entries = {measure: {**keys, "column": column} for measure, column in columns.items()}


def _scenario_name(file: HazardFile) -> str:
    """The file's name without its measure and first-level mesh code."""
    name = file.name.lower()
    for words in (*_WORDS.values(), re.compile(r"(?<!\d)[3-6]\d[2-5]\d(?!\d)|\d+k?m(?![a-z])")):
        name = words.sub("", name)
    return re.sub(r"[\W_]+", "_", name).strip("_") or "scenario"


def _grouped(files: list[HazardFile]) -> list[tuple[str, list[HazardFile]]]:
    groups: list[tuple[str, list[HazardFile]]] = []
    for file in files:
        name = _scenario_name(file)
        group = next(
            (each for known, each in groups if known == name and all(_can_join(file, other) for other in each)), None
        )
        if group is None:
            groups.append((name, group := []))
        group.append(file)
    measures = [measure for _, group in groups for measure in {key for file in group for key in file.entries}]
    together = all(_overlap(file, files[0]) for file in files)
    return [(groups[0][0], files)] if groups and together and len(measures) == len(set(measures)) else groups


def _can_join(one: HazardFile, other: HazardFile) -> bool:
    """Whether they give different measures, or the same ones alike for different areas."""
    shared = one.entries.keys() & other.entries.keys()
    alike = all({**one.entries[key], "path": 0} == {**other.entries[key], "path": 0} for key in shared)
    return not shared or (alike and not _overlap(one, other))


def _overlap(one: HazardFile, other: HazardFile) -> bool:
    """Whether they cover some of the same ground, as far as is known."""
    if not (one.extent and other.extent):
        return True
    return bool(
        (np.minimum(one.extent[2:], other.extent[2:]) - np.maximum(one.extent[:2], other.extent[:2])).min() > 1e-9
    )


def scenario_blocks(files: list[HazardFile], needed: set[str]) -> list[list[str]]:
    blocks, taken = [], set[str]()
    for name, group in _grouped(files) or [("scenario", [])]:
        block, given = [header("scenarios", safe_name(name, taken))], []
        for measure in (*MEASURES, DECIDE):
            holders = [file for file in group if measure in file.entries]
            if holders:
                paths = [file.entries[measure]["path"] for file in holders]
                entry = {**holders[0].entries[measure], "path": paths if len(paths) > 1 else paths[0]}
                remark = (
                    f"replace the key with one of {', '.join(MEASURES)}" if measure == DECIDE else holders[0].remark
                )
                block.append(line(measure, entry, remark))
                given.append(measure)
        block += [
            line(measure, DECIDE, _advice(measure, given)) for measure in MEASURES if measure in needed - {*given}
        ]
        blocks.append(block)
    return blocks


def _advice(measure: str, given: list[str]) -> str:
    if measure == "pl":
        return "a file, or 0 if liquefaction is not considered"
    for other in given:
        with suppress(InputError):
            relation(other, measure)
            return f'a file, a number, or {{ from = "{other}" }} to convert by a regression'
    return "a file or a number"
