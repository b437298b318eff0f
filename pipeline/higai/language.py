"""Messages turned into English or Japanese, from the gettext catalogue in `locale/`."""

from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from higai_layers.errors import InputError
from higai_layers.messages import ENGLISH, Message, Text, Translations, phrase, verbatim

LANGUAGES = ("en", "ja")


class Entry(NamedTuple):
    # The singular and plural, or the only form.
    english: tuple[str, ...]
    translation: str


@cache
def catalogue_entries(code: str) -> dict[str, Entry]:
    """By id. The catalogue is read as it is edited, so no compiled copy can go stale."""
    from babel.messages.pofile import read_po

    path = files("higai") / "locale" / code / "LC_MESSAGES" / "higai.po"
    with path.open("rb") as file:
        catalogue = read_po(file)
    entries = {}
    for entry in catalogue:
        english = (entry.id,) if isinstance(entry.id, str) else tuple(entry.id)
        # Japanese has one form where English has two.
        template = entry.string[0] if entry.pluralizable and entry.string else entry.string
        if entry.id and template and not entry.fuzzy:
            entries[entry.context or english[0]] = Entry(english, str(template))
    return entries


@cache
def _translations(code: str) -> Translations:
    if code == "en":
        return ENGLISH
    return {id: entry.translation for id, entry in catalogue_entries(code).items()}


@dataclass(frozen=True)
class Language:
    """By custom an instance is named `t`, and `t("Total")` is that phrase in its language.

    >>> t = Language("ja")
    >>> t("Total")
    '合計'
    """

    code: str

    def __post_init__(self) -> None:
        if self.code not in LANGUAGES:
            raise InputError(
                Message("language.unknown", "There is no language {code!r}. Choose en or ja.", code=self.code)
            )

    @property
    def japanese(self) -> bool:
        return self.code == "ja"

    def __call__(self, template: str, /, **parameters: object) -> str:
        return self.render(phrase(template, **parameters))

    def render(self, message: Text) -> str:
        """In English, where there is no translation."""
        text = verbatim(message).render(_translations(self.code))
        # Sentences are joined by a space, which Japanese does not have.
        return text.replace("。 ", "。") if self.japanese else text

    def choose(self, english: str, japanese: str) -> str:
        """For data that comes in both languages, such as a model's title. The Japanese may be empty."""
        return japanese if self.japanese and japanese else english


JAPANESE = Language("ja")
_asked_for: ContextVar[Language | None] = ContextVar("asked_for", default=None)


def ask_for(language: Language | None) -> None:
    """The command line calls this, for --lang or HIGAI_LANG."""
    _asked_for.set(language)


def asked_for() -> Language | None:
    return _asked_for.get()


def of_files() -> Language:
    """The language of what a command writes: English, unless another was asked for."""
    return asked_for() or Language("en")


def both(message: Text) -> str:
    """For QGIS, where one file serves readers of either language.

    >>> both(phrase("Total"))
    '合計 / Total'
    """
    return both_texts(str(message), JAPANESE.render(message))


def both_texts(english: str, japanese: str) -> str:
    """As `both`, for data that comes in both languages."""
    if japanese in ("", english):
        return english
    return f"{japanese} / {english}"
