"""K-NET and KiK-net ASCII, and JMA's CSV."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from higai.inputs.fixed_units import require_unit
from higai_layers.accounts import Account, Fate
from higai_layers.arrays import Floats
from higai_layers.errors import InputError, faults_at
from higai_layers.messages import Message, at
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.read.tables.table_file import read_table
from higai_layers.read.text import read_text

COMPONENTS = ("NS", "EW", "UD")
_JMA_SUFFIXES = (".csv", ".txt", ".xlsx")
_NIED_SUFFIX = re.compile(r"\.(NS|EW|UD)(?P<sensor>[12]?)", re.IGNORECASE)
# KiK-net's two sensors, by the digit that ends the suffix, as they stand in a record's name.
_NIED_SENSORS = {"1": " borehole", "2": " surface"}
_NIED_HEADER_LINES = 17
_NIED_KEY_WIDTH = 18
# What the reconciliation calls the command's arguments.
USE = "files"
_JMA_RATE = re.compile(r"(\d+(?:\.\d*)?)\s*(?:Hz|$)", re.IGNORECASE)
# Wider than any recorder's range.
_LEAST_RATE_HZ = 1
_MOST_RATE_HZ = 100_000
# How far the data's peak may lie from the header's: this share of it, and this much more.
_PEAK_TOLERANCE_SHARE = 0.05
_PEAK_TOLERANCE_GAL = 0.01


@dataclass
class Record:
    name: str
    station: str
    interval_s: float
    # North-south, east-west and up-down.
    gal: Floats


def record_files(paths: Iterable[Path]) -> list[tuple[Path, ...]]:
    """The files of each record. One of NIED's component files stands for all three."""
    groups = [_files_of_record(path) for path in paths]
    return list(dict.fromkeys(groups))


def _files_of_record(path: Path) -> tuple[Path, ...]:
    nied = _NIED_SUFFIX.fullmatch(path.suffix)
    if not nied:
        return (path,)
    suffixes = [f".{component}{nied['sensor']}" for component in COMPONENTS]
    if path.suffix.islower():
        suffixes = [suffix.lower() for suffix in suffixes]
    return tuple(path.with_suffix(suffix) for suffix in suffixes)


def read_record(files: tuple[Path, ...], reading: ReadContext | None = None) -> Record:
    """`reading` keeps an account of each file that is opened, in their order."""
    reading = reading or ReadContext()
    if len(files) == 1:
        return _read_jma(files[0], reading)
    return _read_nied(files, reading)


def _require_possible_rate(rate_hz: float) -> None:
    if not _LEAST_RATE_HZ <= rate_hz <= _MOST_RATE_HZ:
        raise InputError(
            Message(
                "record.impossible_rate",
                "a sampling rate of {rate_hz:g} Hz is not possible. Correct the header.",
                rate_hz=rate_hz,
            )
        )


class _NiedComponent(NamedTuple):
    """What one of NIED's files holds."""

    station: str
    start_time: str
    rate_hz: float
    stated_duration_s: float
    stated_peak_gal: float
    gal: Floats


def _read_nied(files: tuple[Path, ...], reading: ReadContext) -> Record:
    components = [_read_component(path, reading) for path in files]
    first_file = files[0]
    recordings = {(each.station, each.start_time, each.rate_hz, len(each.gal)) for each in components}
    if len(recordings) > 1:
        fault = Message(
            "record.components_differ", "the three components differ in station, time or length. Copy them again."
        )
        raise InputError(at(first_file.stem, fault))
    sensor = _NIED_SENSORS.get(first_file.suffix[-1], "")
    return Record(
        name=first_file.stem + sensor,
        station=components[0].station,
        interval_s=1 / components[0].rate_hz,
        gal=np.stack([component.gal for component in components]),
    )


def _read_component(path: Path, reading: ReadContext) -> _NiedComponent:
    lines = read_text(path).splitlines()
    account = Account(path.name, row_count=len(lines))
    reading.keep(account, USE)
    try:
        component = _parse_component(lines)
    except (KeyError, ValueError, ZeroDivisionError) as error:
        fault = Message("record.not_nied", "not a K-NET or KiK-net ASCII file ({error}). Copy it again.", error=error)
        raise InputError(at(path.name, fault)) from None
    with faults_at(path.name):
        _require_possible_rate(component.rate_hz)
        _require_stated_length(component)
        _require_stated_peak(component)
    _claim_lines(lines, account)
    return component


def _claim_lines(lines: list[str], account: Account) -> None:
    numbers = np.arange(1, len(lines) + 1)
    is_header = numbers <= _NIED_HEADER_LINES
    is_blank = np.char.strip(lines) == ""
    account.add(Fate.HEADER, numbers[is_header])
    account.add(Fate.BLANK, numbers[~is_header & is_blank])
    account.add(Fate.USED, numbers[~is_header & ~is_blank])


