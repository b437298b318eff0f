"""Names and values compared as people mean them."""

import unicodedata
from collections.abc import Iterable, Sequence

from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, Text, at, sentences

_DBF_NAME_BYTES = 10


def fold(value: object) -> str:
    """A spelling-free form: no case, spaces or width, and 100.0 is 100.

    >>> fold(" ﾀﾞｸﾀｲﾙ ＤＩＰ"), fold(100.0)
    ('ダクタイルdip', '100')
    """
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = unicodedata.normalize("NFKC", str(value)).casefold()
    words = text.replace("\u200b", "").split()
    return "".join(words)


def matching_columns(columns: Sequence[str], names: Iterable[str]) -> list[str]:
    wanted = {_column_key(name) for name in names}
    return [column for column in columns if _column_key(column) in wanted]


def _column_key(name: str) -> str:
    return fold(name).replace("_", "")


def find_column(columns: Sequence[str], name: str, place: Text) -> str:
    """The column meant by `name`, even if it is spelt a little differently or was cut short by a shapefile."""
    found = [name] if name in columns else matching_columns(columns, [name])
    if not found:
        found = [column for column in columns if _is_cut_from(column, name)]
    if not found:
        fault = Message("column.missing", "there is no column {name!r}.", name=name)
        raise InputError(at(place, sentences(fault, suggest(name, columns))))
    # `unique_names` has renamed any second column of the same name.
    twin = _numbered(found[0], 2)
    if twin in columns:
        found.append(twin)
    if len(found) > 1:
        fault = Message(
            "column.ambiguous",
            "{name!r} could mean any of {columns}. Give the columns distinct names.",
            name=name,
            columns=repr(found),
        )
        raise InputError(at(place, fault))
    return found[0]


def _is_cut_from(column: str, name: str) -> bool:
    """Whether `column` is as much of `name` as a shapefile can hold."""
    if not fold(name).startswith(fold(column)):
        return False
    one_character_more = name[: len(column) + 1]
    for codec in ("cp932", "utf-8"):
        column_bytes = len(column.encode(codec, "replace"))
        longer_bytes = len(one_character_more.encode(codec, "replace"))
        if column_bytes <= _DBF_NAME_BYTES < longer_bytes:
            return True
    return False


def unique_names(names: Iterable[str]) -> list[str]:
    """Names made distinct, ignoring case as SQL does: a second `a` becomes `a (2)`."""
    taken: dict[str, str] = {}
    for name in names:
        candidate = name
        number = 1
        while candidate.lower() in taken:
            number += 1
            candidate = _numbered(name, number)
        taken[candidate.lower()] = candidate
    return list(taken.values())


def _numbered(name: str, number: int) -> str:
    return f"{name} ({number})"
