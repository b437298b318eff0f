"""The `where` that picks steep slopes from a layer of landslide zones. The model covers no debris flow or slide."""

import re
from typing import Any, NamedTuple

from higai.draft.lines import comment, line, quoted
from higai.schema import DECIDE
from higai_layers.messages import Message, listing
from higai_layers.read.names import fold
from higai_layers.read.numbers import categories
from higai_layers.read.table import Table

_STEEP = re.compile("急傾斜|がけ崩れ|崖崩れ|steep")
_OTHER_KINDS = re.compile("土石流|地すべり|地滑り|地辷り|雪崩|debris")
# A name that covers all three kinds.
_ALL_KINDS = re.compile("土砂|^a33")
_KIND_HEADING = re.compile("現象|gensy?h?o|phenomen")
# In MLIT's data set A33 of warning zones: the kind, and whether a zone is a special one.
_A33_KIND = "A33_001"
_A33_GRADE = "A33_002"
# A column with more distinct values than this is no list of the kinds of landslide.
_MOST_KINDS = 6


class _KindColumn(NamedTuple):
    name: str
    steep: list[Any]
    others: list[Any]


def steep_slope_lines(layer_name: str, table: Table) -> list[str]:
    return [*_kind_lines(fold(layer_name), table), *_grade_lines(table)]


def _kind_lines(layer_name: str, table: Table) -> list[str]:
    columns = _worded_columns(table)
    # A column with blanks would leave out slopes that it says nothing about.
    complete = [column for column in columns if None not in column.others]
    if len(complete) == 1 and complete[0].steep:
        return _selection_lines(complete[0])
    if columns:
        return [_question([column.name for column in columns])]
    if a33_column := table.optional(_A33_KIND):
        remark = Message(
            "draft.a33_kind",
            "the code of steep slopes, which alone the model covers: 1 by most sources, but check your code list",
        )
        return [line("where", {a33_column: DECIDE}, remark)]
    coded = [name for name in table.names if _KIND_HEADING.search(fold(name))]
    if coded:
        return [_question(coded)]
    may_hold_others = _OTHER_KINDS.search(layer_name) or (
        _ALL_KINDS.search(layer_name) and not _STEEP.search(layer_name)
    )
    if not may_hold_others:
        return []
    remark = Message(
        "draft.only_steep_slopes",
        "the model is for steep slopes only: select them, or delete this line if the layer holds nothing else",
    )
    return [line("where", DECIDE, remark)]


def _selection_lines(column: _KindColumn) -> list[str]:
    if not column.others:
        return []
    remark = Message(
        "draft.steep_slopes_selected",
        "the model is for steep slopes; this leaves out {others}",
        others=listing(quoted(value) for value in column.others),
    )
    wanted = column.steep[0] if len(column.steep) == 1 else column.steep
    return [line("where", {column.name: wanted}, remark)]


def _question(columns: list[str]) -> str:
    remark = Message(
        "draft.select_steep_slopes",
        "the model is for steep slopes only: select them by {columns}",
        columns=listing(columns),
    )
    return line("where", DECIDE, remark)


def _grade_lines(table: Table) -> list[str]:
    column = table.optional(_A33_GRADE)
    if not column or len(categories(table.column(column))[0]) < 2:
        return []
    caution = Message(
        "draft.a33_grades",
        "{column} has several grades of zone. A special zone lies inside an ordinary one, so select one grade too.",
        column=column,
    )
    return [comment(caution)]


def _worded_columns(table: Table) -> list[_KindColumn]:
    """Those whose values name kinds of landslide."""
    columns = []
    for name in table.names:
        distinct, _ = categories(table.column(name))
        if len(distinct) > _MOST_KINDS:
            continue
        values = distinct.to_pylist()
        steep = [value for value in values if _STEEP.search(fold(value))]
        others = [value for value in values if value not in steep]
        names_other_kinds = any(_OTHER_KINDS.search(fold(value)) for value in others)
        # Several steep values and no other kind are more likely the slopes' own names.
        if names_other_kinds or len(steep) == 1:
            columns.append(_KindColumn(name, steep, others))
    return columns
