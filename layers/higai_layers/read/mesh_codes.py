"""A table's column of mesh codes, however a spreadsheet has spelt them."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers import mesh
from higai_layers.arrays import Ints
from higai_layers.errors import InputError
from higai_layers.grid import cell_keys
from higai_layers.messages import listing
from higai_layers.notices import Notices
from higai_layers.read.numbers import is_numeric, tidy, to_bools, to_numbers
from higai_layers.read.table import Table
from higai_layers.read.text import fold

CODE_NAMES = (
    "mesh_code",
    "meshcode",
    "mesh",
    "メッシュコード",
    "メッシュ番号",
    "メッシュ",
    "key_code",
    "code",
    "コード",
)
FINE_LEVELS = ("1km", "500m", "250m", "125m", "100m", "50m")


def code_column(table: Table, stated: str | None) -> str | None:
    if stated:
        return table.name(stated)
    meshy = [name for name in table.names if re.search("mesh|メッシュ", fold(name))]
    return table.optional(*CODE_NAMES[:6]) or (meshy[0] if len(meshy) == 1 else table.optional(*CODE_NAMES[6:]))


def require_code_column(table: Table, stated: str | None) -> str:
    name = code_column(table, stated)
    if name is None:
        raise InputError(
            f"{table.label}: cannot tell which column holds the mesh codes. Name it with `code`: "
            f"{listing(table.names)}."
        )
    return name


def read_codes(table: Table, name: str) -> Ints:
    column = table.column(name)
    if not is_numeric(column) and not to_bools(pc.ascii_is_decimal(column.cast(pa.string()))).all():
        text = tidy(column)
        scientific = pc.extract_regex(text, r"^\d[.,]?(?P<decimals>\d*)e\+?(?P<power>\d{1,2})$")
        decimals, power = (pc.struct_field(scientific, part) for part in ("decimals", "power"))
        rounded = to_bools(pc.less(pc.utf8_length(decimals), power.cast(pa.int32())))
        remedy = "Export the codes again, with the column formatted as text."
        table.refuse(rounded, name, "has lost digits to a spreadsheet's rounding", remedy)
        column = pc.replace_substring_regex(text, r'[-‐ ]|n$|^="|"$', "")
    values, _ = to_numbers(column)
    is_code = (values > 0) & (values < 1e13) & (values == np.floor(values))
    table.refuse(~is_code, name, "is not a mesh code", "Correct or remove the row.")
    return values.astype(np.int64)


def possible_levels(codes: Ints) -> list[str]:
    """The levels that the codes could be, going by what most of them allow."""
    digits = len(str(int(np.median(codes))))
    levels = [level for level in FINE_LEVELS if mesh.digits(level) == digits]
    # Every 250 m code is also a 100 m code, and a few typing errors must not tip the choice.
    if digits == 10 and mesh.cells_of_codes(codes, "250m")[2].mean() < 0.5:
        return ["100m"]
    return levels


def read_cells(table: Table, name: str, level: str | None, notices: Notices) -> tuple[Ints, str]:
    """Cell keys of the codes, and their level."""
    codes = read_codes(table, name)
    levels = possible_levels(codes)
    if level is None:
        if len(levels) > 1:
            raise InputError(
                f"{table.label}, column {name!r}: ten-digit codes such as {codes[0]} can mean 250 m or 100 m. "
                'Set mesh = "250m" (likely, as they end in 1 to 4) or mesh = "100m".'
            )
        table.refuse(
            np.full(len(codes), not levels),
            name,
            "is not a code of 1 km to 50 m",
            "Those have 8 to 12 digits.",
        )
        level = levels[0]
    elif level == "100m" and len(levels) > 1 and len(codes) >= 16:
        message = "The codes end in digits 1 to 4, as 250 m codes do, but were read as 100 m. Check `mesh`."
        notices.add(table.label, "unlikely", message, warning=True)
    row, column, possible = mesh.cells_of_codes(codes, level)
    other = f" The codes look like {' or '.join(levels)}: check `mesh`." if levels and level not in levels else ""
    remedy = f"Those have {mesh.digits(level)} digits, with 0 to 7 in the fifth and sixth places.{other}"
    table.refuse(~possible, name, f"is not a possible {level} mesh code", remedy + " Correct the row." * (not other))
    return cell_keys(row, column), level
