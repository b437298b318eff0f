"""The two conventions for 50 m codes, which differ in the four digits after the 1 km code.

higai's are a 100 m row and column, then a row and a column of 0 or 1. Tokyo's are a row and a column of 00 to 19.
"""

import numpy as np

from higai_layers import mesh
from higai_layers.arrays import Bools, Ints
from higai_layers.grid import cell_keys
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.table import Table

_CELLS_ACROSS_1KM = 20


def read_50m_cells(table: Table, name: str, codes: Ints, notices: Notices, known_keys: Ints | None = None) -> Ints:
    """Cell keys by the convention that the codes fit. `known_keys`, such as where they are drawn, settle a tie."""
    own_keys, fits_own = own_cells(codes)
    tokyo_keys, fits_tokyo = _tokyo_cells(codes)
    is_tokyo = fits_tokyo.sum() > fits_own.sum()
    problem = Message(
        "mesh_50m.impossible",
        "{cell} is not a possible 50m mesh code of the kind that the other rows hold. After the 1 km code come "
        "either a 100 m row and column and two digits of 0 or 1, or (Tokyo) a row and a column of 00 to 19. "
        "Correct the row.",
    )
    table.refuse(~(fits_tokyo if is_tokyo else fits_own), name, problem)

    is_tie = fits_own.all() and fits_tokyo.all() and (own_keys != tokyo_keys).any()
    if is_tie and known_keys is not None:
        is_tokyo = (tokyo_keys == known_keys).sum() > (own_keys == known_keys).sum()
    elif is_tie:
        message = Message(
            "mesh_50m.either",
            "The 50 m codes fit both higai's convention and Tokyo's, which put a cell up to 1 km apart. "
            "They were read as higai's. If they are Tokyo's, give a table that holds a whole 1 km square.",
        )
        notices.add(table.label, "assumed", message, warning=True)
    if not is_tokyo:
        return own_keys
    message = Message(
        "mesh_50m.tokyo",
        "The 50 m codes were read as Tokyo's: the 1 km code, a row and a column of 00 to 19. "
        "The results name the same cells by higai's own 50 m codes.",
    )
    notices.add(table.label, "assumed", message)
    return tokyo_keys


def own_cells(codes: Ints) -> tuple[Ints, Bools]:
    """Cell keys by higai's convention, and which codes are possible in it."""
    row, column, is_possible = mesh.cells_of_codes(codes, "50m")
    return cell_keys(row, column), is_possible


def _tokyo_cells(codes: Ints) -> tuple[Ints, Bools]:
    code_1km, suffix = np.divmod(codes, 10_000)
    inner_row, inner_column = np.divmod(suffix, 100)
    row_1km, column_1km, is_possible = mesh.cells_of_codes(code_1km, "1km")
    is_possible &= (inner_row < _CELLS_ACROSS_1KM) & (inner_column < _CELLS_ACROSS_1KM)
    row = row_1km * _CELLS_ACROSS_1KM + inner_row
    column = column_1km * _CELLS_ACROSS_1KM + inner_column
    return cell_keys(row, column), is_possible
