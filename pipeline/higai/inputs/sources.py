"""The keys that every source shares, in assessment and study files alike."""

import glob
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from higai.schema import Schema
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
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
# By column, the values that a feature must hold to be kept.
Where = dict[str, Annotated[list[Scalar], BeforeValidator(as_list)]]


def resolve(folder: Path, text: str) -> Path:
    """A path from a settings file, which may have been written on another system."""
    path = folder / Path(text.replace("\\", "/")).expanduser()
    if path.exists():
        return path
    # macOS stores ダ as two characters.
    for form in ("NFC", "NFD"):
        respelt = Path(unicodedata.normalize(form, str(path)))
        if respelt.exists():
            return respelt
    return path


def resolve_all(folder: Path, texts: Iterable[str]) -> list[Path]:
    """Paths, with any * and ? expanded."""
    paths = []
    for text in texts:
        path = resolve(folder, text)
        is_pattern = re.search(r"[*?]", text) and not path.exists()
        paths += _matching_files(path) if is_pattern else [path]
    return paths


def _matching_files(path: Path) -> list[Path]:
    # Brackets are common in file names, so only * and ? keep their meaning.
    pattern = glob.escape(str(path)).replace("[*]", "*").replace("[?]", "?")
    names = sorted(glob.glob(pattern))  # noqa: PTH207 - Path.glob takes no absolute pattern
    if not names:
        raise InputError(at(str(path), Message("source.no_match", "no file matches. Check the pattern.")))
    return [Path(name) for name in names]


class Overrides(Schema):
    """What is otherwise detected; and `data`, which stands for `path` in an assessment built in code."""

    data: Any = None
    layer: str | None = None
    crs: Any = None
    encoding: str | None = None

    def source_at(self, path: Path | None, place: str) -> Source:
        """Data in memory has no file name, so it goes by the `place` of its keys."""
        label = place if path is None else path.name
        return Source(label, path, self.data, self.layer, self.crs, self.encoding, use=place)


class FileSpec(Overrides):
    path: PathText | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, content: Any) -> Any:
        return {"path": content} if isinstance(content, str | Path) else content

    @model_validator(mode="after")
    def _one_origin(self) -> "FileSpec":
        if (self.path is None) == (self.data is None):
            raise InputError(Message("source.one_origin", "give `path` (or, in code, `data`), and only one of them."))
        return self

    def source(self, folder: Path, place: str) -> Source:
        path = None if self.path is None else resolve(folder, self.path)
        return self.source_at(path, place)


class LayerSpec(FileSpec):
    where: Where = Field(default_factory=dict)
    coordinates: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)
    angles: Literal["degrees", "dd.mmss", "dd.mm"] | None = None

    @field_validator("coordinates")
    @classmethod
    def _one_two_or_four(cls, names: list[str]) -> list[str]:
        if len(names) not in (0, 1, 2, 4):
            raise InputError(
                Message(
                    "source.coordinate_count",
                    "name one column of WKT, the two of a point, or the four of a line's start and end.",
                )
            )
        if len(set(names)) < len(names):
            raise InputError(Message("source.coordinate_repeated", "a column is named twice. Name each once."))
        return names

    def source(self, folder: Path, place: str) -> Source:
        source = super().source(folder, place)
        return replace(source, coordinates=tuple(self.coordinates), angles=self.angles, where=self.where)

    def open(self, folder: Path, place: str, reading: ReadContext, hints: Iterable[str] = ()) -> Layer:
        source = self.source(folder, place)
        layer = open_layer(source, reading, [*hints, *self.where])
        return layer.matching(self.where, notices=reading.notices)
