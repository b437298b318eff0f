"""Everything that higai says, as data: an id and parameters, which become words only when shown.

The English stands where the message is made, and translations are looked up by its id. A template is a whole sentence
or a whole label, with `str.format` fields; a parameter is text, a number, another message or a list of those.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import Any, TypeAlias

# Templates by id.
Translations = Mapping[str, str]
ENGLISH: Translations = MappingProxyType({})
# The one id with no template: any number of items, with a separator between them.
_JOINED = "list.joined"


class Message:
    """A sentence or label that can be shown in any language.

    >>> message = Message("table.empty", "{file}: the table is empty.", file="pipes.csv")
    >>> str(message)
    'pipes.csv: the table is empty.'
    >>> message.render({"table.empty": "{file}: 表が空です。"})
    'pipes.csv: 表が空です。'
    """

    def __init__(self, id: str, template: str, /, **parameters: object) -> None:
        self.id = id
        self.template = template
        self.parameters = {name: _plain(value) for name, value in parameters.items()}

    def with_parameters(self, **more: object) -> "Message":
        return Message(self.id, self.template, **self.parameters, **more)

    def render(self, translations: Translations = ENGLISH) -> str:
        if self.id == _JOINED:
            return _joined_text(self.parameters["items"], self.parameters["separator"], translations)
        values = {name: _rendered(value, translations) for name, value in self.parameters.items()}
        if self.id in translations:
            # A message that another release stored may not fit today's translation. Its English still holds.
            with suppress(KeyError, ValueError, TypeError):
                return translations[self.id].format_map(values)
        return self.template.format_map(values)

    def stored_parameters(self) -> dict[str, Any]:
        """The parameters as JSON can hold them."""
        return {name: _stored(value) for name, value in self.parameters.items()}

    @staticmethod
    def restored(id: str, english: str, stored_parameters: Mapping[str, Any]) -> "Message":
        """A message from its stored form. `english` is its finished text, which serves if the id is unknown."""
        template = english.replace("{", "{{").replace("}", "}}")
        parameters = {name: _restored(value) for name, value in stored_parameters.items()}
        return Message(id, template, **parameters)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"<Message {self.id}: {self.render()!r}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and self.id == other.id and str(self) == str(other)

    def __hash__(self) -> int:
        return hash((self.id, str(self)))


# A message, or text that is the same in every language: a name, a path, a key.
Text: TypeAlias = Message | str


def phrase(template: str, /, **parameters: object) -> Message:
    """A heading, label or line of a report. Its English is its id, so one wording has one translation."""
    return Message(template, template, **parameters)


def plural(id: str, singular: str, several: str, /, *, count: int, **parameters: object) -> Message:
    """A message whose English depends on `count`.

    >>> str(plural("features", "{count:,} feature", "{count:,} features", count=1200))
    '1,200 features'
    """
    template = singular if count == 1 else several
    return Message(id, template, count=count, **parameters)


def verbatim(text: Text) -> Message:
    """Words that are not ours to translate, such as a note in a user's model file."""
    if isinstance(text, Message):
        return text
    return Message("verbatim", "{text}", text=text)


def bilingual(english: str, japanese: str) -> Text:
    """Data that comes in both languages, such as a model's label. The Japanese may be empty."""
    if not japanese:
        return english
    # A precision of 0 shows none of a text, and the translation hides the other one.
    return Message("bilingual", "{english}{japanese:.0}", english=english, japanese=japanese)


def at(place: Text, message: Text) -> Message:
    """A message with the file, row or key that it is about."""
    return Message("at", "{place}: {message}", place=place, message=message)


def listing(items: Iterable[object], most: int = 30) -> Message:
    """Items joined by commas, cut short after `most`.

    >>> str(listing("abc", most=2))
    'a, b and 1 more'
    """
    found = list(items)
    if len(found) > most:
        return Message("list.cut", "{items} and {count:,} more", items=found[:most], count=len(found) - most)
    return Message("list", "{items}", items=found)


def any_of(items: Iterable[object]) -> Message:
    """Items joined by "or"."""
    return joined(items, Message("list.or", " or "))


def all_of(items: Iterable[object]) -> Message:
    """Items joined by "and"."""
    return joined(items, Message("list.and", " and "))


def sentences(*parts: Text | None) -> Message:
    """Whole sentences, one after another. None is left out."""
    present = [part for part in parts if part is not None]
    return joined(present, Message("list.sentences", " "))


def joined(items: Iterable[object], separator: Text) -> Message:
    return Message(_JOINED, "", items=list(items), separator=separator)


_COMMA = Message("list.comma", ", ")


def _plain(value: Any) -> Any:
    """A parameter that can be stored and sent to another process. Paths and errors become their text."""
    if hasattr(value, "dtype") and hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, Message | str | int | float):
        return value
    return str(value)


def _rendered(value: Any, translations: Translations) -> Any:
    if isinstance(value, list):
        return _joined_text(value, _COMMA, translations)
    if not isinstance(value, Message):
        return value
    return value.render(translations)


def _joined_text(items: list[Any], separator: Text, translations: Translations) -> str:
    texts = [str(_rendered(item, translations)) for item in items]
    return _rendered(separator, translations).join(texts)


def _stored(value: Any) -> Any:
    if isinstance(value, list):
        return [_stored(item) for item in value]
    if isinstance(value, Message):
        return {"id": value.id, "message": str(value), "parameters": value.stored_parameters()}
    return value


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return [_restored(item) for item in value]
    if isinstance(value, dict):
        return Message.restored(value["id"], value["message"], value["parameters"])
    return value
