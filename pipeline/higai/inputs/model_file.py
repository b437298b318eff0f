"""Users' model files, alone or laid over a packaged model."""

from pathlib import Path
from typing import Any

from higai.inputs.sources import resolve
from higai.inputs.toml_file import parse_toml
from higai.models.build import build_model
from higai.models.catalogue import packaged_model, packaged_names
from higai.models.model import Model
from higai.models.schema import ModelSpec
from higai.schema import Schema, validate
from higai_layers.errors import InputError, suggest
from higai_layers.read.text import read_text

Content = dict[str, Any]


class _Extension(Schema):
    extends: str
    source: str
    remove: list[str] = []  # noqa: RUF012 - pydantic copies it


def model_path(name: str, folder: Path) -> Path | None:
    """The file that a model's name stands for; None for a packaged model."""
    return resolve(folder, name) if name.lower().endswith(".toml") else None


def find_model(name: str, folder: Path, corrected: bool = False) -> Model:
    path = model_path(name, folder)
    if path is None:
        return packaged_model(name, corrected)
    text = read_text(path)
    content = parse_toml(text, path.name)
    if "extends" in content:
        base = _base(content, path.name)
        content = _extended(base, content, path.name)
        text += f"\n# ---- {base.name}, which the above extends ----\n{base.text}"
    if content.get("quantity") == "count" and isinstance(content.setdefault("fields", {}), dict):
        content["fields"].setdefault("count", {"default": 1})
    return build_model(path.name, validate(ModelSpec, content, path.name), corrected, text)


def starting_point(model: Model) -> str:
    """A packaged model's file, without the mark of verification that an edited copy would not deserve."""
    mark = f'verification = "{model.spec.verification}"'
    note = f"# Copied from {model.name}. When you change a figure, say in `source` where it comes from.\n"
    return note + model.text.replace(mark, 'verification = "unverified"  # until you have checked your own figures')


def _base(content: Content, label: str) -> Model:
    name = validate(_Extension, {key: content[key] for key in _Extension.model_fields if key in content}, label).extends
    if name not in packaged_names():
        raise InputError(f"{label}, extends: {name!r} is not a packaged model. {suggest(name, packaged_names())}")
    return packaged_model(name)


def _extended(base: Model, content: Content, label: str) -> Content:
    own = {key: value for key, value in content.items() if key not in ("extends", "remove")}
    inherited = parse_toml(base.text, base.name)
    del inherited["verification"]
    for place in content.get("remove", []):
        _remove(inherited, place, f"{label}, remove")
    factors, corrections = inherited.setdefault("factors", {}), inherited.setdefault("corrected", {})
    for name, factor in own["factors"].items() if isinstance(own.get("factors"), dict) else ():
        # The base's correction would replace the user's figures.
        corrections.pop(name, None)
        if name in factors and isinstance(factor, dict) and factor.get("form") not in (None, factors[name]["form"]):
            factors[name] = {key: text for key, text in factors[name].items() if key.startswith("label")}
    inherited["corrected"] = {name: factor for name, factor in corrections.items() if name in factors}
    merged = _merged(inherited, own)
    if (
        "formula" not in own
        and isinstance(merged["factors"], dict)
        and merged["factors"].keys() != base.spec.factors.keys()
    ):
        merged["formula"] = merged["formula_ja"] = ""
    if isinstance(own.get("assumptions"), list):
        merged["assumptions"] = [*inherited.get("assumptions", []), *own["assumptions"]]
    merged["source"] = f"{own['source']}. Extends {base.name}: {base.spec.source}"
    return merged


def _merged(base: Content, own: Content) -> Content:
    """Tables merge key by key; anything else is replaced, and a text takes its translation with it."""
    merged = {key: value for key, value in base.items() if not (key.endswith("_ja") and key[:-3] in own)}
    for key, value in own.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged


def _remove(content: Content, place: str, where: str) -> None:
    table: Any = content
    for step in place.split("."):
        holder, known = table, table if isinstance(table, dict) else {}
        if step not in known:
            raise InputError(f"{where}: the base model has no {place!r}. {suggest(step, known)}")
        table = holder[step]
    del holder[step]
