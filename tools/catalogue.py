"""Keeps the gettext catalogue in step with the messages in the source.

    python tools/catalogue.py           # add new messages, drop those that are gone, keep the translations
    python tools/catalogue.py --check   # change nothing; list what is wrong

A `Message` or `plural` is entered with its id as the context. A `phrase` or `t(…)` is entered by its English alone.
"""

import argparse
import ast
import io
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from string import Formatter

import typer
from babel.messages.catalog import Catalog
from babel.messages.catalog import Message as CatalogueEntry
from babel.messages.pofile import read_po, write_po

from higai.cli import app
from higai.cli.usage import help_texts
from higai.models.catalogue import packaged_model, packaged_names

_ROOT = Path(__file__).parents[1]
_SOURCES = (_ROOT / "layers", _ROOT / "pipeline")
_CATALOGUE = _ROOT / "pipeline" / "higai" / "locale" / "ja" / "LC_MESSAGES" / "higai.po"
# How many texts each maker of messages takes.
_TEXT_COUNTS = {"Message": 2, "plural": 3, "phrase": 1, "t": 1}
# These build messages from their arguments.
_MACHINERY = ("messages.py", "language.py")
# `Table.refuse` fills this field with the faulty value.
_CELL = "cell"


@dataclass(frozen=True)
class Use:
    """One call that makes a message. `templates` holds the singular and plural, or the only form."""

    place: str
    context: str | None
    templates: tuple[str, ...]
    parameters: frozenset[str]

    @property
    def id(self) -> str:
        return self.context or self.templates[0]


def _fields(template: str) -> set[str]:
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def _called_name(call: ast.Call) -> str:
    if isinstance(call.func, ast.Attribute):
        return call.func.attr
    return call.func.id if isinstance(call.func, ast.Name) else ""


def _calls() -> Iterator[tuple[Path, ast.Call]]:
    for folder in _SOURCES:
        for path in sorted(folder.rglob("*.py")):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            for node in ast.walk(tree):
                if isinstance(node, ast.Call):
                    yield path, node


def _is_text(node: ast.expr) -> bool:
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def find_uses() -> tuple[list[Use], list[str]]:
    """Every message in the source, and the calls that bypass the catalogue."""
    uses = []
    faults = []
    for path, call in _calls():
        name = _called_name(call)
        place = f"{path.relative_to(_ROOT)}:{call.lineno}"
        if name == "InputError" and any(_is_text(argument) for argument in call.args):
            faults.append(f"{place}: an error is given as text. Make it a Message.")
        if name not in _TEXT_COUNTS:
            continue
        texts = [str(argument.value) for argument in call.args if isinstance(argument, ast.Constant)]
        if not len(texts) == len(call.args) == _TEXT_COUNTS[name]:
            if path.name not in _MACHINERY:
                faults.append(f"{place}: {name} takes {_TEXT_COUNTS[name]} literal texts, and the rest by keyword.")
            continue
        context = texts.pop(0) if len(texts) > 1 else None
        parameters = frozenset(keyword.arg or "**" for keyword in call.keywords)
        uses.append(Use(place, context, tuple(texts), parameters))
    return [*uses, *_help_uses(), *_model_uses()], faults


def _model_uses() -> Iterator[Use]:
    """The texts of packaged models that have no Japanese key beside them."""
    for name in packaged_names():
        spec = packaged_model(name).spec
        notes = [assumption.note for assumption in spec.assumptions]
        # The first release's notices name a capped factor in English alone.
        capped = [factor.label for factor in spec.factors.values() if factor.max is not None]
        for text in (spec.source, *notes, *capped):
            yield Use(name, None, (text,), frozenset())


def _help_uses() -> Iterator[Use]:
    """typer takes these from docstrings and annotations."""
    for text in help_texts(typer.main.get_command(app)):
        yield Use("the command line's help", None, (text,), frozenset())


def _use_faults(uses: list[Use]) -> Iterator[str]:
    first_uses: dict[str, Use] = {}
    for use in uses:
        first = first_uses.setdefault(use.id, use)
        if first.templates != use.templates:
            yield f"{use.place}: the id {use.id!r} has other words at {first.place}."
        fields = set().union(*map(_fields, use.templates)) - {_CELL}
        # A plural's count may only choose the form.
        unused = use.parameters - fields - ({"count"} if len(use.templates) > 1 else set())
        if unused or fields - use.parameters:
            yield f"{use.place}: the fields {sorted(fields)} do not match the parameters {sorted(use.parameters)}."


def _translation(entry: CatalogueEntry) -> str:
    forms = entry.string if isinstance(entry.string, list | tuple) else [entry.string]
    return forms[0] or ""


def _english(entry: CatalogueEntry) -> tuple[str, ...]:
    return (entry.id,) if isinstance(entry.id, str) else tuple(entry.id)


def _read_entries() -> dict[str, CatalogueEntry]:
    with _CATALOGUE.open("rb") as file:
        return {entry.context or _english(entry)[0]: entry for entry in read_po(file) if entry.id}


def _translation_faults(uses: list[Use], entries: dict[str, CatalogueEntry]) -> Iterator[str]:
    for use in uses:
        translation = _translation(entries[use.id]) if use.id in entries else ""
        fields = set().union(*map(_fields, use.templates))
        if not translation or entries[use.id].fuzzy:
            yield f"{use.place}: {use.id!r} has no Japanese, or its English has changed. Edit {_CATALOGUE.name}."
        elif _fields(translation) - {"count"} != fields - {"count"}:
            yield f"{use.place}: the translation of {use.id!r} does not have the fields {sorted(fields)}."


def _catalogue_bytes(uses: list[Use], entries: dict[str, CatalogueEntry]) -> bytes:
    """With no dates or line numbers, so that it changes only when a message does."""
    catalogue = Catalog(locale="ja")
    for use in sorted(uses, key=lambda use: (use.context or "", use.templates)):
        earlier = entries.get(use.id)
        translation = _translation(earlier) if earlier else ""
        # A translation of other English waits for a person to confirm it.
        is_doubtful = (
            earlier is not None and bool(translation) and (earlier.fuzzy or _english(earlier) != use.templates)
        )
        flags = ["fuzzy"] if is_doubtful else []
        if len(use.templates) > 1:
            entry = catalogue.add(use.templates, [translation], flags=flags, context=use.context)
        else:
            entry = catalogue.add(use.templates[0], translation, flags=flags, context=use.context)
        # Babel takes any percent sign for a field.
        entry.flags.intersection_update(flags)
    body = io.BytesIO()
    write_po(body, catalogue, width=0, omit_header=True)
    # Only some versions of Babel add this flag.
    text = re.sub(rb"#, python-brace-format\n|, python-brace-format", b"", body.getvalue())
    return _HEADER + text.rstrip() + b"\n"


_HEADER = rb"""# Japanese for higai. `python tools/catalogue.py` adds and drops entries; edit only the translations.
msgid ""
msgstr ""
"Language: ja\n"
"Content-Type: text/plain; charset=utf-8\n"
"Plural-Forms: nplurals=1; plural=0;\n"

"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--check", action="store_true")
    only_check = parser.parse_args().check
    uses, faults = find_uses()
    entries = _read_entries()
    faults += _use_faults(uses)
    faults += _translation_faults(uses, entries)
    updated = _catalogue_bytes(uses, entries)
    if not only_check:
        _CATALOGUE.write_bytes(updated)
    elif updated != _CATALOGUE.read_bytes().replace(b"\r\n", b"\n"):
        faults.append("The catalogue is out of date. Run: python tools/catalogue.py")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
