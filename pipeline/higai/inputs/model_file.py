"""Users' model files, alone or laid over a packaged model."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from higai.inputs.sources import resolve
from higai.inputs.toml_file import parse_toml
from higai.models.build import build_model
from higai.models.catalogue import packaged_model, packaged_names
from higai.models.idle_keys import idle_key_faults
from higai.models.inherited_claims import with_true_claims
from higai.models.model import Model
from higai.models.schema import ModelSpec
from higai.schema import Schema, validate
from higai_layers.errors import InputError, faults_at, suggest
from higai_layers.messages import Message, at, phrase
from higai_layers.read.text import read_text

# A TOML file, or one of its tables, before it is checked.
Content = dict[str, Any]


class _Extension(Schema):
    """The keys that a file which extends a packaged model must get right before the two can be merged."""

    extends: str
    source: str
    remove: list[str] = []  # noqa: RUF012 - pydantic copies it


def model_path(name: str, folder: Path) -> Path | None:
    """The file that a model's name stands for; None for a packaged model."""
    if name.lower().endswith(".toml"):
        return resolve(folder, name)
    return None


def find_model(name: str, folder: Path, corrected: bool = False) -> Model:
    """A packaged model by its name, or a user's by its path from `folder`."""
    path = model_path(name, folder)
    if path is None:
        return packaged_model(name, corrected=corrected)
    label = path.name
    text = read_text(path)
    content = parse_toml(text, label)
    if "extends" in content:
        model = _extended_model(content, text, label, corrected=corrected)
    else:
        model = build_model(label, validate(ModelSpec, content, label), text, corrected=corrected)
    # An idle key changes no figure, so a file that has one still opens. What the base left idle is not its fault.
    doubts = [at(f"{label}, {keys}", fault) for keys, fault in idle_key_faults(model.spec) if _holds(content, keys)]
    return replace(model, doubts=tuple(doubts))


def _holds(content: Content, dotted_keys: str) -> bool:
    table: Any = content
    for key in dotted_keys.split("."):
        if not isinstance(table, dict) or key not in table:
            return False
        table = table[key]
    return True


def _extended_model(content: Content, text: str, label: str, *, corrected: bool) -> Model:
    base = _base(content, label)
    spec = validate(ModelSpec, _extended(base, content, label), label)
    _prefer_own_limits(spec, content)
    text += f"\n# ---- {base.name}, which the above extends ----\n{base.text}"
    model = build_model(label, spec, text, corrected=corrected)
    inherited = [] if "assumptions" in content.get("remove", []) else base.spec.assumptions
    return with_true_claims(model, base, inherited, has_own_formula="formula" in content)


def _prefer_own_limits(spec: ModelSpec, own: Content) -> None:
    """An inherited `above` would take the place of the file's own `min`."""
    for name, own_field in own.get("fields", {}).items():
        if "min" in own_field and "above" not in own_field:
            spec.fields[name].above = None
            spec.fields[name].model_fields_set.discard("above")


def starting_point(model: Model) -> str:
    """A packaged model's file, without the mark of verification that an edited copy would not deserve."""
    heading = phrase(
        "Copied from {model}. When you change a figure, say in `source` where it comes from.", model=model.name
    )
    reminder = phrase("until you have checked your own figures")
    old_mark = f'verification = "{model.spec.verification}"'
    new_mark = f'verification = "unverified"  # {reminder}'
    return f"# {heading}\n" + model.text.replace(old_mark, new_mark)


def _base(content: Content, label: str) -> Model:
    extension_keys = {key: content[key] for key in _Extension.model_fields if key in content}
    name = validate(_Extension, extension_keys, label).extends
    names = packaged_names()
    if name not in names:
        remedy = suggest(name, names)
        fault = Message("model.extends.unknown", "{name!r} is not a packaged model. {remedy}", name=name, remedy=remedy)
        raise InputError(at(f"{label}, extends", fault))
    return packaged_model(name)


def _extended(base: Model, content: Content, label: str) -> Content:
    """The user's content laid over the base's. A value of the wrong type passes, for the schema to refuse."""
    own = {key: value for key, value in content.items() if key not in ("extends", "remove")}
    inherited = parse_toml(base.text, base.name)
    del inherited["verification"]
    with faults_at(f"{label}, remove"):
        for dotted_key in content.get("remove", []):
            _remove(inherited, dotted_key)
    # Those that still hold are put back once the figures can be compared.
    inherited.pop("assumptions", None)
    _make_way_for_factors(inherited, own.get("factors"), base)

    merged = _merged(inherited, own)
    merged["source"] = f"{own['source']}. Extends {base.name}: {base.spec.source}"
    return merged


def _make_way_for_factors(inherited: Content, own_factors: Any, base: Model) -> None:
    """Drop what the base says that would not fit the user's factors."""
    if not isinstance(own_factors, dict):
        own_factors = {}
    factors = inherited.setdefault("factors", {})
    for name, own_factor in own_factors.items():
        if name in factors and _changes_form(own_factor, base.spec.factors[name].form):
            factors[name] = _labels_of(factors[name])
    # The base's correction would replace the user's figures.
    untouched = factors.keys() - own_factors.keys()
    corrections = inherited.get("corrected", {})
    inherited["corrected"] = {name: factor for name, factor in corrections.items() if name in untouched}


def _changes_form(own_factor: Any, base_form: str) -> bool:
    return isinstance(own_factor, dict) and own_factor.get("form") not in (None, base_form)


def _labels_of(factor: Content) -> Content:
    return {key: text for key, text in factor.items() if key.startswith("label")}


def _merged(base: Content, own: Content) -> Content:
    """Tables merge key by key; anything else is replaced, and a text takes its translation with it."""
    stale_translations = {f"{key}_ja" for key in own}
    merged = {key: value for key, value in base.items() if key not in stale_translations}
    for key, value in own.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            merged[key] = _merged(base[key], value)
        else:
            merged[key] = value
    return merged


def _remove(content: Content, dotted_key: str) -> None:
    entry: Any = content
    for key in dotted_key.split("."):
        table = entry if isinstance(entry, dict) else {}
        if key not in table:
            fault = Message(
                "model.remove.unknown",
                "the base model has no {key!r}. {remedy}",
                key=dotted_key,
                remedy=suggest(key, table),
            )
            raise InputError(fault)
        entry = table[key]
    del table[key]
