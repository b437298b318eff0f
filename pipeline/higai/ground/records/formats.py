"""K-NET and KiK-net ASCII, and JMA's CSV."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.notices import Notices
from higai_layers.read.table import read_table
from higai_layers.read.text import read_text

COMPONENTS = ("NS", "EW", "UD")
_NIED_SUFFIX = re.compile(r"\.(NS|EW|UD)([12]?)", re.IGNORECASE)
_NIED_HEADER_LINES = 17


@dataclass
class Record:
    name: str
    station: str
    interval_s: float
    # North-south, east-west and up-down.
    gal: Floats


def record_files(paths: Iterable[Path]) -> list[tuple[Path, ...]]:
    """The files of each record. One of NIED's component files stands for all three."""
    found = []
    for path in paths:
        suffix = _NIED_SUFFIX.fullmatch(path.suffix)
        spell = str.lower if path.suffix.islower() else str.upper
        found.append(
            tuple(path.with_suffix(spell(f".{each}{suffix[2]}")) for each in COMPONENTS) if suffix else (path,)
        )
    return list(dict.fromkeys(found))


def read_record(files: tuple[Path, ...]) -> Record:
    if len(files) == 1:
        return _read_jma(files[0])
    headers, series = zip(*map(_read_nied, files), strict=True)
    if len(set(headers)) > 1 or len({len(each) for each in series}) > 1:
        raise InputError(f"{files[0].stem}: the three components differ in station, time or length. Copy them again.")
    station, _, rate_hz = headers[0]
    sensor = {"1": " borehole", "2": " surface"}.get(files[0].suffix[-1], "")
    return Record(files[0].stem + sensor, station, 1 / rate_hz, np.stack(series))


def _read_nied(path: Path) -> tuple[tuple[str, str, float], Floats]:
    text = read_text(path)
    lines = text.splitlines()
    header = {line[:18].strip(): line[18:].strip() for line in lines[:_NIED_HEADER_LINES]}
    try:
        rate_hz, duration_s = float(header["Sampling Freq(Hz)"].removesuffix("Hz")), float(header["Duration Time(s)"])
        gal, counts = map(float, header["Scale Factor"].split("(gal)/"))
        identity, stated_peak = (
            (header["Station Code"], header["Record Time"], rate_hz),
            float(header["Max. Acc. (gal)"]),
        )
        series = np.array(" ".join(lines[_NIED_HEADER_LINES:]).split(), dtype=float) * (gal / counts)
    except (KeyError, ValueError, ZeroDivisionError) as error:
        raise InputError(f"{path.name}: not a K-NET or KiK-net ASCII file ({error}). Copy it again.") from None
    if len(series) < max(round(rate_hz * duration_s), 1):
        raise InputError(
            f"{path.name}: the record is cut short: {len(series):,} samples where {duration_s:g} s at {rate_hz:g} Hz "
            f"needs {round(rate_hz * duration_s):,}. Copy it again."
        )
    peak = np.abs(series - series.mean()).max()
    if not abs(peak - stated_peak) <= 0.05 * stated_peak + 0.01:
        raise InputError(
            f"{path.name}: the data peak at {peak:.3f} gal, but the header says {stated_peak}. Copy it again."
        )
    return identity, series


def _read_jma(path: Path) -> Record:
    if path.suffix.lower() not in (".csv", ".txt", ".xlsx"):
        raise InputError(
            f"{path.name}: not a record that higai reads. Give JMA's .csv, or NIED's .NS, .EW and .UD files."
        )
    table = read_table(path, Notices(), hints=COMPONENTS)
    head = "\n".join(table.preamble)
    rate, unit = re.search(r"SAMPLING RATE\s*=\s*([\d.]+)", head), re.search(r"UNIT\s*=\s*(\S*)", head)
    if not rate or not float(rate[1]) or not unit or not unit[1].lower().startswith("gal"):
        raise InputError(
            f"{path.name}: the header lacks SAMPLING RATE= or UNIT = gal. Give a record in JMA's CSV form."
        )
    gal, rate_hz = np.stack([table.numbers(name, blanks=False) for name in COMPONENTS]), float(rate[1])
    # The format states no length, but JMA's records are whole seconds long.
    if len(table) % rate_hz:
        raise InputError(
            f"{path.name}: the record is cut short: it stops at {len(table) / rate_hz:g} s, in mid-second. "
            "Copy it again."
        )
    station = re.search(r"SITE CODE\s*=\s*([^,\n]*)", head)
    return Record(path.stem, station[1].strip() if station else "", 1 / rate_hz, gal)
