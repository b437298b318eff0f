"""`higai liquefy`: FL by depth, PL by borehole, and a PL mesh."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from higai.ground.boreholes.log import Log
from higai.ground.boreholes.pl_mesh import assign_logs, read_ground_models
from higai.ground.boreholes.profile import Profile, make_profile
from higai.ground.boreholes.reading import read_logs, read_methods
from higai.ground.boreholes.soils import PACKAGED_SOILS, read_soils
from higai.ground.mesh_file import history, mesh_csv
from higai.hazard.soil import Method
from higai.inputs.hazard_spec import HazardEntry
from higai.inputs.hazards import HazardReader
from higai.inputs.scenario import Hazard
from higai.inputs.surfaces import SurfaceOpener
from higai.results.notices import notice_table
from higai.results.publishing import publish_listed
from higai.schema import validate
from higai.verification import WORDING
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.grid import Grid
from higai_layers.notices import Notices
from higai_layers.read.source import ReadContext
from higai_layers.write.text import csv_bytes

_SOIL_COLUMNS = ("depth_m", "n_value", "fines_pct", "d50_mm", "total_stress_kpa", "effective_stress_kpa")


@dataclass
class Options:
    logs: Sequence[Path]
    pga: str
    methods: Sequence[str]
    out: Path
    magnitude: float | None = None
    motion_type: int = 1
    water_table_m: float | None = None
    soils: Path | None = None
    within_km: float | None = None
    ground_models: Path | None = None
    mesh: str = "250m"
    plots: bool = True


def liquefy(options: Options) -> tuple[pd.DataFrame, Notices, list[str]]:
    """Write the files; return the table of boreholes, the notices and the files' names."""
    with ReadContext() as reading:
        notices = reading.notices
        methods = read_methods(options.methods, Path(), options.magnitude, options.motion_type, reading)
        entry = validate(
            HazardEntry, {"value" if options.pga.replace(".", "", 1).isdecimal() else "path": options.pga}, "--pga"
        )
        pga = HazardReader(Path(), SurfaceOpener(reading, options.mesh), notices).read("pga", entry, "--pga")
        soils, logs = read_soils(options.soils, notices), read_logs(options.logs, reading)
        reading.files += filter(None, [options.soils])
        profiles, reasons = {}, {}
        for number, log in enumerate(logs):
            try:
                profile = make_profile(log, soils, notices, options.water_table_m)
                for method in methods:
                    profile.require_complete(method)
                profiles[number] = profile
            except InputError as error:
                reasons[number] = str(error)
        if not profiles:
            raise InputError(*reasons.values())
        pga_gal = _pga_at(pga, np.array([log.lon for log in logs]), np.array([log.lat for log in logs]))
        boreholes = _borehole_table(logs, profiles, reasons, methods, pga_gal)
        contents = {
            "boreholes.csv": csv_bytes(boreholes),
            "slices.csv": csv_bytes(_slice_table(profiles, methods, pga_gal)),
        }
        if options.within_km or options.ground_models:
            contents["pl.csv"] = _pl_mesh(options, logs, profiles, methods, pga, reading)
        elif boreholes[f"pl_{methods[0].name}"].isna().all():
            raise InputError(
                f"{options.pga}: there is no PGA at any log. Check the mesh's area and the logs' positions."
            )
        if options.plots:
            from higai.ground.boreholes.plot import profiles_pdf

            contents["profiles.pdf"] = profiles_pdf(
                [(profile, pga_gal[number]) for number, profile in profiles.items()], methods
            )
        contents["notices.csv"] = csv_bytes(notice_table(notices).to_pandas())
        publish_listed(options.out, "liquefy", contents, reading.files)
    # The user's to edit, so never replaced.
    if not (options.out / "soils.csv").exists():
        (options.out / "soils.csv").write_text(PACKAGED_SOILS.read_text(encoding="utf-8"), encoding="utf-8-sig")
    return boreholes, notices, list(contents)


def _pga_at(pga: Hazard, lon: Floats, lat: Floats) -> Floats:
    return pga.surface.at(pga.surface.grid.keys_at(lon, lat)) if pga.surface else np.full(len(lon), pga.constant)


