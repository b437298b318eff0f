"""`higai liquefy`: FL by depth, PL by borehole, and a PL mesh."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from higai.ground.boreholes.fates import claim_survey
from higai.ground.boreholes.options import LiquefyOptions
from higai.ground.boreholes.pl_mesh import PL_MESH_FILE, pl_mesh_csv
from higai.ground.boreholes.profile import make_profile
from higai.ground.boreholes.reading import read_logs, read_methods, takes_magnitude, takes_motion_type
from higai.ground.boreholes.soils import PACKAGED_SOILS, read_soils
from higai.ground.boreholes.survey import Survey
from higai.ground.boreholes.tables import borehole_table, boreholes_csv, slices_csv
from higai.ground.flag_errors import LIQUEFY_REMEDIES, remedies_by_flags
from higai.hazard.highway_code import PLATE_BOUNDARY_MOTION
from higai.inputs.hazard_spec import HazardEntry
from higai.inputs.hazards import HazardReader
from higai.inputs.scenario import Hazard
from higai.inputs.surfaces import SurfaceOpener
from higai.language import of_files
from higai.results.notices import notice_table
from higai.results.publishing import publish_listed, require_listed_closed
from higai.results.reconciliation import note_unaccounted, reconciliation_table
from higai.schema import validate
from higai_layers.errors import InputError, reason
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read.source import ReadContext
from higai_layers.write.text import csv_bytes, replacing


@dataclass(frozen=True)
class LiquefyResult:
    # As in boreholes.csv, but `reason` holds a Message or None.
    boreholes: pd.DataFrame
    notices: Notices
    reconciliation: pd.DataFrame
    file_names: list[str]
    # The PL mesh, if one was asked for.
    mesh_path: Path | None


def assess_boreholes(options: LiquefyOptions) -> LiquefyResult:
    """Write the files, and return what there is to say of them."""
    require_listed_closed(options.out, "liquefy")
    with remedies_by_flags(LIQUEFY_REMEDIES), ReadContext() as reading:
        survey = _read_survey(options, reading)
        claim_survey(survey, reading.notices)
        boreholes = borehole_table(survey)
        files = {"boreholes.csv": boreholes_csv(boreholes), "slices.csv": slices_csv(survey)}
        if options.wants_mesh:
            files[PL_MESH_FILE] = pl_mesh_csv(survey, options, reading)
        else:
            _require_some_pl(boreholes, survey, options)
        if options.plots:
            from higai.ground.boreholes.plot import profiles_pdf

            files["profiles.pdf"] = profiles_pdf(survey, of_files())
        note_unaccounted(reading.accounts, reading.notices)
        reconciliation = reconciliation_table(reading.accounts).to_pandas()
        files["reconciliation.csv"] = csv_bytes(reconciliation)
        files["notices.csv"] = csv_bytes(notice_table(reading.notices).to_pandas())
        reading.files.require_unchanged()
        publish_listed(options.out, "liquefy", files, reading.files)
    _offer_soil_table(options.out)
    mesh_path = options.out / PL_MESH_FILE if options.wants_mesh else None
    return LiquefyResult(boreholes, reading.notices, reconciliation, list(files), mesh_path)


def _read_survey(options: LiquefyOptions, reading: ReadContext) -> Survey:
    """Refused only if no log at all can be used."""
    methods = read_methods(options.methods, Path(), options.magnitude, options.motion_type, reading)
    _check_method_flags(options, reading.notices)
    pga = _read_pga(options, reading)
    soils = read_soils(options.soils, reading, "--soils")
    logs = read_logs(options.logs, reading, "logs")

    profiles = {}
    faults = {}
    for index, log in enumerate(logs):
        try:
            profile = make_profile(log, soils, reading.notices, options.water_table_m)
            for method in methods:
                profile.require_complete(method)
            profiles[index] = profile
        except InputError as error:
            faults[index] = reason(error)
    if not profiles:
        raise InputError(*faults.values())
    return Survey(logs, profiles, faults, methods, pga)


def _check_method_flags(options: LiquefyOptions, notices: Notices) -> None:
    if options.magnitude is not None and not takes_magnitude(options.methods):
        message = Message(
            "liquefy.idle_magnitude",
            "It has no effect on {methods}. Only the building guide, aij2001 or aij2019, uses it.",
            methods=list(options.methods),
        )
        notices.add("--magnitude", "idle_key", message, warning=True)
    if options.motion_type != PLATE_BOUNDARY_MOTION and not takes_motion_type(options.methods):
        message = Message(
            "liquefy.idle_motion_type",
            "It has no effect on {methods}. Only the highway codes from 1996 use it.",
            methods=list(options.methods),
        )
        notices.add("--motion-type", "unlikely", message, warning=True)


def _read_pga(options: LiquefyOptions, reading: ReadContext) -> Hazard:
    is_number = options.pga.replace(".", "", 1).isdecimal()
    key = "value" if is_number else "path"
    entry = validate(HazardEntry, {key: options.pga}, "--pga")
    opener = SurfaceOpener(reading, likely_level=options.mesh)
    return HazardReader(Path(), opener, reading.notices).read("pga", entry, "--pga")


def _require_some_pl(boreholes: pd.DataFrame, survey: Survey, options: LiquefyOptions) -> None:
    first_pl = boreholes[f"pl_{survey.methods[0].name}"]
    if first_pl.isna().all():
        fault = Message(
            "liquefy.no_pga_anywhere", "there is no PGA at any log. Check the mesh's area and the logs' positions."
        )
        raise InputError(at(options.pga, fault))


def _offer_soil_table(folder: Path) -> None:
    """The copy is the user's to edit, so it is never replaced."""
    copy = folder / "soils.csv"
    if not copy.exists():
        with replacing(copy) as draft:
            draft.write_text(PACKAGED_SOILS.read_text(encoding="utf-8"), encoding="utf-8-sig")
