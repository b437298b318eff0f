"""All benchmarks, or those named: python benchmarks/run.py [--scale 0.1] [overlay run ...]"""

import argparse
import csv
import os
import platform
import tempfile
from pathlib import Path
from typing import NamedTuple

from measure import HERE, Measurement, measure, require_agreement, show

COPY = "import sys, geopandas; geopandas.read_file(sys.argv[1], use_arrow=True).to_file(sys.argv[2], use_arrow=True)"
PIPES = 1_000_000
LOGS = 1_000
SCENARIOS = 11

RANGES_TOML = """\
[ranges]
event_sigma_ln = 0.3
local_sigma_ln = 0.4
correlation_km = 20
"""
SCENARIO_TOML = """\
[scenarios.s{number}]
si = "si{number}.tif"
pl = 5
"""
ZONES_TOML = """\
[zones.towns]
path = "zones.gpkg"
code = "code"
"""
ASSET_TOML = """\
[assets.water]
model = "fukuoka1996.water"
path = "pipes.gpkg"
"""
STUDY_TOML = """\
kind = "liquefaction"
logs = "logs.csv"
cov = 0.5
max_loss_yen = 1e9
hazard.curve = "A"
"""


class OverlayCase(NamedTuple):
    kind: str
    features: int
    peers: tuple[str, ...]
    zones: bool = False


# How far each peer's total may be from higai's.
TOLERANCES = {"geopandas": 1e-4, "exactextract": 1e-3}
BOTH_PEERS = tuple(TOLERANCES)
OVERLAY_CASES = (
    OverlayCase("short lines", 200_000, BOTH_PEERS),
    OverlayCase("long lines", 20_000, BOTH_PEERS),
    OverlayCase("points", 1_000_000, ("geopandas",)),
    OverlayCase("polygons", 100_000, BOTH_PEERS),
    OverlayCase("short lines", 50_000, ("geopandas",), zones=True),
    OverlayCase("polygons", 20_000, ("geopandas",), zones=True),
)


def overlay(folder: Path, scale: float) -> None:
    for case in OVERLAY_CASES:
        count = int(case.features * scale)
        heading = f"Overlay of {count:,} {case.kind}"
        if case.zones:
            heading += " and 60 zones with a detailed coast"
        print(heading)
        work = (case.kind, count, "zones" if case.zones else "")
        ours = measure(HERE / "overlay.py", "higai", *work, repeats=3)
        show("higai", ours)
        for peer in case.peers:
            theirs = measure(HERE / "overlay.py", peer, *work)
            agreement = require_agreement(peer, theirs.total, ours.total, tolerance=TOLERANCES[peer])
            show(peer, theirs, f"{theirs.seconds / ours.seconds:.1f}× higai's time; {agreement}")


def _inputs(folder: Path, count: int) -> Path:
    """A folder with this many pipes, the zones and the hazard, made on first use."""
    inputs = folder / str(count)
    if not inputs.exists():
        inputs.mkdir()
        measure(HERE / "workload.py", inputs, count, SCENARIOS)
    return inputs


def _higai(*arguments: object, repeats: int = 1) -> Measurement:
    return measure("-m", "higai", *arguments, repeats=repeats)


def _assess(
    inputs: Path, *flags: object, scenarios: int = 1, zones: bool = False, ranges: bool = False, repeats: int = 3
) -> Measurement:
    """A run of an assessment, with its first scenario's damage as the total."""
    tables = [RANGES_TOML] if ranges else []
    tables += [SCENARIO_TOML.format(number=number) for number in range(scenarios)]
    if zones:
        tables.append(ZONES_TOML)
    tables.append(ASSET_TOML)
    assessment = inputs / "a.toml"
    assessment.write_text("".join(tables))

    measured = _higai("run", assessment, "--out", inputs / "out", *flags, repeats=repeats)
    with (inputs / "out" / "summary.csv").open() as summary:
        first_row = next(csv.DictReader(summary))
    measured.total = float(first_row["damage"])
    return measured


