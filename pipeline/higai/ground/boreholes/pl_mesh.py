"""The PL mesh: each cell takes the ground of one log, under the PGA at its own centre."""

import numpy as np
import pandas as pd

from higai.ground.boreholes.assignment import Assignment, assign_logs, read_ground_models
from higai.ground.boreholes.options import LiquefyOptions
from higai.ground.boreholes.survey import Survey
from higai.ground.mesh_file import history_lines, mesh_csv
from higai.verification import WORDING
from higai_layers.arrays import Array, Floats, Ints
from higai_layers.errors import InputError
from higai_layers.grid import Grid
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read.source import ReadContext

PL_MESH_FILE = "pl.csv"
_PL_DECIMALS = 2
_DISTANCE_DECIMALS = 3


def pl_mesh_csv(survey: Survey, options: LiquefyOptions, reading: ReadContext) -> bytes:
    grid = Grid.jis(options.mesh)
    models = None
    if options.ground_models:
        models = read_ground_models(options.ground_models, survey, options.mesh, reading)
    cells = assign_logs(grid, survey, options.within_km, models)
    if options.within_km:
        _note_unplaced_logs(survey, cells, reading.notices)
    lon, lat = grid.centres(cells.keys)
    pga_gal = survey.pga_gal_at(lon, lat)

    pl = _pl_by_method(survey, cells.log, pga_gal)
    if np.isnan(pl).all():
        fault = Message(
            "liquefy.mesh_empty",
            "no cell has both a PGA and a usable log. Check the mesh's area and the logs' positions.",
        )
        raise InputError(at(options.pga, fault))
    message = Message(
        "liquefy.blank_cells", "Cells have no PGA, or were assigned a log that could not be used; their PL is blank."
    )
    blank_count = int(np.isnan(pl[0]).sum())
    reading.notices.add(PL_MESH_FILE, "no_hazard", message, warning=True, count=blank_count)

    columns = _columns(survey, cells, pga_gal=pga_gal, pl=pl)
    history = history_lines("liquefy", _steps(survey, options), reading.files)
    return mesh_csv(grid, cells.keys, columns, history)


def _note_unplaced_logs(survey: Survey, cells: Assignment, notices: Notices) -> None:
    unassigned = np.setdiff1d(list(survey.profiles), cells.log)
    unplaced = unassigned[np.isnan(survey.lon + survey.lat)[unassigned]]
    names = [survey.logs[index].name for index in unplaced]
    message = Message("liquefy.unplaced_logs", "Logs with no position stand for no cell. Add latitude and longitude.")
    notices.add(PL_MESH_FILE, "no_geometry", message, warning=True, count=len(names), examples=names)


def _pl_by_method(survey: Survey, log_of_cell: Ints, pga_gal: Floats) -> Floats:
    """A row for each method, and a column for each cell."""
    pl = np.full((len(survey.methods), len(log_of_cell)), np.nan)
    cells_by_log = pd.Series(log_of_cell).groupby(log_of_cell).indices
    for index, cells in cells_by_log.items():
        profile = survey.profiles.get(index)
        if profile:
            pl[:, cells] = [profile.pl(method, pga_gal[cells]) for method in survey.methods]
    pl[:, np.isnan(pga_gal)] = np.nan
    return pl


def _columns(survey: Survey, cells: Assignment, *, pga_gal: Floats, pl: Floats) -> dict[str, Array]:
    # An assessment finds the column `pl` by itself, so the first method takes that name.
    columns = {"pl": pl[0].round(_PL_DECIMALS)}
    for method, values in zip(survey.methods[1:], pl[1:], strict=True):
        columns[f"pl_{method.name}"] = values.round(_PL_DECIMALS)
    log_names = np.array([log.name for log in survey.logs])
    columns["pga_gal"] = pga_gal
    columns["log"] = log_names[cells.log]
    columns["distance_km"] = cells.distance_km.round(_DISTANCE_DECIMALS)
    return columns


def _steps(survey: Survey, options: LiquefyOptions) -> list[Message]:
    method = survey.methods[0]
    method_step = Message(
        "liquefy.method",
        "pl by {method}: {source} ({verification})",
        method=method.name,
        source=method.source,
        verification=WORDING[method.verification],
    )
    return [
        method_step,
        Message("liquefy.pga", "PGA: {description}", description=survey.pga.description),
        _assignment_step(options, usable_count=len(survey.profiles)),
        _soils_step(options),
    ]


def _assignment_step(options: LiquefyOptions, usable_count: int) -> Message:
    if not options.within_km:
        return Message(
            "liquefy.by_model",
            "Each cell takes the ground model assigned to it ({count} usable logs). Other cells have no value",
            count=usable_count,
        )
    if not options.ground_models:
        return Message(
            "liquefy.by_distance",
            "Each cell takes the nearest log within {within_km} km of its centre ({count} usable logs). "
            "Other cells have no value",
            within_km=options.within_km,
            count=usable_count,
        )
    return Message(
        "liquefy.by_model_or_distance",
        "Each cell takes the ground model assigned to it or else the nearest log within {within_km} km of its centre "
        "({count} usable logs). Other cells have no value",
        within_km=options.within_km,
        count=usable_count,
    )


def _soils_step(options: LiquefyOptions) -> Message:
    if options.soils:
        return Message("liquefy.own_soils", "What a log lacks comes from {file}", file=options.soils.name)
    return Message("liquefy.packaged_soils", "What a log lacks comes from the packaged soil table (partly unverified)")
