"""Hazard meshes that higai makes: files that say how they were made, ready for an assessment."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from higai._version import __version__
from higai.inputs.mesh_history import MARK
from higai.results.provenance import input_rows
from higai_layers import mesh
from higai_layers.arrays import Array, Ints
from higai_layers.errors import InputError
from higai_layers.grid import Grid, rows_and_columns
from higai_layers.messages import Message, at
from higai_layers.read.cells.geotiff import open_geotiff
from higai_layers.read.cells.raster import RASTER_SUFFIXES
from higai_layers.write.open_files import require_closed
from higai_layers.write.text import csv_bytes, replacing

# A reader looks only so far down for the header.
_MOST_INPUTS = 20
# The mark stands within this much of the start of a CSV file.
_MARK_WITHIN_BYTES = 40


def history_lines(command: str, steps: Sequence[Message], inputs: Sequence[Path]) -> list[str]:
    """How a mesh was made, as its file says it. Always English: `note_history` knows a line by its first word."""
    heading = f"{MARK} {__version__} {command}"
    return [heading, *map(str, steps), *_input_lines(inputs)]


def _input_lines(inputs: Sequence[Path]) -> list[str]:
    rows = input_rows(inputs, Path.cwd())
    lines = [f"Input {Path(name).name} {digest}" for _, name, digest in rows]
    if len(lines) <= _MOST_INPUTS:
        return lines
    all_lines = "\n".join(sorted(lines))
    joint_digest = hashlib.sha256(all_lines.encode()).hexdigest()
    summary = Message(
        "mesh_file.many_inputs",
        "Inputs: {count:,} files whose names and hashes have sha256:{digest}",
        count=len(lines),
        digest=joint_digest,
    )
    return [str(summary)]


def mesh_csv(grid: Grid, keys: Ints, columns: Mapping[str, Array], history: Sequence[str]) -> bytes:
    """A row for each cell, below the history in `#` lines."""
    assert grid.level
    row, column = rows_and_columns(keys)
    codes, has_code = mesh.codes_of_cells(row, column, grid.level)
    if not has_code.all():
        raise InputError(
            Message(
                "mesh_file.no_codes",
                "Part of the area has no JIS mesh codes. Check the area; outside Japan, write a .tif.",
            )
        )
    table = pd.DataFrame({"mesh_code": codes, **columns}).sort_values("mesh_code")
    body = csv_bytes(table).decode("utf-8-sig")

    remarks = [*history, f"mesh = {grid.level}"]
    empty_cells = "," * len(columns)
    comments = [f"# {_as_one_cell(remark)}{empty_cells}\n" for remark in remarks]
    text = "".join(comments) + body
    encoding = "ascii" if text.isascii() else "utf-8-sig"
    return text.encode(encoding)


def _as_one_cell(remark: str) -> str:
    """Free of separators and quotes, so that no reader splits it."""
    words = re.sub(r'[,;|"]', " ", remark).split()
    return " ".join(words)


def require_replaceable_mesh(path: Path) -> None:
    if path.suffix.lower() not in (".csv", *RASTER_SUFFIXES):
        fault = Message("mesh_file.extension", "a mesh is written as .csv or .tif. Change the extension.")
        raise InputError(at(str(path), fault))
    require_closed([path])
    if path.is_file() and not _bears_our_mark(path):
        fault = Message(
            "mesh_file.not_ours", "higai did not write this file and will not replace it. Choose another name."
        )
        raise InputError(at(str(path), fault))


def _bears_our_mark(path: Path) -> bool:
    if path.suffix.lower() == ".csv":
        with path.open("rb") as file:
            return MARK.encode() in file.read(_MARK_WITHIN_BYTES)
    with open_geotiff(path) as dataset:
        return MARK in dataset.tags().get("TIFFTAG_IMAGEDESCRIPTION", "")


def write_mesh(path: Path, grid: Grid, keys: Ints, columns: Mapping[str, Array], history: Sequence[str]) -> None:
    if path.suffix.lower() in RASTER_SUFFIXES:
        from higai_layers.write.geotiff import write_geotiff

        write_geotiff(path, grid, keys, columns, "\n".join(history))
        return
    with replacing(path) as draft:
        draft.write_bytes(mesh_csv(grid, keys, columns, history))
