"""The packaged models."""

import tomllib
from functools import cache
from importlib.resources import files

from higai.models.build import build_model
from higai.models.model import Model
from higai.models.schema import ModelSpec
from higai.schema import validate
from higai_layers.errors import InputError, suggest

_FOLDER = files("higai.models") / "packaged"


def packaged_names() -> list[str]:
    return sorted(entry.name.removesuffix(".toml") for entry in _FOLDER.iterdir() if entry.name.endswith(".toml"))


@cache
def packaged_model(name: str, corrected: bool = False) -> Model:
    if name not in packaged_names():
        raise InputError(f"There is no model {name!r}. {suggest(name, packaged_names())}")
    text = (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    return build_model(name, validate(ModelSpec, tomllib.loads(text), name), corrected, text)
