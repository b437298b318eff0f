"""GeoJSON, checked and recoded before GDAL sees it."""

import json
import re
from pathlib import Path

from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.nesting import require_shallow_json
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.text import decode, read_bytes
from higai_layers.read.vectors.stated_keys import stated_encoding

GEOJSON_SUFFIXES = (".geojson", ".json")
# GDAL picks its driver by what it finds this near the start.
_HEAD_CHARACTERS = 65_536
# A list of GDAL commands, which is JSON too.
_COMMANDS = re.compile(r'"type"\s*:\s*"gdal_streamed_alg"', re.IGNORECASE)
# The key `crs` however GDAL's parser lets it be written, where an object or a comment follows.
_CRS_KEY = re.compile(
    r"""["'](?:[cC]|\\u00[46]3)(?:[rR]|\\u00[57]2)(?:[sS]|\\u00[57]3)(?:\\u0000[^:]*)?["']\s*(?::\s*(?=[{/])|(?=/[*/]))"""
)
_LINKED_TYPES = ("link", "url")
_GEOMETRY = re.compile(r'"geometry"\s*:\s*\{')
_LONG_INTEGER = r":\s*(-?\d{19,})(?=\s*[,}])"
_STRING_OR_LONG_INTEGER = re.compile(rf'"(?:[^"\\]|\\.)*"|{_LONG_INTEGER}')
_INTEGER_LIMIT = 2**63


def as_utf8_geojson(path: Path, source: Source, reading: ReadContext) -> Path:
    """The file itself if GDAL can take it as it is, and otherwise a copy that it can."""
    data = read_bytes(path)
    text = decode(data, source.label, stated_encoding(source, data)).lstrip()
    _require_sound(text, source.label)
    if "<" in text[:_HEAD_CHARACTERS]:
        # A tag within a value could make GDAL take the file for one of its XML formats.
        text = text.replace("<", r"\u003c")
    if re.search(_LONG_INTEGER, text):
        text = _STRING_OR_LONG_INTEGER.sub(_quoted_if_too_long, text)
    recoded = text.encode()
    require_shallow_json(recoded, source.label)
    if recoded == data:
        return path
    copy = reading.scratch_folder() / path.name
    copy.write_bytes(recoded)
    return copy


def _require_sound(text: str, label: str) -> None:
    if not text.startswith("{") or _COMMANDS.search(text[:_HEAD_CHARACTERS]):
        fault = Message("geojson.not_self_contained", "this is not self-contained GeoJSON. Export it again.")
        raise InputError(at(label, fault))
    if any(_may_be_link(text, key.end()) for key in _CRS_KEY.finditer(text)):
        fault = Message(
            "geojson.linked_crs",
            "this is not self-contained GeoJSON: its `crs` is a link, which is never followed, or is malformed. "
            "Remove that member and set `crs`, or export the file again.",
        )
        raise InputError(at(label, fault))
    # GDAL passes over features whose type is misspelt.
    geometry_count = len(_GEOMETRY.findall(text))
    if geometry_count > text.count('"Feature"'):
        fault = Message("geojson.untyped_features", 'some features lack "type": "Feature". Export the file again.')
        raise InputError(at(label, fault))


def _may_be_link(text: str, start: int) -> bool:
    """Whether the object that starts here is a linked CRS, or cannot be shown not to be."""
    try:
        members, _ = json.JSONDecoder(object_pairs_hook=list).raw_decode(text, start)
    except (ValueError, RecursionError):
        return True
    types = [str(value).lower() for key, value in members if key.lower().startswith("type")]
    return any(each.startswith(_LINKED_TYPES) for each in types)


def _quoted_if_too_long(match: re.Match[str]) -> str:
    """GDAL refuses or rounds a whole number of more than 64 bits. As text it keeps its digits."""
    digits = match[1]
    if digits is None or abs(float(digits)) < _INTEGER_LIMIT:
        return match[0]
    return f': "{digits}"'
