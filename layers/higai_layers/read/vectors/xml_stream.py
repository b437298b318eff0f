"""Features from XML, one element at a time. Nothing outside the file is ever loaded."""

import codecs
import json
import struct
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import pyarrow as pa
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from higai_layers import limits, wkb
from higai_layers.accounts import Account
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message, Text, at
from higai_layers.nesting import too_deep
from higai_layers.read.names import unique_names
from higai_layers.read.source import Source
from higai_layers.read.table import FEATURE, Table, with_number_types
from higai_layers.read.text import detect_encoding
from higai_layers.read.vectors.gdal_calls import gdal_errors
from higai_layers.read.vectors.stated_keys import stated_encoding
from higai_layers.read.xml import ENTITIES, TAGS, TOO_LARGE, malformed

_CHUNK_BYTES = 1024**2
_WKB_HEADER = struct.Struct("<BI")
_WKB_COUNT = struct.Struct("<I")


def local_name(element: Element) -> str:
    """Without the namespace, which differs among versions of a format."""
    return element.tag.rpartition("}")[2]


def descendants(element: Element, names: Collection[str]) -> list[Element]:
    return [each for each in element.iter() if local_name(each) in names]


def stream_elements(path: Path, source: Source, names: Collection[str]) -> Iterator[tuple[Element, Sequence[Element]]]:
    """Each outermost element with one of these names, and its ancestors from the root. The rest is let go."""
    unit = Message("file.bytes", "bytes")
    remedy = Message("file.too_large", "Split the file.")
    limits.refuse_over(path.stat().st_size, limits.STREAMED_XML_BYTES, source.label, unit, remedy)
    try:
        with gdal_errors(source.label), path.open(encoding=_encoding(path, source)) as file:
            yield from _outermost(iterparse(file, events=("start", "end")), names, source.label)
    except DefusedXmlException:
        raise InputError(at(source.label, ENTITIES)) from None
    except ParseError as error:
        raise InputError(at(source.label, malformed(error))) from None


def _outermost(
    events: Iterator[tuple[str, Element]], names: Collection[str], label: str
) -> Iterator[tuple[Element, Sequence[Element]]]:
    ancestors: list[Element] = []
    wanted = None
    inner_count = 0
    depth = 0
    for event, element in events:
        depth += 1 if event == "start" else -1
        if depth > limits.NESTING_LEVELS:
            raise InputError(at(label, too_deep()))
        if wanted is not None and element is not wanted:
            inner_count += event == "start"
            limits.refuse_over(inner_count, limits.XML_TAGS, label, TAGS, TOO_LARGE)
        elif event == "start" and local_name(element) in names:
            wanted = element
            inner_count = 0
        elif event == "start":
            ancestors.append(element)
        else:
            if wanted is None:
                ancestors.pop()
            else:
                yield element, ancestors
            wanted = None
            if ancestors:
                ancestors[-1].remove(element)


def _encoding(path: Path, source: Source) -> str:
    """By the first text that is not ASCII, as files often declare one encoding and hold another."""
    with path.open("rb") as file:
        sample = file.read(_CHUNK_BYTES)
        is_utf16 = b"\0" in sample
        while sample and sample.isascii() and not is_utf16:
            sample = file.read(_CHUNK_BYTES)
        if not is_utf16:
            # A line's end is never in the middle of a character.
            sample += file.readline(limits.XML_BYTES)
    codec = stated_encoding(source, sample) or detect_encoding(sample, source.label)
    return "utf-8-sig" if sample.startswith(codecs.BOM_UTF8) else codec


@dataclass
class Records:
    """Attributes gathered feature by feature. Most features have only some of the columns."""

    count: int = 0
    _columns: dict[str, dict[int, str]] = field(default_factory=dict)

    def add(self, attributes: Sequence[tuple[str, str]]) -> None:
        """An attribute that a feature gives several times becomes a JSON list."""
        by_name: dict[str, list[str]] = {}
        for name, value in attributes:
            by_name.setdefault(name, []).append(value.strip())
        for name, values in by_name.items():
            text = values[0] if len(set(values)) == 1 else json.dumps(values, ensure_ascii=False)
            self._columns.setdefault(name, {})[self.count] = text
        self.count += 1

    def table(self, numbers: Sequence[int], account: Account) -> Table:
        """`numbers` are the features' places in the file."""
        columns = []
        for values in self._columns.values():
            texts = np.full(self.count, "", dtype=object)
            texts[list(values)] = list(values.values())
            columns.append(pa.array(texts, pa.string()))
        data = pa.table(columns, names=unique_names(self._columns))
        rows = np.array(numbers, dtype=np.int64)
        return with_number_types(Table(account.source, data, rows, row_word=FEATURE, account=account))


def bad_coordinates(label: str, feature: Text) -> InputError:
    fault = Message(
        "xml.bad_coordinates",
        "the coordinates of feature {feature} are not whole sets of numbers. Correct them, or export the file again.",
        feature=feature,
    )
    return InputError(at(label, fault))


def point_wkb(vertex: Floats) -> bytes:
    return _WKB_HEADER.pack(1, wkb.POINT) + vertex.astype("<f8").tobytes()


def line_wkb(vertices: Floats) -> bytes:
    return _WKB_HEADER.pack(1, wkb.LINE) + _counted(vertices)


def polygon_wkb(rings: Sequence[Floats]) -> bytes:
    """The outer ring comes first. Rings that were left open are closed."""
    closed = [ring if (ring[:1] == ring[-1:]).all() else np.vstack([ring, ring[0]]) for ring in rings]
    return _WKB_HEADER.pack(1, wkb.POLYGON) + _WKB_COUNT.pack(len(rings)) + b"".join(map(_counted, closed))


def multi_wkb(kind: int, parts: Sequence[bytes]) -> bytes:
    return _WKB_HEADER.pack(1, kind) + _WKB_COUNT.pack(len(parts)) + b"".join(parts)


def _counted(vertices: Floats) -> bytes:
    return _WKB_COUNT.pack(len(vertices)) + vertices.astype("<f8").tobytes()
