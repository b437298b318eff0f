"""A table's column of mesh codes, however a spreadsheet has spelt them."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers import mesh
from higai_layers.arrays import Bools, Ints
from higai_layers.errors import InputError
from higai_layers.grid import cell_keys
from higai_layers.messages import Message, any_of, at, listing
from higai_layers.notices import Notices
from higai_layers.read.cells.mesh_50m import read_50m_cells
from higai_layers.read.names import fold
from higai_layers.read.numbers import is_numeric, tidy, to_bools, to_numbers
from higai_layers.read.table import Table

_MESH_CODE_NAMES = ("mesh_code", "meshcode", "mesh", "メッシュコード", "メッシュ番号", "メッシュ")
_ANY_CODE_NAMES = ("key_code", "code", "コード")
CODE_NAMES = (*_MESH_CODE_NAMES, *_ANY_CODE_NAMES)
FINE_LEVELS = ("1km", "500m", "250m", "125m", "100m", "50m")
_MENTIONS_MESH = re.compile("mesh|メッシュ")
_SCIENTIFIC = r"^\d[.,]?(?P<decimals>\d*)e\+?(?P<power>\d{1,2})$"
# Hyphens and spaces, a trailing N, and the ="…" that keeps a spreadsheet from reading a number.
_DECORATION = r'[-‐ ]|n$|^="|"$'
_CODES_ARE_BELOW = 1e13
# Both 250 m and 100 m codes have this many.
_AMBIGUOUS_DIGITS = 10
# So many 100 m codes do not all look like 250 m codes by chance.
_TELLING_CODE_COUNT = 16


def code_column(table: Table, stated: str | None) -> str | None:
    if stated:
        return table.name(stated)
    name = table.optional(*_MESH_CODE_NAMES)
    if name:
        return name
    mentioning_mesh = [name for name in table.names if _MENTIONS_MESH.search(fold(name))]
    if len(mentioning_mesh) == 1:
        return mentioning_mesh[0]
    return table.optional(*_ANY_CODE_NAMES)


def require_code_column(table: Table, stated: str | None) -> str:
    name = code_column(table, stated)
    if name is None:
        fault = Message(
            "mesh_codes.no_column",
            "cannot tell which column holds the mesh codes. Name it with `code`: {columns}.",
            columns=listing(table.names),
        )
        raise InputError(at(table.label, fault))
    return name


def read_codes(table: Table, name: str) -> Ints:
    column = table.column(name)
    if not is_numeric(column) and not _holds_only_digits(column):
        text = tidy(column)
        problem = Message(
            "mesh_codes.rounded",
            "{cell} has lost digits to a spreadsheet's rounding. "
            "Export the codes again, with the column formatted as text.",
        )
        table.refuse(_has_lost_digits(text), name, problem)
        column = pc.replace_substring_regex(text, _DECORATION, "")
    values, _ = to_numbers(column)
    is_code = (values > 0) & (values < _CODES_ARE_BELOW) & (values == np.floor(values))
    problem = Message("mesh_codes.not_a_code", "{cell} is not a mesh code. Correct or remove the row.")
    table.refuse(~is_code, name, problem)
    return values.astype(np.int64)


def _holds_only_digits(column: pa.Array) -> bool:
    is_digits = to_bools(pc.ascii_is_decimal(column.cast(pa.string())))
    return bool(is_digits.all())


def _has_lost_digits(text: pa.Array) -> Bools:
    """Which cells are like 5.24e+09, with fewer decimals than the power."""
    parts = pc.extract_regex(text, _SCIENTIFIC)
    decimal_count = pc.utf8_length(pc.struct_field(parts, "decimals"))
    power = pc.struct_field(parts, "power").cast(pa.int32())
    return to_bools(pc.less(decimal_count, power))


def possible_levels(codes: Ints) -> list[str]:
    """The levels that the codes could be, going by what most of them allow."""
    typical_code = int(np.median(codes))
    digits = len(str(typical_code))
    if digits == _AMBIGUOUS_DIGITS:
        # Every 250 m code is also a 100 m code, and a few typing errors must not tip the choice.
        _, _, is_250m_code = mesh.cells_of_codes(codes, "250m")
        if is_250m_code.mean() < 0.5:
            return ["100m"]
    return [level for level in FINE_LEVELS if mesh.digits(level) == digits]


def read_cells(
    table: Table, name: str, level: str | None, notices: Notices, known_50m_keys: Ints | None = None
) -> tuple[Ints, str]:
    """Cell keys of the codes, and their level. `known_50m_keys` settle 50 m codes that fit two conventions."""
    codes = read_codes(table, name)
    levels = possible_levels(codes)
    if level is None:
        level = _only_level(table, name, codes, levels)
    elif level == "100m" and len(levels) > 1 and len(codes) >= _TELLING_CODE_COUNT:
        message = Message(
            "mesh_codes.unlikely_100m",
            "The codes end in digits 1 to 4, as 250 m codes do, but were read as 100 m. Check `mesh`.",
        )
        notices.add(table.label, "unlikely", message, warning=True)
    if level == "50m" and level in levels:
        return read_50m_cells(table, name, codes, notices, known_50m_keys), level
    row, column, is_possible = mesh.cells_of_codes(codes, level)
    table.refuse(~is_possible, name, _impossible_code(level, levels))
    return cell_keys(row, column), level


def _only_level(table: Table, name: str, codes: Ints, levels: list[str]) -> str:
    if len(levels) > 1:
        fault = Message(
            "mesh_codes.ambiguous_level",
            "ten-digit codes such as {code} can mean 250 m or 100 m. "
            'Set mesh = "250m" (likely, as they end in 1 to 4) or mesh = "100m".',
            code=codes[0],
        )
        raise InputError(at(table.column_place(name), fault))
    if not levels:
        every_row = np.ones(len(codes), dtype=bool)
        problem = Message("mesh_codes.no_level", "{cell} is not a code of 1 km to 50 m. Those have 8 to 12 digits.")
        table.refuse(every_row, name, problem)
    return levels[0]


def _impossible_code(level: str, likely_levels: list[str]) -> Message:
    if likely_levels and level not in likely_levels:
        remedy = Message(
            "mesh_codes.check_level", "The codes look like {levels}: check `mesh`.", levels=any_of(likely_levels)
        )
    else:
        remedy = Message("mesh_codes.correct_row", "Correct the row.")
    return Message(
        "mesh_codes.impossible",
        "{cell} is not a possible {level} mesh code. "
        "Those have {digits} digits, with 0 to 7 in the fifth and sixth places. {remedy}",
        level=level,
        digits=mesh.digits(level),
        remedy=remedy,
    )