def _borehole_table(
    logs: list[Log], profiles: dict[int, Profile], reasons: dict[int, str], methods: list[Method], pga_gal: Floats
) -> pd.DataFrame:
    rows = []
    for number, log in enumerate(logs):
        row = {
            "log": log.name,
            "lat": round(log.lat, 7),
            "lon": round(log.lon, 7),
            "pga_gal": pga_gal[number],
            "reason": reasons.get(number, ""),
        }
        if profile := profiles.get(number):
            row.update(water_table_m=float(profile.soil.water_table_m), examined_to_m=profile.bottom_m[-1])
            if np.isnan(pga_gal[number]):
                row["reason"] = f"{log.name}: the PGA mesh has no value at the log, or the log has no position."
            else:
                row.update(
                    {
                        f"pl_{method.name}": round(float(profile.pl(method, pga_gal[number : number + 1])[0]), 2)
                        for method in methods
                    }
                )
        rows.append(row)
    return pd.DataFrame(
        rows,
        columns=[
            "log",
            "lat",
            "lon",
            "water_table_m",
            "examined_to_m",
            "pga_gal",
            *(f"pl_{method.name}" for method in methods),
            "reason",
        ],
    )


def _slice_table(profiles: dict[int, Profile], methods: list[Method], pga_gal: Floats) -> pd.DataFrame:
    frames = [
        pd.DataFrame(
            {
                "log": profile.log.name,
                "top_m": profile.top_m,
                "bottom_m": profile.bottom_m,
                "soil": profile.soil_names,
                **{name: getattr(profile.soil, name) for name in _SOIL_COLUMNS},
                **{f"fl_{method.name}": profile.fl(method, pga_gal[number]) for method in methods},
                "assumed": profile.assumed,
            }
        )
        for number, profile in profiles.items()
    ]
    return pd.concat(frames).round(3)


def _pl_mesh(
    options: Options,
    logs: list[Log],
    profiles: dict[int, Profile],
    methods: list[Method],
    pga: Hazard,
    reading: ReadContext,
) -> bytes:
    grid = Grid.jis(options.mesh)
    models = read_ground_models(options.ground_models, logs, options.mesh, reading) if options.ground_models else None
    keys, log, distance_km = assign_logs(grid, logs, list(profiles), options.within_km, models)
    pga_gal, pl = _pga_at(pga, *grid.centres(keys)), np.full((len(methods), len(keys)), np.nan)
    for number, members in pd.Series(log).groupby(log).indices.items():
        if number in profiles:
            pl[:, members] = [profiles[number].pl(method, pga_gal[members]) for method in methods]
    pl[:, np.isnan(pga_gal)] = np.nan
    if np.isnan(pl).all():
        raise InputError(
            f"{options.pga}: no cell has both a PGA and a usable log. Check the mesh's area and the logs' positions."
        )
    message = "Cells have no PGA, or were assigned a log that could not be used; their PL is blank."
    reading.notices.add("pl.csv", "no_hazard", message, warning=True, count=int(np.isnan(pl[0]).sum()))
    columns = {
        "pl": pl[0].round(2),
        **{f"pl_{method.name}": values.round(2) for method, values in zip(methods[1:], pl[1:], strict=True)},
    }
    columns.update(pga_gal=pga_gal, log=np.array([each.name for each in logs])[log], distance_km=distance_km.round(3))
    rules = ["the ground model assigned to it"] * bool(models) + [
        f"the nearest log within {options.within_km} km of its centre"
    ] * bool(options.within_km)
    lines = [
        f"pl by {methods[0].name}: {methods[0].source} ({WORDING[methods[0].verification]})",
        f"PGA: {pga.description}",
        f"Each cell takes {' or else '.join(rules)} ({len(profiles)} usable logs). Other cells have no value",
        "What a log lacks comes from "
        f"{options.soils.name if options.soils else 'the packaged soil table (partly unverified)'}",
    ]
    return mesh_csv(grid, keys, columns, history("liquefy", lines, reading.files))
