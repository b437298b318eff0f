"""GeoJSON, checked and recoded before GDAL sees it."""

import re
from pathlib import Path

from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.text import decode, read_bytes

GEOJSON_SUFFIXES = (".geojson", ".json")
# These would make GDAL open other files, or the network.
_OUTSIDE_REFERENCE = re.compile(r'"type"\s*:\s*"(gdal_streamed_alg|link|url)"', re.IGNORECASE)
_GEOMETRY = re.compile(r'"geometry"\s*:\s*\{')
_HEAD_CHARACTERS = 4096


def as_utf8_geojson(path: Path, source: Source, reading: ReadContext) -> Path:
    """The file itself if it is plain UTF-8, and otherwise a copy that is."""
    data = read_bytes(path)
    text = decode(data, source.label, source.encoding).lstrip()
    _require_sound(text, source.label)
    recoded = text.encode()
    if recoded == data:
        return path
    copy = reading.scratch_folder() / path.name
    copy.write_bytes(recoded)
    return copy


def _require_sound(text: str, label: str) -> None:
    if not text.startswith("{") or _OUTSIDE_REFERENCE.search(text[:_HEAD_CHARACTERS]):
        fault = Message("geojson.not_self_contained", "this is not self-contained GeoJSON. Export it again.")
        raise InputError(at(label, fault))
    # GDAL passes over features whose type is misspelt.
    geometry_count = len(_GEOMETRY.findall(text))
    if geometry_count > text.count('"Feature"'):
        fault = Message("geojson.untyped_features", 'some features lack "type": "Feature". Export the file again.')
        raise InputError(at(label, fault))
