"""`higai shake`, from its options to the written mesh."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from higai.ground.flag_errors import SHAKE_REMEDIES, remedies_by_flags
from higai.ground.mesh_file import history_lines, require_replaceable_mesh, write_mesh
from higai.ground.shake.area import area_cells
from higai.ground.shake.fault import shake_from_fault
from higai.ground.shake.shaking import Shaking
from higai.ground.shake.site import Site, is_constant, read_site
from higai.ground.shake.stations import shake_from_stations
from higai.inputs.surfaces import SurfaceOpener
from higai.results.reconciliation import note_unaccounted, reconciliation_table
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.grid import Grid
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.source import ReadContext

# The file's columns, in order.
_DECIMALS = {"pgv": 3, "pga": 2, "intensity": 3, "si": 3}


@dataclass(frozen=True, kw_only=True)
class ShakeOptions:
    """The command's flags, by their names."""

    area: str
    fault: Path | None
    stations: Path | None
    avs30: str | None
    arv: str | None
    column: str | None
    radius_km: float
    mesh: str
    out: Path


class Spread(NamedTuple):
    """Of one measure, over the cells that have a value."""

    measure: str
    least: float
    median: float
    greatest: float


@dataclass(frozen=True)
class ShakeResult:
    cell_count: int
    # How the mesh was made, a line a step.
    steps: list[Message]
    spreads: list[Spread]
    notices: Notices
    reconciliation: pd.DataFrame


def make_shake_mesh(options: ShakeOptions) -> ShakeResult:
    """Write the mesh, and return what there is to say of it."""
    _require_one_source(options)
    require_replaceable_mesh(options.out)
    with remedies_by_flags(SHAKE_REMEDIES), ReadContext() as reading:
        _note_idle_column(options, reading.notices)
        grid = Grid.jis(options.mesh)
        keys = area_cells(options.area, grid, reading)
        reading.extent = grid.extent(keys)
        lon, lat = grid.centres(keys)
        shaking = _shaking(options, lon, lat, reading)
        steps = shaking.steps + _empty_cell_steps(shaking, options)

        columns = {measure: shaking.values[measure].round(decimals) for measure, decimals in _DECIMALS.items()}
        history = history_lines("shake", steps, reading.files)
        reading.files.require_unchanged()
        write_mesh(options.out, grid, keys, columns, history)
    spreads = [_spread(measure, values) for measure, values in columns.items()]
    note_unaccounted(reading.accounts, reading.notices)
    reconciliation = reconciliation_table(reading.accounts).to_pandas()
    return ShakeResult(len(keys), steps, spreads, reading.notices, reconciliation)


def _require_one_source(options: ShakeOptions) -> None:
    has_one_source = bool(options.fault) != bool(options.stations)
    has_two_sites = options.avs30 and options.arv
    lacks_site = options.fault and not (options.avs30 or options.arv)
    if not has_one_source or has_two_sites or lacks_site:
        raise InputError(
            Message(
                "shake.options",
                "Give --fault with one of --avs30 and --arv; or --stations, with or without one of those.",
            )
        )


def _note_idle_column(options: ShakeOptions, notices: Notices) -> None:
    site = options.avs30 or options.arv
    has_mesh = site and not is_constant(site)
    if options.column is not None and not has_mesh:
        message = Message(
            "shake.idle_column", "It picks a column of the file given as --avs30 or --arv, and there is none."
        )
        notices.add("--column", "idle_key", message, warning=True)


def _shaking(options: ShakeOptions, lon: Floats, lat: Floats, reading: ReadContext) -> Shaking:
    site = _site(options, reading)
    if options.stations:
        return shake_from_stations(options.stations, site, lon, lat, options.radius_km, reading)
    assert options.fault and site
    reading.files.append(options.fault)
    return shake_from_fault(options.fault, site, lon, lat)


def _site(options: ShakeOptions, reading: ReadContext) -> Site | None:
    opener = SurfaceOpener(reading, likely_level=options.mesh)
    if options.avs30:
        return read_site("avs30", options.avs30, options.column, opener)
    if options.arv:
        return read_site("arv", options.arv, options.column, opener)
    return None


def _empty_cell_steps(shaking: Shaking, options: ShakeOptions) -> list[Message]:
    """A line that counts the empty cells, if there are any. A mesh of nothing else is refused."""
    is_empty = np.isnan(shaking.values["intensity"])
    if is_empty.all():
        raise InputError(
            Message(
                "shake.all_empty",
                "No cell of the area has a value of {site}. Check that the two overlap.",
                site=options.avs30 or options.arv,
            )
        )
    if not is_empty.any():
        return []
    step = Message(
        "shake.some_empty",
        "{count:,} of {total:,} cells are empty: no site value or no station in reach",
        count=is_empty.sum(),
        total=len(is_empty),
    )
    return [step]


def _spread(measure: str, values: Floats) -> Spread:
    least, median, greatest = np.nanpercentile(values, [0, 50, 100]).tolist()
    return Spread(measure, least, median, greatest)
