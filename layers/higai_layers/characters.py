"""Characters that have no place in a document."""

import re
from collections.abc import Mapping

# Controls other than tab and the ends of lines, halves of surrogate pairs, and the two that XML also forbids.
UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SURROGATE = re.compile("[\ud800-\udfff]")


def writable(text: str) -> str:
    r"""The text with U+FFFD for each of those, which shows that something stood there.

    >>> writable("a\x1b[0m\n") == "a\ufffd[0m\n"
    True
    """
    return UNWRITABLE.sub("\ufffd", text)


def encodable(row: Mapping[str, object]) -> dict[str, object]:
    """A file name in another encoding holds halves of surrogate pairs, which UTF-8 cannot store."""
    return {name: _SURROGATE.sub("\ufffd", value) if isinstance(value, str) else value for name, value in row.items()}
