"""The packaged models."""

import tomllib
from functools import cache
from importlib.resources import files

from higai.models.build import build_model
from higai.models.model import Model
from higai.models.schema import ModelSpec
from higai.schema import validate
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message

_FOLDER = files("higai.models") / "packaged"


def packaged_names() -> list[str]:
    file_names = [entry.name for entry in _FOLDER.iterdir()]
    return sorted(name.removesuffix(".toml") for name in file_names if name.endswith(".toml"))


@cache
def packaged_model(name: str, corrected: bool = False) -> Model:
    names = packaged_names()
    if name not in names:
        remedy = suggest(name, names)
        raise InputError(Message("model.unknown", "There is no model {name!r}. {remedy}", name=name, remedy=remedy))
    text = (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    spec = validate(ModelSpec, tomllib.loads(text), name)
    return build_model(name, spec, text, corrected=corrected)
