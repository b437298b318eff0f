"""Time and peak memory of child processes. Imports nothing heavy, as children would inherit its peak."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
# macOS counts peak memory in bytes, and Linux in kibibytes.
_RSS_UNITS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024


@dataclass
class Measurement:
    seconds: float
    peak_mb: float
    total: float | None = None


def measure(*arguments: object, repeats: int = 1) -> Measurement:
    """The fastest of some runs of Python. A child that prints JSON gives its own seconds and total."""
    runs = [_measure_once(arguments) for _ in range(repeats)]
    return min(runs, key=lambda run: run.seconds)


def _measure_once(arguments: tuple[object, ...]) -> Measurement:
    command = [sys.executable, *map(str, arguments)]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        raise SystemExit(f"Failed: {arguments}")
    reported = json.loads(output) if output.startswith("{") else {}
    return Measurement(
        seconds=reported.get("seconds", seconds),
        peak_mb=usage.ru_maxrss / _RSS_UNITS_PER_MB,
        total=reported.get("total"),
    )


def show(label: str, measured: Measurement, remark: str = "") -> None:
    print(f"  {label:<44}{measured.seconds:8.2f} s{measured.peak_mb:8,.0f} MB  {remark}", flush=True)


def require_agreement(label: str, found: float | None, expected: float | None, *, tolerance: float) -> str:
    """Stop unless two totals agree to this relative tolerance. Returns a remark on how well they do."""
    if found and expected:
        difference = abs(found / expected - 1)
        if difference <= tolerance:
            return f"totals within {difference:.0e}"
    raise SystemExit(f"{label}: the totals {found} and {expected} disagree")
