"""Commands that make hazard layers."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from higai.cli.display import print_notices, print_table
from higai_layers.errors import InputError, Problems

Mesh = Annotated[str, typer.Option(help="1km, 500m, 250m, 125m, 100m or 50m.")]
_DECIMALS = {"pgv": 3, "pga": 2, "intensity": 3, "si": 3}


def shake(
    area: Annotated[str, typer.Option(help="A layer to cover, or west,south,east,north.")],
    fault: Annotated[Path | None, typer.Option(help="A fault file (TOML).")] = None,
    stations: Annotated[Path | None, typer.Option(help="A table or layer of station readings.")] = None,
    avs30: Annotated[str | None, typer.Option(help="AVS30 in m/s: a number or a mesh.")] = None,
    arv: Annotated[str | None, typer.Option(help="J-SHIS's amplification: a number or a mesh.")] = None,
    column: Annotated[str | None, typer.Option(help="The column or band of that mesh.")] = None,
    radius_km: Annotated[float, typer.Option(help="Cells further than this from any station stay empty.")] = 20.0,
    mesh: Mesh = "250m",
    out: Annotated[Path, typer.Option(help="The file to write: .csv or .tif.")] = Path("shake.csv"),
) -> None:
    """Make a mesh of PGV, PGA, intensity and SI, from a fault or from stations."""
    import numpy as np

    from higai.ground.mesh_file import history, require_replaceable_mesh, write_mesh
    from higai.ground.shake.area import area_cells
    from higai.ground.shake.fault import shake_from_fault
    from higai.ground.shake.site import read_site
    from higai.ground.shake.stations import shake_from_stations
    from higai_layers.grid import Grid
    from higai_layers.read.source import ReadContext

    if bool(fault) == bool(stations) or (avs30 and arv) or (fault and not (avs30 or arv)):
        raise InputError("Give --fault with one of --avs30 and --arv; or --stations, with or without one of those.")
    require_replaceable_mesh(out)
    with ReadContext() as reading:
        grid = Grid.jis(mesh)
        keys = area_cells(area, grid, reading)
        reading.extent, places = grid.extent(keys), grid.centres(keys)
        site = read_site("avs30" if avs30 else "arv", given, column, mesh, reading) if (given := avs30 or arv) else None
        if fault and site:
            reading.files.append(fault)
            values, lines = shake_from_fault(fault, site, *places)
        else:
            values, lines = shake_from_stations(stations or Path(), site, *places, radius_km, reading)
        empty = np.isnan(values["intensity"])
        if empty.all():
            raise InputError(f"No cell of the area has a value of {avs30 or arv}. Check that the two overlap.")
        lines += [f"{empty.sum():,} of {len(keys):,} cells are empty: no site value or no station in reach"] * bool(
            empty.any()
        )
        columns = {name: values[name].round(decimals) for name, decimals in _DECIMALS.items()}
        write_mesh(out, grid, keys, columns, history("shake", lines, reading.files))
    print(*lines, sep="\n")
    print_notices(reading.notices)
    rows = [(name, *map(float, np.nanpercentile(each, [0, 50, 100]))) for name, each in columns.items()]
    print_table(("Measure", "Least", "Median", "Greatest"), rows)
    print(f"Wrote {len(keys):,} cells to {out}. In an assessment file:")
    print("[scenarios.shake]", *(f'{name} = "{out.as_posix()}"' for name in columns), sep="\n")


def liquefy(
    logs: Annotated[list[Path], typer.Argument(help="MLIT borehole XML, tables of tests, or folders of either.")],
    pga: Annotated[str, typer.Option(help="Surface PGA in gal: a number or a mesh.")],
    method: Annotated[
        list[str] | None, typer.Option(help="A code or a method file; repeat to compare. [default: jra2017]")
    ] = None,
    magnitude: Annotated[float | None, typer.Option(help="For the building guide.")] = None,
    motion_type: Annotated[int, typer.Option(help="For the highway codes: 1 plate boundary, 2 inland.")] = 1,
    water_table_m: Annotated[float | None, typer.Option(min=0, help="For logs that have no water level.")] = None,
    soils: Annotated[Path | None, typer.Option(help="Your own table of properties by soil name.")] = None,
    within_km: Annotated[
        float | None, typer.Option(min=0.001, help="Make a mesh from the nearest log within this distance.")
    ] = None,
    ground_models: Annotated[Path | None, typer.Option(help="Make a mesh from a table of mesh codes and logs.")] = None,
    mesh: Mesh = "250m",
    plots: Annotated[bool, typer.Option(help="Draw a page for each log.")] = True,
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("liquefaction"),
) -> None:
    """Compute FL by depth and PL for each borehole, and a PL mesh."""
    from higai.ground.boreholes import liquefy as work

    options = work.Options(
        logs,
        pga,
        method or ["jra2017"],
        out,
        magnitude,
        motion_type,
        water_table_m,
        soils,
        within_km,
        ground_models,
        mesh,
        plots,
    )
    boreholes, notices, names = work.liquefy(options)
    shown = boreholes.filter(regex="^(log|water_table_m|pga_gal|pl_.*)$")
    print_table(list(shown.columns), shown.head(50).to_numpy().tolist())
    print(f"… and {len(shown) - 50:,} more logs.\n" * (len(shown) > 50), end="")
    print_notices(notice for notice in notices if notice.warning or notice.kind == "unverified")
    for reason in filter(None, boreholes["reason"]):
        print(f"No PL: {reason}")
    print(f"Wrote {', '.join(names)} to {out}. notices.csv lists every assumption.")
    if "pl.csv" in names:
        print(f'In an assessment file: pl = "{(out / "pl.csv").as_posix()}"')


def record(
    files: Annotated[list[Path], typer.Argument(help="K-NET, KiK-net or JMA CSV files.")],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON: an object, or a list for several records.")
    ] = False,
    out: Annotated[Path | None, typer.Option(help="Folder for the measures, spectra and a plot.")] = None,
    damping: Annotated[float, typer.Option(min=0, max=1, help="Of the response spectra.")] = 0.05,
) -> None:
    """Compute JMA intensity, SI, PGA, PGV and response spectra of strong-motion records."""
    from higai.ground.records.analysis import ends_in_shaking, measure, write_records
    from higai.ground.records.formats import read_record, record_files

    problems, records, measures, groups = Problems(), [], [], record_files(files)
    for group in groups:
        with problems.collect():
            found = read_record(group)
            measures.append(measure(found))
            records.append(found)
            if ends_in_shaking(found):
                print(
                    f"Warning: {found.name} ends in strong shaking. If it was cut short, its measures are too low.",
                    file=sys.stderr,
                )
    if records and as_json:
        objects = [asdict(each) for each in measures]
        print(json.dumps(objects[0] if len(groups) == 1 else objects))
    elif records:
        headings = ("Record", "Station", "Intensity", "Class", "SI (cm/s)", "PGA (gal)", "PGV (cm/s)")
        print_table(
            headings,
            [
                (each.name, each.station, f"{each.intensity:.1f}", each.intensity_class, each.si, each.pga, each.pgv)
                for each in measures
            ],
        )
    if records and out:
        write_records(out, records, measures, damping, files)
        print(f"Wrote records.csv, spectra.csv and records.png to {out}\n" * (not as_json), end="")
    problems.raise_any()
