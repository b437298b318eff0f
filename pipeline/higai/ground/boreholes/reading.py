"""Many logs, and the methods to judge them by. One bad log does not stop the rest."""

from collections.abc import Sequence
from pathlib import Path

from higai.ground.boreholes.log import Log
from higai.ground.boreholes.mlit import read_mlit
from higai.ground.boreholes.plain import read_plain
from higai.hazard.liquefaction import resolve_method
from higai.hazard.soil import Method
from higai.inputs.sources import resolve
from higai.inputs.toml_file import read_toml
from higai.verification import WORDING
from higai_layers.errors import InputError
from higai_layers.read.source import ReadContext
from higai_layers.read.table import TABLE_SUFFIXES
from higai_layers.read.text import require_file, unique_names


def read_logs(paths: Sequence[Path], reading: ReadContext) -> list[Log]:
    """A folder stands for the XML files in and below it or, if it has none, for its tables."""
    files: list[Path] = []
    for path in paths:
        require_file(path)
        inside = sorted(path.rglob("*")) if path.is_dir() else []
        found = [each for each in inside if each.suffix.lower() == ".xml"] or [
            each for each in inside if each.suffix.lower() in TABLE_SUFFIXES
        ]
        if path.is_dir() and not found:
            raise InputError(f"{path}: the folder holds no XML logs and no tables. Check the path.")
        files += found or [path]
    logs = []
    for path in dict.fromkeys(files):
        try:
            if path.suffix.lower() == ".xml":
                reading.files.append(path)
                logs.append(read_mlit(path, reading.notices))
            else:
                logs += read_plain(path, reading)
        except InputError as error:
            logs.append(Log(path.stem, fault=str(error)))
    for log, name in zip(logs, unique_names(log.name for log in logs), strict=True):
        log.name = name
    return logs


def read_methods(
    names: Sequence[str], folder: Path, magnitude: float | None, motion_type: int, reading: ReadContext
) -> list[Method]:
    """Each is a code's name, or the path of a method file."""
    methods = []
    for name in dict.fromkeys(names):
        if name.lower().endswith(".toml"):
            reading.files.append(path := resolve(folder, name))
            methods.append(resolve_method(read_toml(path), magnitude, motion_type, path.name))
        else:
            methods.append(resolve_method(name, magnitude, motion_type))
    if len({method.name for method in methods}) < len(methods):
        raise InputError(f"Two of the methods {list(names)} have the same name. Rename one in its file.")
    for method in methods:
        message = f"{method.source}; {WORDING[method.verification]}."
        reading.notices.add(method.name, "unverified", message, warning=method.verification == "unverified")
    return methods
