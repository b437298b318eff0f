"""Which language a command speaks, and how its words reach a terminal or a pipe."""

import codecs
import os
import re
import sys
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, TextIO

import typer

from higai import language
from higai.language import Language
from higai_layers.errors import InputError
from higai_layers.messages import Text

_VARIABLE = "HIGAI_LANG"
_FLAG = "--lang"
# In the order in which gettext asks them.
_LOCALE_VARIABLES = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
# The low ten bits of a Windows language id are the language.
_WINDOWS_LANGUAGE_BITS = 0x3FF
_WINDOWS_JAPANESE = 0x11
# All but tab and newline, with those that reorder text. A terminal would obey them.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_NEAREST_CHARACTER = "higai.nearest"

# Every command takes this, but `choose_language` reads it, since help and usage errors come before any command runs.
Lang = Annotated[
    str, typer.Option(_FLAG, metavar="en|ja", show_default=False, help="The language of what it prints and writes.")
]


def choose_language(arguments: Sequence[str]) -> None:
    """From --lang, or else HIGAI_LANG."""
    # A variable may hold a whole locale, such as ja_JP.UTF-8.
    from_variable = re.split(r"[_.-]", os.environ.get(_VARIABLE, ""))[0].strip().lower()
    flagged = _flag_value(arguments)
    code = from_variable if flagged is None else flagged
    if not code and flagged is None:
        return
    try:
        language.ask_for(Language(code))
    except InputError as error:
        # Which of the two this user reads is just what is unknown.
        raise InputError(language.both(error.messages[0])) from None


def _flag_value(arguments: Sequence[str]) -> str | None:
    value = None
    for argument, following in pairwise([*arguments, None]):
        if argument == "--":
            break
        if argument == _FLAG and following is not None:
            value = following
        elif argument and argument.startswith(f"{_FLAG}="):
            value = argument.partition("=")[2]
    return value


def language_of(stream: TextIO) -> Language:
    """Unless one was asked for, a terminal has the system's, and a pipe English."""
    asked = language.asked_for()
    if asked:
        return asked
    return Language("ja" if stream.isatty() and _system_is_japanese() else "en")


def _system_is_japanese() -> bool:
    for variable in _LOCALE_VARIABLES:
        if value := os.environ.get(variable):
            return value.lower().startswith("ja")
    if sys.platform == "win32":
        import ctypes

        language_id = ctypes.windll.kernel32.GetUserDefaultUILanguage()
        return language_id & _WINDOWS_LANGUAGE_BITS == _WINDOWS_JAPANESE
    return False


def words(text: Text, stream: TextIO) -> str:
    """In the stream's language, with any control character of a user's text spelt out."""
    rendered = language_of(stream).render(text)
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], rendered)


def prepare_streams() -> None:
    """A CP932 pipe cannot carry every character, which is no reason to fail. One that has no Japanese gets UTF-8."""
    codecs.register_error(_NEAREST_CHARACTER, _nearest_characters)
    for stream in (sys.stdout, sys.stderr):
        if not hasattr(stream, "reconfigure"):
            continue
        lacks_japanese = not "被害".encode(stream.encoding, "ignore")
        encoding = "utf-8" if lacks_japanese and language_of(stream).japanese else None
        stream.reconfigure(encoding=encoding, errors=_NEAREST_CHARACTER)


def _nearest_characters(error: Any) -> tuple[str, int]:
    """m² becomes m2 and a dash a hyphen; what has no such neighbour, a question mark."""
    missing = error.object[error.start : error.end]
    plain = re.sub("[–—−]", "-", unicodedata.normalize("NFKC", missing))
    return plain.encode("ascii", "replace").decode(), error.end
