"""Bytes to text, and names compared as people mean them."""

import codecs
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

from higai_layers import limits
from higai_layers.errors import InputError, suggest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DBF_NAME_BYTES = 10


def require_file(path: Path) -> None:
    if not path.exists():
        neighbours = sorted(entry.name for entry in path.parent.iterdir()) if path.parent.is_dir() else []
        alike = [name for name in neighbours if Path(name).suffix.lower() == path.suffix.lower()]
        remedy = suggest(path.name, alike) if alike else "Check the path."
        raise InputError(f"{path}: no such file. {remedy}")


def read_bytes(path: Path, limit_bytes: int = limits.TABLE_BYTES) -> bytes:
    require_file(path)
    limits.refuse_over(path.stat().st_size, limit_bytes, path.name, "bytes", "Split the file.")
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check that it is a readable file.") from None


def codec_name(encoding: str, where: str) -> str:
    """Python's name for an encoding. Shift_JIS means CP932, as it does to everyone who writes it."""
    if fold(encoding).replace("-", "").replace("_", "") in ("932", "windows31j", "xsjis", "ms932"):
        return "cp932"
    try:
        name = codecs.lookup(encoding.strip()).name
        b"".decode(name)
    except LookupError:
        raise InputError(f"{where}: unknown encoding {encoding!r}. Use 'utf-8', 'cp932' or 'euc_jp'.") from None
    return "cp932" if name == "shift_jis" else name


def decodes_as(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def detect_encoding(data: bytes, where: str) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:4096]
    if b"\0" in head:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > max(2 * min(even, odd), 3):
            return "utf-16-le" if odd > even else "utf-16-be"
        line = head[: head.index(0)].count(b"\n") + 1
        raise InputError(f"{where}, line {line}: a NUL byte, which text never holds. Check the file's format.")
    if decodes_as(data, "utf-8"):
        return "utf-8"
    fitting = [name for name in ("cp932", "euc_jp") if decodes_as(data, name)]
    if len(fitting) == 2:
        # CP932's half-width kana and EUC-JP's kanji share their bytes; a wrong reading leaves strays.
        fitting = [name for name in fitting if not _looks_garbled(data.decode(name))]
        if not fitting:
            raise InputError(f'{where}: the text reads as both CP932 and EUC-JP. Set encoding = "cp932" or "euc_jp".')
    return fitting[0] if fitting else _nearest_encoding(data)


def _looks_garbled(text: str) -> bool:
    odd = {"､", "･", "｡"} & set(text) or any("\ue000" <= character <= "\uf8ff" for character in set(text))
    rare_kanji = any(character.encode("euc_jp", "ignore")[:1] >= b"\xd0" for character in set(text))
    return bool(odd) or rare_kanji


def _nearest_encoding(data: bytes) -> str:
    """For damaged text: the encoding whose errors are fewest, so that the message names the right line."""
    return min(("utf-8", "cp932"), key=lambda name: data.decode(name, "replace").count("\ufffd"))


def decode(data: bytes, where: str, encoding: str | None = None) -> str:
    name = codec_name(encoding, where) if encoding else detect_encoding(data, where)
    try:
        return data.decode(name).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(
            f"{where}, line {line}: the bytes {data[error.start : error.start + 4].hex(' ')} are not {name} text. "
            "Save the file as UTF-8 or, for a source in a settings file, set `encoding`."
        ) from None


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), path.name, encoding)


def fold(value: object) -> str:
    """A spelling-free form: no case, spaces or width, and 100.0 is 100.

    >>> fold(" ﾀﾞｸﾀｲﾙ ＤＩＰ"), fold(100.0)
    ('ダクタイルdip', '100')
    """
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "".join(unicodedata.normalize("NFKC", str(value)).casefold().replace("\u200b", "").split())


def matching_columns(columns: Sequence[str], names: Iterable[str]) -> list[str]:
    wanted = {fold(name).replace("_", "") for name in names}
    return [column for column in columns if fold(column).replace("_", "") in wanted]


def find_column(columns: Sequence[str], name: str, where: str) -> str:
    """The column meant by `name`, even if it is spelt a little differently or was cut short by a shapefile."""
    found = [name] if name in columns else matching_columns(columns, [name])
    found = found or [column for column in columns if _is_cut_from(column, name)]
    twins = [column for column in columns if found and column == f"{found[0]} (2)"]
    if len(found) + len(twins) > 1:
        raise InputError(f"{where}: {name!r} could mean any of {found + twins}. Give the columns distinct names.")
    if not found:
        raise InputError(f"{where}: there is no column {name!r}. {suggest(name, columns)}")
    return found[0]


def _is_cut_from(column: str, name: str) -> bool:
    if not fold(name).startswith(fold(column)):
        return False
    longer = name[: len(column) + 1]
    return any(
        len(column.encode(codec, "replace")) <= _DBF_NAME_BYTES < len(longer.encode(codec, "replace"))
        for codec in ("cp932", "utf-8")
    )


def unique_names(names: Iterable[str]) -> list[str]:
    """Names made distinct, ignoring case as SQL does: a second `a` becomes `a (2)`."""
    taken: dict[str, str] = {}
    for name in names:
        candidate, number = name, 1
        while candidate.lower() in taken:
            number += 1
            candidate = f"{name} ({number})"
        taken[candidate.lower()] = candidate
    return list(taken.values())
