"""The fast reader of quoted text, against Python's own."""

import csv
import io

from hypothesis import example, given, settings
from hypothesis import strategies as st

from higai_layers.read.tables.delimited import _read_regular

CELLS = st.sampled_from(["a", "", '"b,c"', '""', '"d""e"', '"', 'f"g', ' "h,i"', '"j" ', '"k\nl"', "管", '"m"n'])


@settings(max_examples=500)
@example([["a", "b"], ["c", ' "d"']], "\n")
@given(st.lists(st.lists(CELLS, min_size=2, max_size=2), min_size=1, max_size=3), st.sampled_from(["\n", "\r\n"]))
def test_it_agrees_or_declines(rows, line_end):
    text = "".join(",".join(row) + line_end for row in rows)
    table = _read_regular(text, ",")
    if table is not None:
        expected = list(csv.reader(io.StringIO(text, newline=""), skipinitialspace=True))
        assert [list(row.values()) for row in table.to_pylist()] == expected


def test_it_takes_ordinary_quotes():
    assert _read_regular('"a,b",c\n"1""",2\n', ",").to_pydict() == {"0": ["a,b", '1"'], "1": ["c", "2"]}