def _finite(text: str) -> float:
    """`float` would take "nan" and "inf" too."""
    number = float(text)
    if not np.isfinite(number):
        raise ValueError(text)
    return number


def _parse_component(lines: list[str]) -> _NiedComponent:
    header = {}
    for line in lines[:_NIED_HEADER_LINES]:
        key = line[:_NIED_KEY_WIDTH].strip()
        header[key] = line[_NIED_KEY_WIDTH:].strip()
    rate_hz = float(header["Sampling Freq(Hz)"].removesuffix("Hz"))
    duration_s = _finite(header["Duration Time(s)"])
    scale_parts = header["Scale Factor"].split("(gal)/")
    scale_gal, scale_counts = [_finite(part) for part in scale_parts]
    station = header["Station Code"]
    start_time = header["Record Time"]
    peak_gal = _finite(header["Max. Acc. (gal)"])

    body = " ".join(lines[_NIED_HEADER_LINES:])
    counts = np.array(body.split(), dtype=float)
    gal = counts * (scale_gal / scale_counts)
    return _NiedComponent(station, start_time, rate_hz, duration_s, peak_gal, gal)


def _require_stated_length(component: _NiedComponent) -> None:
    needed = round(component.rate_hz * component.stated_duration_s)
    if len(component.gal) >= max(needed, 1):
        return
    raise InputError(
        Message(
            "record.too_few_samples",
            "the record is cut short: {count:,} samples where {duration_s:g} s at {rate_hz:g} Hz needs {needed:,}. "
            "Copy it again.",
            count=len(component.gal),
            duration_s=component.stated_duration_s,
            rate_hz=component.rate_hz,
            needed=needed,
        )
    )


def _require_stated_peak(component: _NiedComponent) -> None:
    peak_gal = np.abs(component.gal - component.gal.mean()).max()
    stated_gal = component.stated_peak_gal
    tolerance_gal = _PEAK_TOLERANCE_SHARE * stated_gal + _PEAK_TOLERANCE_GAL
    if abs(peak_gal - stated_gal) <= tolerance_gal:
        return
    raise InputError(
        Message(
            "record.peak_differs",
            "the data peak at {peak_gal:.3f} gal, but the header says {stated_gal}. Copy it again.",
            peak_gal=peak_gal,
            stated_gal=stated_gal,
        )
    )


def _read_jma(path: Path, reading: ReadContext) -> Record:
    if path.suffix.lower() not in _JMA_SUFFIXES:
        fault = Message(
            "record.unknown_format",
            "not a record that higai reads. Give JMA's .csv, or NIED's .NS, .EW and .UD files.",
        )
        raise InputError(at(path.name, fault))
    table = read_table(path, reading, hints=COMPONENTS, use=USE)
    header = "\n".join(table.preamble)
    rate_text = _jma_field(header, r"SAMPLING RATE\s*=[ \t]*([^\n]*)")
    unit = _jma_field(header, r"UNIT\s*=\s*(\S*)")
    if not rate_text or not unit.lower().startswith("gal"):
        fault = Message(
            "record.not_jma", "the header lacks SAMPLING RATE= or UNIT = gal. Give a record in JMA's CSV form."
        )
        raise InputError(at(path.name, fault))

    with faults_at(path.name):
        rate_hz = _jma_rate_hz(rate_text)
    gal = np.stack([_jma_component_gal(table, component) for component in COMPONENTS])
    # The format states no length, but JMA's records are whole seconds long.
    if len(table) % rate_hz:
        fault = Message(
            "record.stops_mid_second",
            "the record is cut short: it stops at {duration_s:g} s, in mid-second. Copy it again.",
            duration_s=len(table) / rate_hz,
        )
        raise InputError(at(path.name, fault))
    station = _jma_field(header, r"SITE CODE\s*=\s*([^,\n]*)").strip()
    table.claim(Fate.USED)
    return Record(name=path.stem, station=station, interval_s=1 / rate_hz, gal=gal)


def _jma_rate_hz(text: str) -> float:
    found = _JMA_RATE.match(text)
    if found is None:
        raise InputError(
            Message("record.not_a_rate", "SAMPLING RATE= {text!r} is not a rate. Write it as 100Hz.", text=text)
        )
    rate_hz = float(found[1])
    _require_possible_rate(rate_hz)
    return rate_hz


def _jma_component_gal(table: Table, component: str) -> Floats:
    require_unit(table, table.name(component), "gal")
    return table.numbers(component, blanks=False)


def _jma_field(header: str, pattern: str) -> str:
    """The pattern's group; empty if the header lacks it."""
    found = re.search(pattern, header)
    return found[1] if found else ""