def run(folder: Path, scale: float) -> None:
    count = int(PIPES * scale)
    inputs = _inputs(folder, count)
    print(f"A whole run on {count:,} pipes")
    copies = [measure("-c", COPY, inputs / "pipes.gpkg", inputs / f"copy{number}.gpkg") for number in range(3)]
    floor = min(copies, key=lambda copy: copy.seconds)
    show("read and rewrite with geopandas and Arrow", floor)
    plain = _assess(inputs)
    show("higai run", plain, f"{plain.seconds / floor.seconds:.2f}× that (aim 1.5)")
    zoned = _assess(inputs, zones=True)
    agreement = require_agreement("zones", zoned.total, plain.total, tolerance=1e-8)
    show("higai run, 60 zones", zoned, f"{zoned.seconds / floor.seconds:.2f}× that (aim 2); {agreement}")
    show("higai --help", _higai("--help", repeats=3))


def scenarios(folder: Path, scale: float) -> None:
    count = int(PIPES * scale)
    inputs = _inputs(folder, count)
    for zones in (False, True):
        heading = f"Scenarios on {count:,} pipes, --totals-only"
        if zones:
            heading += ", 60 zones"
        print(heading)
        first = _assess(inputs, "--totals-only", zones=zones)
        show("1 scenario", first)
        many = _assess(inputs, "--totals-only", scenarios=SCENARIOS, zones=zones)
        further_seconds = (many.seconds - first.seconds) / (SCENARIOS - 1)
        remark = f"each further one {further_seconds / first.seconds:.3f}× the first (aim 0.1)"
        show(f"{SCENARIOS} scenarios", many, remark)


def ranges(folder: Path, scale: float) -> None:
    count = int(PIPES * scale)
    inputs = _inputs(folder, count)
    print(f"Ranges on {count:,} pipes and 60 zones")
    plain = _assess(inputs, zones=True)
    show("a plain run", plain)
    drawn = _assess(inputs, zones=True, ranges=True)
    show("with 1,000 draws", drawn, f"{drawn.seconds / plain.seconds:.2f}× that (aim 3)")


def streaming(folder: Path, scale: float) -> None:
    count = int(PIPES * scale)
    print("Streaming")
    small = _assess(_inputs(folder, count))
    show(f"{count:,} pipes", small)
    inputs = _inputs(folder, 10 * count)
    large = _assess(inputs, repeats=1)
    show(f"{10 * count:,} pipes", large, f"{large.seconds / small.seconds:.1f}× the time (aim 12, within 2,000 MB)")
    serial = _assess(inputs, "--totals-only", "--workers", 1, scenarios=SCENARIOS, zones=True, repeats=1)
    show(f"{SCENARIOS} scenarios, zones, --totals-only", serial)
    parallel = _assess(inputs, "--totals-only", "--workers", 2, scenarios=SCENARIOS, zones=True, repeats=1)
    agreement = require_agreement("workers", parallel.total, serial.total, tolerance=0)
    show("the same with --workers 2", parallel, agreement)


def hazard(folder: Path, scale: float) -> None:
    print("Making hazard for a prefecture's 96,000 cells")
    measure(HERE / "ground.py", folder, LOGS)
    shaking = folder / "shake.csv"
    fault = HERE.parent / "data" / "fault-to-damage" / "fault.toml"
    shake = ("shake", "--area", "130,33,131.25,33.5", "--avs30", 300, "--out", shaking)
    show(f"higai shake, {LOGS:,} stations", _higai(*shake, "--stations", folder / "stations.csv"))
    show("higai shake, a fault", _higai(*shake, "--fault", fault))
    liquefy = ("liquefy", folder / "logs.csv", "--pga", shaking, "--within-km", 3, "--no-plots")
    show(f"higai liquefy, {LOGS:,} logs", _higai(*liquefy, "--out", folder / "liquefaction"))


def risk(folder: Path, scale: float) -> None:
    count = int(LOGS * scale)
    print(f"Liquefaction risk of {count:,} logs × 1,000 draws × 31 levels")
    measure(HERE / "ground.py", folder, count)
    study = folder / "s.toml"
    study.write_text(STUDY_TOML)
    measured = _higai("risk", study, "--out", folder / "risk")
    show("higai risk", measured, "(aim 60 s, 1,000 MB)")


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
