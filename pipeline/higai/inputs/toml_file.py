"""TOML as Windows users save it."""

import re
import tomllib
from itertools import accumulate, chain
from pathlib import Path
from typing import Any

from higai.keyboard import WIDE, wide_characters
from higai_layers import limits
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, sentences
from higai_layers.nesting import too_deep
from higai_layers.read.text import read_text

# Literal strings and comments are matched too, so that a double quote inside one starts nothing.
_STRING_OR_COMMENT = re.compile(r"""'[^'\n]*'|"(?P<double_quoted>[^"\n]*)"|#.*""")
_STRING_OR_ODD_SPACE = re.compile(r"""(?P<string>'[^'\n]*'|"[^"\n]*")|[\u3000\u00a0]""")
# Just as TOML reads them, but for running on to the end where one is not closed.
_ANY_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*'?|#[^\n]*",
    re.DOTALL,
)
_BRACKET = re.compile(r"[\[\]{}]")
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{limits.NESTING_LEVELS + 1}}}")
_FILE_NAME = re.compile(r".*\.(\w{2,10}|\*)", re.DOTALL)
# Backslashes that TOML reads as the writer meant them: doubled, the escape of a non-ASCII character, or a long escape.
_MEANT_BACKSLASH = re.compile(r"\\\\|\\u(?!00[0-7])[0-9a-fA-F]{4}|\\U0000[0-9a-fA-F]{4}")
_LINE_IN_COMPLAINT = re.compile(r"line (?P<number>\d+)")
_CHARACTERS_SHOWN = 100


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path), path.name)


def parse_toml(text: str, label: str) -> dict[str, Any]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = _STRING_OR_COMMENT.sub(_with_forward_slashes, text)
    text = _STRING_OR_ODD_SPACE.sub(_with_plain_space, text)
    if _is_written_too_deep(text):
        raise InputError(at(label, too_deep()))
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = Message("text.line", "{file}, line {line}", file=label, line=_line_number(str(error), text))
        raise InputError(at(place, _syntax_fault(str(error), text))) from None
    except ValueError:
        fault = Message("toml.long_number", "a number has thousands of digits. Correct it.")
        raise InputError(at(label, fault)) from None
    if _is_too_deep(content):
        raise InputError(at(label, too_deep()))
    return content


def _is_written_too_deep(text: str) -> bool:
    """tomllib recurses on brackets, and the memory that it takes grows with the square of a dotted key's length."""
    bare = _ANY_STRING_OR_COMMENT.sub("_", text)
    steps = (1 if bracket in "[{" else -1 for bracket in _BRACKET.findall(bare))
    return any(depth > limits.NESTING_LEVELS for depth in accumulate(steps)) or bool(_LONG_KEY.search(bare))


def _is_too_deep(content: dict[str, Any]) -> bool:
    """Headers, dotted keys and brackets add up."""
    level: list[Any] = [content]
    for _ in range(limits.NESTING_LEVELS + 1):
        members = chain.from_iterable(each.values() if isinstance(each, dict) else each for each in level)
        level = [member for member in members if isinstance(member, dict | list)]
    return bool(level)


def _with_forward_slashes(found: re.Match[str]) -> str:
    r"""A pasted "data\new.shp" would otherwise be an error, or worse, hold a line break."""
    content = found["double_quoted"]
    if not content or not _FILE_NAME.fullmatch(content):
        return found[0]
    has_stray_backslash = "\\" in _MEANT_BACKSLASH.sub("", content)
    if has_stray_backslash:
        return found[0].replace("\\", "/")
    return found[0]


def _with_plain_space(found: re.Match[str]) -> str:
    """Full-width and no-break spaces are not white space to TOML. In a string they stay."""
    return found["string"] or " "


def _syntax_fault(complaint: str, text: str) -> Message:
    """`complaint` is in tomllib's words, which alone tell one kind of fault from another."""
    line = text.split("\n")[_line_number(complaint, text) - 1].strip()
    fault = Message("toml.malformed", "this is not valid TOML: {line!r}.", line=line[:_CHARACTERS_SHOWN])
    return sentences(fault, _remedy(complaint, line))


def _remedy(complaint: str, line: str) -> Message:
    if "twice" in complaint or "overwrite" in complaint:
        return Message("toml.give_once", "Give each name and key once.")
    bare = _STRING_OR_COMMENT.sub("", line)
    # Among Japanese words, wide characters are meant, and what is missing is the quotes.
    is_slip = WIDE.sub("", bare).isascii() or re.search("[“”‘’＂＇＝]", bare)
    if is_slip and (wide := wide_characters(bare)):
        return wide
    if '"' in bare or "'" in bare:
        return Message("toml.open_quote", "A quote is not closed. Close it.")
    return Message(
        "toml.use_quotes",
        'Put text, and any key that is not plain ASCII, in straight quotes: [scenarios."南海トラフ"].',
    )


def _line_number(complaint: str, text: str) -> int:
    named = _LINE_IN_COMPLAINT.search(complaint)
    if named is None:
        # The fault is at the end of the document.
        return text.rstrip().count("\n") + 1
    return int(named["number"])
