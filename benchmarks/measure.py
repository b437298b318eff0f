"""Time and peak memory of child processes. Imports nothing heavy, as children would inherit its peak."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent


@dataclass
class Measurement:
    seconds: float
    peak_mb: float
    total: float | None = None


def measure(*arguments: object, repeats: int = 1) -> Measurement:
    """The fastest of some runs of Python. A child that prints JSON gives its own seconds and total."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True) as child:
            output = child.stdout.read() if child.stdout else ""
            _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"Failed: {arguments}")
        reported = json.loads(output) if output.startswith("{") else {}
        peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
        runs.append(Measurement(reported.get("seconds", time.perf_counter() - start), peak_mb, reported.get("total")))
    return min(runs, key=lambda run: run.seconds)


def show(label: str, measured: Measurement, remark: str = "") -> None:
    print(f"  {label:<44}{measured.seconds:8.2f} s{measured.peak_mb:8,.0f} MB  {remark}", flush=True)


def require_agreement(label: str, found: float | None, expected: float | None, tolerance: float) -> str:
    if not found or not expected or abs(found / expected - 1) > tolerance:
        raise SystemExit(f"{label}: the totals {found} and {expected} disagree")
    return f"totals within {abs(found / expected - 1):.0e}"
