"""The keys that hazards, weights and population share, and which of them suit which kind of file."""

import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from higai.inputs.sources import MeshLevel, Overrides, PathText, as_list, resolve_all
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing
from higai_layers.notices import Notices
from higai_layers.read.cells.raster import RASTER_SUFFIXES, Raster
from higai_layers.read.source import Source
from higai_layers.read.tables.table_file import TEXT_SUFFIXES

_RASTER_KEYS = {"band"}
_TABLE_KEYS = {"column", "code", "encoding", "layer"}
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_IN_MEMORY = Message("hazard.in_memory", "data in memory")


def _as_list_or_none(value: Any) -> Any:
    return None if value is None else as_list(value)


Paths = Annotated[list[PathText] | None, BeforeValidator(_as_list_or_none)]


class SurfaceSpec(Overrides):
    """A subclass adds `path`, a list of paths and patterns."""

    column: str | None = None
    band: int | str | None = None
    code: str | None = None
    mesh: MeshLevel | None = None
    nodata: float | None = None

    @property
    def given_keys(self) -> set[str]:
        return {key for key in self.model_fields_set if getattr(self, key) is not None}

    def sources_at(self, patterns: Sequence[str], folder: Path, place: str, notices: Notices) -> list[Source]:
        """Each file once, however often it is named; or else the data in memory."""
        paths: dict[Path, Path] = {}
        message = Message("surface.named_twice", "The file is named more than once, and was read once.")
        for path in resolve_all(folder, patterns):
            if path.resolve() in paths:
                notices.add(path.name, "assumed", message)
            paths.setdefault(path.resolve(), path)
        return [self.source_at(path, place) for path in paths.values()] or [self.source_at(None, place)]


def is_raster(source: Source) -> bool:
    if source.path is None:
        return isinstance(source.data, Raster)
    return source.path.suffix.lower() in RASTER_SUFFIXES


def file_names(sources: Sequence[Source]) -> Message:
    return listing([source.path.name if source.path else _IN_MEMORY for source in sources])


def refuse_idle_keys(sources: Sequence[Source], given_keys: set[str], files: Message, place: str) -> None:
    """All are rasters or all are tables, and each key has an effect on at least one."""
    rasters = [source for source in sources if is_raster(source)]
    if 0 < len(rasters) < len(sources):
        fault = Message("hazard.mixed_kinds", "{files} mix rasters and tables. Give files of one kind.", files=files)
        raise InputError(at(place, fault))
    misplaced = given_keys & (_TABLE_KEYS if rasters else _RASTER_KEYS)
    if misplaced:
        fault = Message(
            "hazard.misplaced_key",
            "`{key}` does not apply to {files}. Rasters take `band`, tables `column`.",
            key=min(misplaced),
            files=files,
        )
        raise InputError(at(place, fault))
    idle = given_keys.intersection(*(_idle_keys(source) for source in sources))
    if idle:
        raise InputError(at(place, idle_key(min(idle), files)))


def idle_key(key: str, files: Message) -> Message:
    return Message("surface.idle_key", "`{key}` has no effect on {files}. Remove it.", key=key, files=files)


def _idle_keys(source: Source) -> set[str]:
    """A workbook is told by its content, whatever its name says."""
    if source.path is None:
        return {"layer", "encoding"}
    suffix = source.path.suffix.lower()
    if suffix not in (*TEXT_SUFFIXES, *_WORKBOOK_SUFFIXES) or not source.path.is_file():
        return set()
    if zipfile.is_zipfile(source.path):
        return {"encoding"}
    return {"layer"} if suffix in TEXT_SUFFIXES else set()
