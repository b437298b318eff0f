"""Messages recovered from English that was stored as text alone.

That is how the first release stored its notices, and how a mesh holds its history and a model its source.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from string import Formatter

from higai.language import catalogue_entries
from higai_layers.messages import Message, Text, joined, phrase, verbatim

# A template with fewer letters of its own would fit too much.
_FEWEST_LETTERS = 4
# Those of a phrase that is looked for inside other text.
_FEWEST_LETTERS_INSIDE = 10
_MOST_DEPTH = 5
# Longer text is no message of ours, and would be slow to match.
_MOST_CHARACTERS = 2_000
_NUMBER = r"[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?%?"
_QUOTED = r"'.*?'|\".*?\"|[\w-]+"
# A field holds no end of a sentence, and no half of a pair of brackets.
_FIELD = r"(?:(?!\. )[^()]|\((?:[^()]|\([^()]*\))*\))*?(?<!\.)"
_STOP = Message("recognition.stop", "{text}.", text="")
# Where text is parted if no template fits the whole, with how the parts are put together again.
_BREAKS = {
    r"(?<=\.) ": phrase("{first} {second}", first="", second=""),
    r"\. ": Message("recognition.sentences", "{first}. {second}", first="", second=""),
    "; ": Message("recognition.clauses", "{first}; {second}", first="", second=""),
}
# These are only ever stored as English. They stand here so that the catalogue holds them.
_STORED_ONLY = (
    phrase(
        "Japan Water Works Association 1998. We have seen the factors in one secondary source, and the curve in none"
    ),
    phrase("{source}. Extends {model}: {base}", source="", model="", base=""),
    phrase("{label} was converted from {origin}: {relation}.", label="", origin="", relation=""),
    phrase("{value}: {amounts} (first: feature {number})", value="", amounts="", number=""),
    phrase("{value}: {amounts} (first: row {number})", value="", amounts="", number=""),
    phrase("{count:,} feature, {quantity}", count=0, quantity=""),
    phrase("{count:,} features, {quantity}", count=0, quantity=""),
    phrase("Made by higai {version} {command}", version="", command=""),
)


@dataclass
class _Template:
    id: str
    english: str

    @cached_property
    def words(self) -> list[str]:
        """Apart from the fields."""
        literals = [literal for literal, *_ in Formatter().parse(self.english)]
        return re.findall(r"[^\W\d]+", " ".join(literals))

    @cached_property
    def letter_count(self) -> int:
        return len("".join(self.words))

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return self._pattern(self.english)

    @cached_property
    def bare_pattern(self) -> re.Pattern[str]:
        """For a mesh's history, which is stored without the marks that would split its lines into cells."""
        return self._pattern(re.sub("[,;] ", " ", self.english))

    @staticmethod
    def _pattern(english: str) -> re.Pattern[str]:
        parts = []
        for literal, name, form, conversion in Formatter().parse(english):
            parts.append(re.escape(literal))
            if name and form:
                parts.append(f"({_NUMBER})")
            elif name:
                parts.append(f"({_QUOTED if conversion else _FIELD})")
        return re.compile("".join(parts), re.DOTALL)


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
    entries = catalogue_entries("ja")
    templates = [_Template(id, english) for id, entry in entries.items() for english in entry.english]
    usable = [template for template in templates if template.letter_count >= _FEWEST_LETTERS]
    return sorted(usable, key=lambda template: -template.letter_count)


def _candidates(text: str) -> Iterator[_Template]:
    return (template for template in _templates() if all(word in text for word in template.words))


@cache
def _recognised(text: str, depth: int) -> Text:
    is_name = " " not in text and len(text) < _FEWEST_LETTERS_INSIDE
    if not depth or is_name or len(text) > _MOST_CHARACTERS:
        return text
    items = re.split(r"(?<=\)); ", text)
    if depth < _MOST_DEPTH and len(items) > 1:
        return joined([_recognised(item, depth) for item in items], "; ")
    return _whole(text, depth) or _in_parts(text, depth) or _around_a_phrase(text, depth) or text


def _whole(text: str, depth: int) -> Message | None:
    for template in _candidates(text):
        if found := template.pattern.fullmatch(text) or template.bare_pattern.fullmatch(text):
            fields = [field for field in Formatter().parse(template.english) if field[1]]
            parameters = {}
            for (_, name, form, conversion), written in zip(fields, found.groups(), strict=True):
                parameters[str(name)] = _value(written, is_number=bool(form), is_quoted=bool(conversion), depth=depth)
            return _with_english(template.id, text, parameters)
    return None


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


def _in_parts(text: str, depth: int) -> Message | None:
    """Parted at the first break before which there is a whole message."""
    for pattern, joint in _BREAKS.items():
        for found in re.finditer(pattern, text):
            if first := _whole(text[: found.start()], depth):
                second = _recognised(text[found.end() :], depth)
                return _with_english(joint.id, text, {"first": first, "second": second})
    if text.endswith(".") and (sentence := _whole(text[:-1], depth)):
        return _with_english(_STOP.id, text, {"text": sentence})
    label, colon, rest = text.partition(": ")
    if colon:
        return joined([label, _recognised(rest, depth - 1)], colon)
    return None


def _around_a_phrase(text: str, depth: int) -> Message | None:
    """Only within a field of ours, as in "1.18 PGV (customary ratio unverified)". A user's own text stays whole."""
    if depth == _MOST_DEPTH:
        return None
    for template in _candidates(text):
        is_phrase = template.letter_count >= _FEWEST_LETTERS_INSIDE and not template.pattern.groups
        either_form = f"{template.pattern.pattern}|{template.bare_pattern.pattern}"
        found = is_phrase and re.search(rf"(?<![\w'\"])(?:{either_form})(?![\w'\"])", text)
        if found:
            before = _recognised(text[: found.start()], depth - 1)
            after = _recognised(text[found.end() :], depth - 1)
            return joined([before, _with_english(template.id, found[0], {}), after], "")
    return None


def _with_english(id: str, english: str, parameters: dict[str, object]) -> Message:
    return Message.restored(id, english, {}).with_parameters(**parameters)
