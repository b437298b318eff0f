"""Files to bytes, and bytes to text in whatever encoding they prove to have."""

import codecs
from pathlib import Path

from higai_layers import limits
from higai_layers.errors import InputError, suggest
from higai_layers.machine import reading_file
from higai_layers.messages import Message, Text, at, sentences
from higai_layers.read.input_files import about_to_read
from higai_layers.read.names import fold

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CP932_ALIASES = ("932", "windows31j", "xsjis", "ms932")
_ESCAPING_CODECS = ("punycode", "unicode-escape", "raw-unicode-escape")
_HEAD_BYTES = 4096
_PACKED_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MOST_STRAY_NULS = 3
_HALF_WIDTH_PUNCTUATION = {"､", "･", "｡"}
# In EUC-JP, the second level of kanji starts here.
_FIRST_RARE_KANJI_BYTE = b"\xd0"
_BAD_BYTES_SHOWN = 4
_DOS_END_OF_FILE = "\x1a"
# What a decoder puts in place of bytes that it cannot read.
REPLACEMENT_CHARACTER = "\ufffd"


def at_line(file: Text, line: int, message: Message) -> Message:
    place = Message("text.line", "{file}, line {line}", file=file, line=line)
    return at(place, message)


def require_file(path: Path) -> None:
    about_to_read(path)
    with reading_file(path):
        if path.exists():
            return
    as_notepad_saves_it = path.with_name(f"{path.name}.txt") if path.name else path
    if as_notepad_saves_it.is_file():
        fault = Message(
            "file.saved_as_txt",
            "no such file, but there is {name}. Remove the .txt from its name; Explorer may hide it.",
            name=as_notepad_saves_it.name,
        )
        raise InputError(at(str(path), fault))
    alike = _neighbours_of_same_kind(path)
    remedy = suggest(path.name, alike) if alike else Message("file.check_path", "Check the path.")
    fault = Message("file.missing", "no such file.")
    raise InputError(at(str(path), sentences(fault, remedy)))


def _neighbours_of_same_kind(path: Path) -> list[str]:
    if not path.parent.is_dir():
        return []
    suffix = path.suffix.lower()
    return sorted(entry.name for entry in path.parent.iterdir() if entry.suffix.lower() == suffix)


def read_bytes(path: Path, limit_bytes: int = limits.TABLE_BYTES) -> bytes:
    require_file(path)
    unit = Message("file.bytes", "bytes")
    remedy = Message("file.too_large", "Split the file.")
    limits.refuse_over(path.stat().st_size, limit_bytes, path.name, unit, remedy)
    with reading_file(path):
        return path.read_bytes()


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), path.name, encoding)


def decode(data: bytes, place: Text, encoding: str | None = None) -> str:
    """The text, in the stated encoding or else the detected one."""
    codec = codec_name(encoding, place) if encoding else detect_encoding(data, place)
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        bad_bytes = data[error.start : error.start + _BAD_BYTES_SHOWN]
        fault = Message(
            "text.undecodable",
            "the bytes {bytes} are not {encoding} text. "
            "Save the file as UTF-8 or, for a source in a settings file, set `encoding`.",
            bytes=bad_bytes.hex(" "),
            encoding=codec,
        )
        raise InputError(at_line(place, _line_of_byte(data, error.start), fault)) from None
    text = text.lstrip("\ufeff")
    return text.rstrip(_DOS_END_OF_FILE)


def _line_of_byte(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1


def codec_name(encoding: str, place: Text) -> str:
    """Python's name for an encoding. Shift_JIS means CP932, as it does to everyone who writes it."""
    bare_name = fold(encoding).replace("-", "").replace("_", "")
    if bare_name in _CP932_ALIASES:
        return "cp932"
    try:
        name = codecs.lookup(encoding.strip()).name
        # Python also has codecs that are not for text, such as base64. They fail only when given some bytes.
        b"text".decode(name, "ignore")
    except (LookupError, ValueError):
        name = None
    if name is None or name in _ESCAPING_CODECS:
        fault = Message(
            "text.unknown_encoding",
            "unknown encoding {encoding!r}. Use 'utf-8', 'cp932' or 'euc_jp'.",
            encoding=encoding,
        )
        raise InputError(at(place, fault))
    return "cp932" if name == "shift_jis" else name


def decodes_as(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def detect_encoding(data: bytes, place: Text) -> str:
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    head = data[:_HEAD_BYTES]
    if b"\0" in head:
        return _unmarked_utf16(head, place)
    if decodes_as(data, "utf-8"):
        return "utf-8"
    return _japanese_encoding(data, place)


def _unmarked_utf16(head: bytes, place: Text) -> str:
    """UTF-16 pads ASCII with NUL, always on the same side. No other text holds a NUL."""
    if head.startswith(_PACKED_SIGNATURES):
        fault = Message("text.packed", "this is a workbook or an archive, where a text file is needed. Check the name.")
        raise InputError(at(place, fault))
    even_nuls = head[::2].count(0)
    odd_nuls = head[1::2].count(0)
    if odd_nuls > max(2 * even_nuls, _MOST_STRAY_NULS):
        return "utf-16-le"
    if even_nuls > max(2 * odd_nuls, _MOST_STRAY_NULS):
        return "utf-16-be"
    fault = Message("text.nul_byte", "a NUL byte, which text never holds. Check the file's format.")
    raise InputError(at_line(place, _line_of_byte(head, head.index(0)), fault))


def _japanese_encoding(data: bytes, place: Text) -> str:
    fitting = [name for name in ("cp932", "euc_jp") if decodes_as(data, name)]
    if not fitting:
        return _nearest_encoding(data)
    if len(fitting) == 1:
        return fitting[0]
    # CP932's half-width kana and EUC-JP's kanji share their bytes; a wrong reading leaves strays.
    for name in fitting:
        if not _looks_garbled(data.decode(name)):
            return name
    fault = Message(
        "text.ambiguous_encoding", 'the text reads as both CP932 and EUC-JP. Set encoding = "cp932" or "euc_jp".'
    )
    raise InputError(at(place, fault))


def _looks_garbled(text: str) -> bool:
    return any(_is_stray(character) for character in set(text))


def _is_stray(character: str) -> bool:
    is_private_use = "\ue000" <= character <= "\uf8ff"
    is_rare_kanji = character.encode("euc_jp", "ignore")[:1] >= _FIRST_RARE_KANJI_BYTE
    return character in _HALF_WIDTH_PUNCTUATION or is_private_use or is_rare_kanji


def _nearest_encoding(data: bytes) -> str:
    """For damaged text: the encoding whose errors are fewest, so that the message names the right line."""

    def error_count(encoding: str) -> int:
        return data.decode(encoding, "replace").count(REPLACEMENT_CHARACTER)

    return min(("utf-8", "cp932"), key=error_count)
