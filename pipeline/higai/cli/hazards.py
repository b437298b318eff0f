"""Commands that make hazard layers."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from higai.cli.display import print_notices, print_reconciliation, print_table, say
from higai.cli.headings import labelled
from higai.cli.speech import Lang
from higai_layers.messages import Message, phrase

if TYPE_CHECKING:
    import pandas as pd

    from higai.ground.boreholes.command import LiquefyResult
    from higai.ground.records.command import MeasuredRecords
    from higai.ground.shake.command import ShakeResult

Mesh = Annotated[str, typer.Option(help="1km, 500m, 250m, 125m, 100m or 50m.")]
_DEFAULT_METHOD = "jra2017"
_MOST_LOGS_SHOWN = 50
_MOST_FILES_SHOWN = 30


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
    _lang: Lang = "en",
) -> None:
    """Make a mesh of PGV, PGA, intensity and SI, from a fault or from stations."""
    from higai.ground.shake.command import ShakeOptions, make_shake_mesh

    options = ShakeOptions(
        area=area,
        fault=fault,
        stations=stations,
        avs30=avs30,
        arv=arv,
        column=column,
        radius_km=radius_km,
        mesh=mesh,
        out=out,
    )
    _print_shaking(make_shake_mesh(options), out)


def _print_shaking(result: "ShakeResult", out: Path) -> None:
    for step in result.steps:
        say(step)
    print_reconciliation(result.reconciliation)
    print_notices(result.notices)
    headings = [phrase("Measure"), phrase("Least"), phrase("Median"), phrase("Greatest")]
    print_table(headings, result.spreads)
    say(phrase("Wrote {count:,} cells to {file}. In an assessment file:", count=result.cell_count, file=out))
    say("[scenarios.shake]")
    for spread in result.spreads:
        say(f'{spread.measure} = "{out.as_posix()}"')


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
    _lang: Lang = "en",
) -> None:
    """Compute FL by depth and PL for each borehole, and a PL mesh."""
    from higai.ground.boreholes.command import assess_boreholes
    from higai.ground.boreholes.options import LiquefyOptions

    options = LiquefyOptions(
        logs=logs,
        pga=pga,
        methods=method or [_DEFAULT_METHOD],
        out=out,
        magnitude=magnitude,
        motion_type=motion_type,
        water_table_m=water_table_m,
        soils=soils,
        within_km=within_km,
        ground_models=ground_models,
        mesh=mesh,
        plots=plots,
    )
    _print_liquefaction(assess_boreholes(options), out)


def _print_liquefaction(result: "LiquefyResult", out: Path) -> None:
    table = result.boreholes.filter(regex="^(log|water_table_m|pga_gal|pl_.*)$")
    shown = table.head(_MOST_LOGS_SHOWN)
    print_table([labelled(name) for name in shown.columns], shown.to_numpy().tolist())
    if len(table) > len(shown):
        say(phrase("… and {count:,} more logs.", count=len(table) - len(shown)))

    _print_first_files(result.reconciliation)
    print_notices(notice for notice in result.notices if notice.warning or notice.kind == "unverified")
    for reason in result.boreholes["reason"].dropna():
        say(phrase("No PL: {reason}", reason=reason))
    say(phrase("Wrote {files} to {folder}. notices.csv lists every assumption.", files=result.file_names, folder=out))
    if result.mesh_path:
        say(phrase('In an assessment file: pl = "{file}"', file=result.mesh_path.as_posix()))


def _print_first_files(reconciliation: "pd.DataFrame") -> None:
    """Logs and records come by the thousand, each in a file of its own."""
    sources = reconciliation["source"].unique()
    shown = sources[:_MOST_FILES_SHOWN]
    print_reconciliation(reconciliation[reconciliation["source"].isin(shown)])
    if len(sources) > len(shown):
        say(phrase("… and {count:,} more files, for reconciliation.csv in --out.", count=len(sources) - len(shown)))


def record(
    files: Annotated[list[Path], typer.Argument(help="K-NET, KiK-net or JMA CSV files.")],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON: an object, or a list for several records.")
    ] = False,
    out: Annotated[Path | None, typer.Option(help="Folder for the measures, spectra and a plot.")] = None,
    damping: Annotated[float, typer.Option(min=0, max=1, help="Of the response spectra.")] = 0.05,
    _lang: Lang = "en",
) -> None:
    """Compute JMA intensity, SI, PGA, PGV and response spectra of strong-motion records."""
    from higai.ground.records.command import measure_records, write_records
    from higai.results.publishing import require_listed_closed

    require_listed_closed(out, "record")
    measured = measure_records(files)
    for warning in measured.warnings:
        say(warning, to_stderr=True)
    if measured.records and as_json:
        _print_measures_as_json(measured)
    elif measured.records:
        _print_measures(measured)
        _print_first_files(measured.reconciliation)
    if measured.records and out:
        write_records(measured, out, damping)
        if not as_json:
            say(phrase("Wrote records.csv, spectra.csv, reconciliation.csv and records.png to {folder}", folder=out))
    measured.problems.raise_any()


def _print_measures_as_json(measured: "MeasuredRecords") -> None:
    objects = [asdict(measures) for measures in measured.measures]
    print(json.dumps(objects[0] if measured.given_count == 1 else objects))


def _print_measures(measured: "MeasuredRecords") -> None:
    headings = [
        phrase("Record"),
        phrase("Station"),
        phrase("Intensity"),
        Message("record.intensity_class", "Class"),
        phrase("SI (cm/s)"),
        phrase("PGA (gal)"),
        phrase("PGV (cm/s)"),
    ]
    rows = [
        (each.name, each.station, f"{each.intensity:.1f}", each.intensity_class, each.si, each.pga, each.pgv)
        for each in measured.measures
    ]
    print_table(headings, rows)
