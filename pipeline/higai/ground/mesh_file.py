"""Hazard meshes that higai makes: files that say how they were made, ready for an assessment."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from higai._version import __version__
from higai.inputs.mesh_history import MARK
from higai.results.provenance import input_rows
from higai_layers import mesh
from higai_layers.arrays import Ints
from higai_layers.errors import InputError
from higai_layers.grid import Grid, rows_and_columns
from higai_layers.read.raster import RASTER_SUFFIXES, open_geotiff
from higai_layers.write.text import csv_bytes, replacing

# A reader looks only so far down for the header.
_MOST_INPUTS = 20


def history(command: str, lines: Sequence[str], inputs: Sequence[Path]) -> list[str]:
    hashes = [f"Input {Path(name).name} {digest}" for _, name, digest in input_rows(inputs, Path.cwd())]
    if len(hashes) > _MOST_INPUTS:
        digest = hashlib.sha256("\n".join(sorted(hashes)).encode()).hexdigest()
        hashes = [f"Inputs: {len(hashes):,} files whose names and hashes have sha256:{digest}"]
    return [f"{MARK} {__version__} {command}", *lines, *hashes]


def mesh_csv(grid: Grid, keys: Ints, columns: Mapping[str, Any], lines: Sequence[str]) -> bytes:
    """The history stands in `#` lines, kept free of separators and quotes so that each stays one cell."""
    assert grid.level
    codes, coded = mesh.codes_of_cells(*rows_and_columns(keys), grid.level)
    if not coded.all():
        raise InputError("Part of the area has no JIS mesh codes. Check the area; outside Japan, write a .tif.")
    body = csv_bytes(pd.DataFrame({"mesh_code": codes, **columns}).sort_values("mesh_code")).decode("utf-8-sig")
    cells = [" ".join(re.sub(r'[,;|"]', " ", line).split()) for line in (*lines, f"mesh = {grid.level}")]
    text = "".join(f"# {cell}{',' * len(columns)}\n" for cell in cells) + body
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def require_replaceable_mesh(path: Path) -> None:
    if path.suffix.lower() not in (".csv", *RASTER_SUFFIXES):
        raise InputError(f"{path}: a mesh is written as .csv or .tif. Change the extension.")
    if not path.is_file():
        return
    if path.suffix.lower() == ".csv":
        with path.open("rb") as file:
            ours = MARK.encode() in file.read(40)
    else:
        with open_geotiff(path) as dataset:
            ours = MARK in dataset.tags().get("TIFFTAG_IMAGEDESCRIPTION", "")
    if not ours:
        raise InputError(f"{path}: higai did not write this file and will not replace it. Choose another name.")


def write_mesh(path: Path, grid: Grid, keys: Ints, columns: Mapping[str, Any], lines: Sequence[str]) -> None:
    if path.suffix.lower() in RASTER_SUFFIXES:
        from higai_layers.write.geotiff import write_geotiff

        write_geotiff(path, grid, keys, columns, "\n".join(lines))
        return
    with replacing(path) as draft:
        draft.write_bytes(mesh_csv(grid, keys, columns, lines))
