"""The words that mark a row as a total, and how far each can be trusted."""

import re
import unicodedata
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Array, Bools, Ints
from higai_layers.read.names import fold
from higai_layers.read.numbers import categories, matches
from higai_layers.read.tables.column_bytes import text_bytes
from higai_layers.read.tables.column_roles import is_remarks


class Label(IntEnum):
    """Of several in one row, the greatest counts."""

    NONE = 0
    # 西浦町計 may be a total, and 開度計 is not.
    POSSIBLE = 1
    # 平均, 最大.
    STATISTIC = 2
    # うち…, a part of another row.
    PART = 3
    # 再掲.
    RESTATED = 4
    TOTAL = 5


class Labels(NamedTuple):
    """For the rows that have one: their positions, the label's kind and column, and the rest of it, folded."""

    positions: Ints
    kinds: Ints
    columns: Ints
    stems: Array


# Every label holds one of these.
_CLUE = r"計|総|平|最|再|うち|ウチ|ｳﾁ|その内|内[数訳 　)）\]】、､,，:：]|全|(?i:total|sum|average|mean)"
_DECORATION = re.compile(r"^[\s(\[【〔<《≪「*※■□●○◎◆◇・=-]+|[\s)\]】〕>》≫」*:=-]+$")
_REMARK = re.compile(r"\s*[(\[【〔<].*$|(?<=計)\s*(\d{1,2}|[a-z]|:.*|\s[\d,.]+\s*\S{1,2})$")
_TOTAL = re.compile(r"(?P<stem>.*?)(総?合計|小計|総計|累計)|中?計|総数|総延長|(sub-?|grand)?totals?|sum")
_SET_APART = re.compile(r"(?P<stem>.+?)(\s+|の|\s*[(\[【〔<・_])(計|合計|小計|(sub)?total)")
_POSSIBLE = re.compile(r"(?P<stem>.+)計|全(体|域|[市町村県区国])|[市町村県]全(体|域)")
_STATISTIC = re.compile(r".*平均値?|最[大小]値?|average|mean")
_RESTATED = re.compile(r"(^|[(\[【〔<※\s])(再\s*掲|内数)|再掲$")
# Not うちの町, ウチダ, 内浦町 or 内 浦 町.
_PART = re.compile(r"(その)?(うち[^ぁ-ん]|ウチ[^ァ-ー])|その内.|内訳?[)\]】、,:]\s*\S|内訳?\s+[^\s(]\S")
# Gauges, and ordinary words.
_NAME_IN_KEI = re.compile(
    r"(水位|潮位|[流雨線力]量|圧力?|[温湿震速濁照高深濃開]度|[水気]温|風[速向]|[地強感]震|傾斜|伸縮|変位|ひずみ|歪み?|沈下"
    r"|塩素|残塩|水質|積雪深?|電[流力]|ph|[設会時統家推主])計$"
)
_FIRST_LETTER_BYTE = ord("A")
_FIRST_NON_ASCII_BYTE = 0x80
# Plain ASCII that averages more than this is geometry or the like, and is slow to search.
_LONGEST_LABEL_BYTES = 24


def label_of(cell: str) -> tuple[Label, str]:
    """The kind of label, and what it says is being totalled.

    >>> [label_of(cell)[0].name for cell in ("合　計", "西浦町 計", "西浦町計", "流量計", "（再掲）", "総合計画")]
    ['TOTAL', 'TOTAL', 'POSSIBLE', 'NONE', 'RESTATED', 'NONE']
    """
    text = _DECORATION.sub("", unicodedata.normalize("NFKC", cell).casefold())
    bare = fold(_REMARK.sub("", text))
    if _RESTATED.search(text):
        return Label.RESTATED, ""
    if _PART.match(text):
        return Label.PART, ""
    if _NAME_IN_KEI.search(bare):
        return Label.NONE, ""
    if found := _TOTAL.fullmatch(bare) or _SET_APART.fullmatch(text):
        return Label.TOTAL, fold(found["stem"] or "")
    if _STATISTIC.fullmatch(bare):
        return Label.STATISTIC, ""
    if found := _POSSIBLE.fullmatch(bare):
        return Label.POSSIBLE, found["stem"] or ""
    return Label.NONE, ""


def find_labels(cells: pa.Table, among: Bools) -> Labels:
    kinds = np.zeros(len(cells), dtype=np.int8)
    columns = np.zeros(len(cells), dtype=np.int32)
    stems = {}
    for number, (name, column) in enumerate(zip(cells.column_names, cells.columns, strict=True)):
        if not any(_has_clue(chunk) for chunk in column.chunks):
            continue
        found = np.flatnonzero(matches(column, _CLUE) & among)
        spellings, index = categories(column.take(found))
        labels = [_label_in(name, spelling) for spelling in spellings.to_pylist()]
        found_kinds = np.array([kind for kind, _ in labels], dtype=np.int8)[index]
        is_stronger = found_kinds > kinds[found]
        kinds[found[is_stronger]] = found_kinds[is_stronger]
        columns[found[is_stronger]] = number
        stems[number] = np.full(len(cells), "", dtype=object)
        stems[number][found] = np.array([stem for _, stem in labels], dtype=object)[index]
    positions = np.flatnonzero(kinds)
    own_stems = np.full(len(positions), "", dtype=object)
    for number, column_stems in stems.items():
        own_stems = np.where(columns[positions] == number, column_stems[positions], own_stems)
    return Labels(positions, kinds[positions].astype(np.int64), columns[positions].astype(np.int64), own_stems)


def _label_in(heading: str, cell: str) -> tuple[Label, str]:
    """Among remarks, 合計 or うち may well be said of the row's own figure."""
    kind, stem = label_of(cell)
    if not is_remarks(heading) or kind == Label.RESTATED:
        return kind, stem
    return (Label.POSSIBLE if kind == Label.TOTAL else Label.NONE), ""


def _has_clue(chunk: pa.Array) -> bool:
    """Searches the text of all the cells as one, which is far quicker than searching each."""
    text = text_bytes(chunk)
    greatest_byte = text.max(initial=0)
    is_long_ascii = greatest_byte < _FIRST_NON_ASCII_BYTE and len(text) > _LONGEST_LABEL_BYTES * len(chunk)
    if greatest_byte < _FIRST_LETTER_BYTE or is_long_ascii:
        return False
    ends = pa.py_buffer(np.array([0, len(text)], dtype=np.int32))
    as_one = pa.StringArray.from_buffers(1, ends, pa.py_buffer(text))
    return pc.match_substring_regex(as_one, _CLUE)[0].as_py()
