"""The keys that every source shares, in assessment and study files alike."""

import glob
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from higai.schema import Schema
from higai_layers.errors import InputError
from higai_layers.read.features import open_layer
from higai_layers.read.layer import Layer
from higai_layers.read.source import ReadContext, Source

MeshLevel = Literal["1km", "500m", "250m", "125m", "100m", "50m"]
Scalar = bool | int | float | str


def as_list(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple | set) else [value]


def _path_text(value: Any) -> Any:
    return str(value) if isinstance(value, Path) else value


PathText = Annotated[str, BeforeValidator(_path_text)]
Where = dict[str, Annotated[list[Scalar], BeforeValidator(as_list)]]


def resolve(folder: Path, text: str) -> Path:
    """A path from a settings file, which may have been written on another system."""
    path = folder / Path(text.replace("\\", "/")).expanduser()
    # macOS stores ダ as two characters.
    forms = [Path(unicodedata.normalize(form, str(path))) for form in ("NFC", "NFD")]
    return next((each for each in (path, *forms) if each.exists()), path)


def resolve_all(folder: Path, texts: Iterable[str]) -> list[Path]:
    """Paths, with any * and ? expanded."""
    paths = []
    for text in texts:
        path = resolve(folder, text)
        if path.exists() or not re.search(r"[*?]", text):
            paths.append(path)
            continue
        pattern = glob.escape(str(path)).replace("[*]", "*").replace("[?]", "?")
        found = sorted(glob.glob(pattern))  # noqa: PTH207 - Path.glob takes no absolute pattern
        if not found:
            raise InputError(f"{path}: no file matches. Check the pattern.")
        paths += map(Path, found)
    return paths


class Overrides(Schema):
    """What is otherwise detected; and `data`, which stands for `path` in an assessment built in code."""

    data: Any = None
    layer: str | None = None
    crs: Any = None
    encoding: str | None = None

    def source_at(self, path: Path | None, key: str) -> Source:
        label = key if path is None else path.name
        return Source(label, path, self.data, self.layer, self.crs, self.encoding)


class FileSpec(Overrides):
    path: PathText | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, content: Any) -> Any:
        return {"path": content} if isinstance(content, str | Path) else content

    @model_validator(mode="after")
    def _one_origin(self) -> "FileSpec":
        if (self.path is None) == (self.data is None):
            raise ValueError("give `path` (or, in code, `data`), and only one of them.")
        return self

    def source(self, folder: Path, key: str) -> Source:
        return self.source_at(None if self.path is None else resolve(folder, self.path), key)


class LayerSpec(FileSpec):
    where: Where = Field(default_factory=dict)
    coordinates: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list, max_length=2)
    angles: Literal["degrees", "dd.mmss", "dd.mm"] | None = None

    def source(self, folder: Path, key: str) -> Source:
        return replace(super().source(folder, key), coordinates=tuple(self.coordinates), angles=self.angles)

    def open(self, folder: Path, key: str, reading: ReadContext, hints: Iterable[str] = ()) -> Layer:
        return open_layer(self.source(folder, key), reading, [*hints, *self.where]).matching(self.where)
