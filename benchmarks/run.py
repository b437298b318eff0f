"""All benchmarks, or those named: python benchmarks/run.py [--scale 0.1] [overlay run ...]"""

import argparse
import csv
import os
import platform
import tempfile
from pathlib import Path

from measure import HERE, Measurement, measure, require_agreement, show

COPY = "import sys, geopandas; geopandas.read_file(sys.argv[1], use_arrow=True).to_file(sys.argv[2], use_arrow=True)"
SCENARIOS = 11
RANGES = "[ranges]\nevent_sigma_ln = 0.3\nlocal_sigma_ln = 0.4\ncorrelation_km = 20\n"


def overlay(folder: Path, scale: float) -> None:
    cases = [("short lines", 200_000, ""), ("long lines", 20_000, ""), ("points", 1_000_000, "")]
    cases += [("polygons", 100_000, ""), ("short lines", 50_000, "zones"), ("polygons", 20_000, "zones")]
    for kind, count, zoned in cases:
        count = int(count * scale)
        print(f"Overlay of {count:,} {kind}" + " and 60 zones with a detailed coast" * bool(zoned))
        ours = measure(HERE / "overlay.py", "higai", kind, count, zoned, repeats=3)
        show("higai", ours)
        for peer in ["geopandas"] + ["exactextract"] * (kind != "points" and not zoned):
            theirs = measure(HERE / "overlay.py", peer, kind, count, zoned)
            agreement = require_agreement(peer, theirs.total, ours.total, 1e-4 if peer == "geopandas" else 1e-3)
            show(peer, theirs, f"{theirs.seconds / ours.seconds:.1f}× higai's time; {agreement}")


def _inputs(folder: Path, count: int) -> Path:
    folder = folder / str(count)
    if not folder.exists():
        folder.mkdir()
        measure(HERE / "workload.py", folder, count, SCENARIOS)
    return folder


def _assess(
    folder: Path, *flags: object, scenarios: int = 1, zones: bool = False, repeats: int = 3, more: str = ""
) -> Measurement:
    text = "".join(f'[scenarios.s{number}]\nsi = "si{number}.tif"\npl = 5\n' for number in range(scenarios))
    text += '[zones.towns]\npath = "zones.gpkg"\ncode = "code"\n' * zones
    (folder / "a.toml").write_text(more + text + '[assets.water]\nmodel = "fukuoka1996.water"\npath = "pipes.gpkg"\n')
    measured = measure("-m", "higai", "run", folder / "a.toml", "--out", folder / "out", *flags, repeats=repeats)
    with (folder / "out" / "summary.csv").open() as summary:
        measured.total = float(next(csv.DictReader(summary))["damage"])
    return measured


def run(folder: Path, scale: float) -> None:
    inputs = _inputs(folder, count := int(1_000_000 * scale))
    print(f"A whole run on {count:,} pipes")
    copies = [measure("-c", COPY, inputs / "pipes.gpkg", inputs / f"copy{number}.gpkg") for number in range(3)]
    floor = min(copies, key=lambda copy: copy.seconds)
    show("read and rewrite with geopandas and Arrow", floor)
    plain, zoned = _assess(inputs), _assess(inputs, zones=True)
    show("higai run", plain, f"{plain.seconds / floor.seconds:.2f}× that (aim 1.5)")
    agreement = require_agreement("zones", zoned.total, plain.total, 1e-8)
    show("higai run, 60 zones", zoned, f"{zoned.seconds / floor.seconds:.2f}× that (aim 2); {agreement}")
    show("higai --help", measure("-m", "higai", "--help", repeats=3))


def scenarios(folder: Path, scale: float) -> None:
    inputs = _inputs(folder, count := int(1_000_000 * scale))
    for zones in (False, True):
        print(f"Scenarios on {count:,} pipes, --totals-only" + ", 60 zones" * zones)
        first = _assess(inputs, "--totals-only", zones=zones)
        show("1 scenario", first)
        many = _assess(inputs, "--totals-only", scenarios=SCENARIOS, zones=zones)
        further = (many.seconds - first.seconds) / (SCENARIOS - 1) / first.seconds
        show(f"{SCENARIOS} scenarios", many, f"each further one {further:.3f}× the first (aim 0.1)")


def ranges(folder: Path, scale: float) -> None:
    inputs = _inputs(folder, count := int(1_000_000 * scale))
    print(f"Ranges on {count:,} pipes and 60 zones")
    show("a plain run", plain := _assess(inputs, zones=True))
    drawn = _assess(inputs, zones=True, more=RANGES)
    show("with 1,000 draws", drawn, f"{drawn.seconds / plain.seconds:.2f}× that (aim 3)")


def streaming(folder: Path, scale: float) -> None:
    print("Streaming")
    small = _assess(_inputs(folder, count := int(1_000_000 * scale)))
    show(f"{count:,} pipes", small)
    inputs = _inputs(folder, 10 * count)
    large = _assess(inputs, repeats=1)
    show(f"{10 * count:,} pipes", large, f"{large.seconds / small.seconds:.1f}× the time (aim 12, within 2,000 MB)")
    serial, parallel = (
        _assess(inputs, "--totals-only", "--workers", n, scenarios=SCENARIOS, zones=True, repeats=1) for n in (1, 2)
    )
    show(f"{SCENARIOS} scenarios, zones, --totals-only", serial)
    show("the same with --workers 2", parallel, require_agreement("workers", parallel.total, serial.total, 0))


def hazard(folder: Path, scale: float) -> None:
    print("Making hazard for a prefecture's 96,000 cells")
    measure(HERE / "ground.py", folder, 1000)
    shake = ("-m", "higai", "shake", "--area", "130,33,131.25,33.5", "--avs30", 300, "--out", folder / "shake.csv")
    show("higai shake, 1,000 stations", measure(*shake, "--stations", folder / "stations.csv"))
    show("higai shake, a fault", measure(*shake, "--fault", HERE.parent / "data" / "fault-to-damage" / "fault.toml"))
    liquefy = ("liquefy", folder / "logs.csv", "--pga", folder / "shake.csv", "--within-km", 3, "--no-plots")
    show("higai liquefy, 1,000 logs", measure("-m", "higai", *liquefy, "--out", folder / "liquefaction"))


def risk(folder: Path, scale: float) -> None:
    print(f"Liquefaction risk of {(count := int(1000 * scale)):,} logs × 1,000 draws × 31 levels")
    measure(HERE / "ground.py", folder, count)
    (folder / "s.toml").write_text(
        'kind = "liquefaction"\nlogs = "logs.csv"\ncov = 0.5\nmax_loss_yen = 1e9\nhazard.curve = "A"\n'
    )
    show(
        "higai risk",
        measure("-m", "higai", "risk", folder / "s.toml", "--out", folder / "risk"),
        "(aim 60 s, 1,000 MB)",
    )


def main() -> None:
    parts = {part.__name__: part for part in (overlay, run, scenarios, ranges, streaming, hazard, risk)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--scale", type=float, default=1.0, help="share of the full sizes")
    arguments = parser.parse_args()
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.parts or parts:
            parts[name](Path(folder), arguments.scale)


if __name__ == "__main__":
    main()
