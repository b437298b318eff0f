"""Many logs, and the methods to judge them by. One bad log does not stop the rest."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from higai.ground.boreholes.log import Log
from higai.ground.boreholes.mlit import read_mlit
from higai.ground.boreholes.plain import read_plain
from higai.ground.unread import abandon, tell_apart, unread_file
from higai.hazard.liquefaction import resolve_method
from higai.hazard.soil import Method
from higai.inputs.sources import resolve
from higai.inputs.toml_file import read_toml
from higai.verification import WORDING
from higai_layers.errors import InputError, reason
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read.names import unique_names
from higai_layers.read.source import ReadContext
from higai_layers.read.tables.table_file import TABLE_SUFFIXES
from higai_layers.read.text import require_file

_METHODS_OF_MAGNITUDE = {"aij2001", "aij2019"}
_METHODS_OF_MOTION_TYPE = {"jra1996", "jra2002", "jra2012", "jra2017"}


def read_logs(paths: Sequence[Path], reading: ReadContext, use: str) -> list[Log]:
    """Every log, under a name of its own. One that cannot be read has a `fault`."""
    files: list[Path] = []
    for path in paths:
        files += _log_files(path, reading.notices)
    logs: list[Log] = []
    accounts = {}
    for file in dict.fromkeys(files):
        logs += _read_file(file, reading, use)
        accounts[file] = reading.accounts[-1]
    tell_apart(accounts)
    names = unique_names(log.name for log in logs)
    for log, name in zip(logs, names, strict=True):
        log.name = name
    _note_copies(logs, use, reading.notices)
    return logs


def _note_copies(logs: Sequence[Log], subject: str, notices: Notices) -> None:
    first_of: dict[tuple[object, ...], Log] = {}
    copies = []
    for log in logs:
        if log.fault is None and first_of.setdefault(_content(log), log) is not log:
            copies.append(log.name)
    message = Message(
        "borehole.repeated_logs",
        "Logs have the position, layers and tests of an earlier one. All were counted: "
        "remove them if they are duplicates.",
    )
    notices.add(subject, "repeated", message, warning=True, count=len(copies), examples=copies)


def _content(log: Log) -> tuple[object, ...]:
    """All but its name. As bytes, unknown equals unknown."""
    place = [log.lon, log.lat, log.water_table_m]
    numbers = np.concatenate([place, log.bottoms_m, log.test_depth_m, log.n_value, *log.tested.values()])
    return numbers.tobytes(), *log.soils


def _log_files(path: Path, notices: Notices) -> list[Path]:
    """A folder stands for the XML files in and below it or, if it has none, for its tables."""
    require_file(path)
    if not path.is_dir():
        return [path]
    inside = sorted(path.rglob("*"))
    xml_files = [file for file in inside if file.suffix.lower() == ".xml"]
    tables = [file for file in inside if file.suffix.lower() in TABLE_SUFFIXES]
    if not xml_files and not tables:
        fault = Message("borehole.empty_folder", "the folder holds no XML logs and no tables. Check the path.")
        raise InputError(at(str(path), fault))
    if xml_files:
        message = Message(
            "borehole.tables_passed_over",
            "The folder holds XML logs, so its tables were not read. Name any that is a log.",
        )
        names = [table.name for table in tables]
        notices.add(path.name, "skipped", message, warning=True, count=len(names), examples=names)
    return xml_files or tables


def _read_file(path: Path, reading: ReadContext, use: str) -> list[Log]:
    """The file's account is kept, whether or not it can be read."""
    account_count = len(reading.accounts)
    try:
        if path.suffix.lower() == ".xml":
            reading.files.append(path)
            log = read_mlit(path, reading.notices)
            reading.keep(log.entries.account, use)
            return [log]
        return read_plain(path, reading, use)
    except InputError as error:
        if len(reading.accounts) == account_count:
            reading.keep(unread_file(path), use)
        abandon(reading.accounts[-1])
        return [Log(path.stem, fault=reason(error))]


def read_methods(
    names: Sequence[str], folder: Path, magnitude: float | None, motion_type: int, reading: ReadContext
) -> list[Method]:
    """Each is a code's name, or the path of a method file."""
    methods = []
    for name in dict.fromkeys(names):
        if name.lower().endswith(".toml"):
            path = resolve(folder, name)
            reading.files.append(path)
            method = resolve_method(read_toml(path), magnitude, motion_type, path.name)
        else:
            method = resolve_method(name, magnitude, motion_type)
        methods.append(method)

    distinct_names = {method.name for method in methods}
    if len(distinct_names) < len(methods):
        raise InputError(
            Message(
                "borehole.methods_share_name",
                "Two of the methods {names} have the same name. Rename one in its file.",
                names=repr(list(names)),
            )
        )
    for method in methods:
        _note_source(method, reading.notices)
    return methods


def takes_magnitude(method_names: Sequence[str]) -> bool:
    return not _METHODS_OF_MAGNITUDE.isdisjoint(method_names)


def takes_motion_type(method_names: Sequence[str]) -> bool:
    return not _METHODS_OF_MOTION_TYPE.isdisjoint(method_names)


def _note_source(method: Method, notices: Notices) -> None:
    message = Message(
        "borehole.method_source",
        "{source}; {verification}.",
        source=method.source,
        verification=WORDING[method.verification],
    )
    notices.add(method.name, "unverified", message, warning=method.verification == "unverified")
