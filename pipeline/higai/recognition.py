"""Messages recovered from English that was stored as text alone.

That is how the first release stored its notices, and how a mesh holds its history and a model its source.
"""

import ast
import re
from functools import cache
from string import Formatter
from typing import NamedTuple

from higai.language import catalogue_entries
from higai_layers.messages import Message, Text, phrase, verbatim

# A template with fewer letters of its own would fit too much.
_FEWEST_LETTERS = 4
_MOST_DEPTH = 5
# Longer text is no message of ours, and would be slow to match.
_MOST_CHARACTERS = 2_000
_NUMBER = r"[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?%?"
_QUOTED = r"'.*?'|\".*?\"|\S+"
# Where text is parted if no template fits the whole, with how the parts are put together again.
_BREAKS = {
    r"(?<=\.) ": phrase("{first} {second}", first="", second=""),
    r"\. ": Message("recognition.sentences", "{first}. {second}", first="", second=""),
    "; ": Message("recognition.clauses", "{first}; {second}", first="", second=""),
    ": ": Message("recognition.labelled", "{first}: {second}", first="", second=""),
}
# These are only ever stored as English. They stand here so that the catalogue holds them.
_STORED_ONLY = (
    phrase(
        "Japan Water Works Association 1998. We have seen the factors in one secondary source, and the curve in none"
    ),
    phrase("{source}. Extends {model}: {base}", source="", model="", base=""),
    phrase("Made by higai {version} {command}", version="", command=""),
    Message("recognition.stop", "{text}.", text=""),
)


class _Template(NamedTuple):
    id: str
    english: str
    # Its words, apart from the fields.
    literals: list[str]

    @property
    def letter_count(self) -> int:
        return sum(character.isalpha() for character in "".join(self.literals))


def recognise(english: str) -> Message:
    """A message that reads the same in English, and translates as far as its words are higai's.

    >>> from higai.language import JAPANESE
    >>> JAPANESE.render(recognise("Rows 2 to 3 were read as one header."))
    '2～3 行目を一つの見出しとして読みました。'
    """
    return verbatim(_recognised(english, _MOST_DEPTH))


@cache
def _templates() -> list[_Template]:
    """Those that say the most first."""
    templates = []
    for id, forms in catalogue_entries("ja").items():
        for english in forms.english:
            literals = [literal for literal, *_ in Formatter().parse(english)]
            templates.append(_Template(id, english, literals))
    usable = [template for template in templates if template.letter_count >= _FEWEST_LETTERS]
    return sorted(usable, key=lambda template: -template.letter_count)


@cache
def _recognised(text: str, depth: int) -> Text:
    # A single word is more likely a name than a phrase.
    if not depth or " " not in text or len(text) > _MOST_CHARACTERS:
        return text
    return _whole(text, depth) or _in_parts(text, depth)


def _filled(template: _Template, text: str, depth: int) -> Message | None:
    fields = [field for field in Formatter().parse(template.english) if field[1]]
    found = re.fullmatch(_pattern(template.english), text, re.DOTALL)
    if not found:
        return None
    parameters = {}
    for (_, name, form, conversion), written in zip(fields, found.groups(), strict=True):
        parameters[str(name)] = _value(written, is_number=bool(form), is_quoted=bool(conversion), depth=depth)
    return _with_english(template.id, text, parameters)


def _pattern(english: str) -> str:
    parts = []
    for literal, name, form, conversion in Formatter().parse(english):
        parts.append(re.escape(literal))
        if name and form:
            parts.append(f"({_NUMBER})")
        elif name:
            parts.append(f"({_QUOTED})" if conversion else "(.*?)")
    return "".join(parts)


def _value(written: str, *, is_number: bool, is_quoted: bool, depth: int) -> object:
    if is_number:
        number = float(written.replace(",", "").removesuffix("%"))
        if written.endswith("%"):
            return number / 100
        return int(number) if number.is_integer() else number
    if not is_quoted:
        return _recognised(written, depth - 1)
    try:
        return ast.literal_eval(written)
    except (ValueError, SyntaxError):
        return written


def _in_parts(text: str, depth: int) -> Text:
    """Parted at the first break before which there is a whole message."""
    for pattern, joint in _BREAKS.items():
        for found in re.finditer(pattern, text):
            first = _whole(text[: found.start()], depth)
            if first:
                second = _recognised(text[found.end() :], depth)
                return _with_english(joint.id, text, {"first": first, "second": second})
    if text.endswith(".") and (sentence := _whole(text[:-1], depth)):
        return _with_english("recognition.stop", text, {"text": sentence})
    label, colon, rest = text.partition(": ")
    if colon:
        return _with_english("recognition.labelled", text, {"first": label, "second": _recognised(rest, depth - 1)})
    return text


def _whole(text: str, depth: int) -> Message | None:
    for template in _templates():
        fits = all(literal in text for literal in template.literals)
        if fits and (message := _filled(template, text, depth)):
            return message
    return None


def _with_english(id: str, english: str, parameters: dict[str, object]) -> Message:
    return Message.restored(id, english, {}).with_parameters(**parameters)
