"""The packaged models."""

from functools import cache
from importlib.resources import files

from higai.damage.build import build_model
from higai.damage.model import Model
from higai.damage.schema import ModelSpec
from higai.toml_file import parse_toml, validate
from higai_layers.errors import InputError, suggest

_FOLDER = files("higai.damage") / "models"


def packaged_names() -> list[str]:
    return sorted(entry.name.removesuffix(".toml") for entry in _FOLDER.iterdir() if entry.name.endswith(".toml"))


@cache
def packaged_model(name: str, corrected: bool = False) -> Model:
    if name not in packaged_names():
        raise InputError(f"There is no model {name!r}. {suggest(name, packaged_names())}")
    text = (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    return build_model(name, validate(ModelSpec, parse_toml(text, name), name), corrected, text)
