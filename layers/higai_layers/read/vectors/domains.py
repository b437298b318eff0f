"""Field domains: a field stores codes, and a GIS shows what they stand for.

GDAL decodes only domains of small whole numbers, and does not check those codes. So all are decoded here.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

import pyarrow as pa
import pyogrio
from defusedxml.ElementTree import ParseError, fromstring

from higai_layers.arrays import Bools
from higai_layers.gdal_paths import gdal_path
from higai_layers.read.names import fold
from higai_layers.read.numbers import categories, to_bools
from higai_layers.read.vectors.gdal_calls import gdal_errors, quiet, unreadable

# The description of each code.
Domain = Mapping[str, str]
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
# The table of definitions, which geodatabases before version 10 lack.
_ITEMS = "GDB_Items"


def geodatabase_domains(path: Path, layer: str, label: str) -> dict[str, dict[str, str]]:
    """By field, the description of each code."""
    definitions = {item.findtext("DomainName") or item.findtext("Name"): item for item in _definitions(path, label)}
    feature_class = definitions.get(layer)
    if feature_class is None:
        return {}
    domains = {}
    for field in feature_class.iter("GPFieldInfoEx"):
        domain_name = field.findtext("DomainName")
        if domain_name and domain_name in definitions:
            entries = definitions[domain_name].iter("CodedValue")
            pairs = [(entry.findtext("Code", ""), entry.findtext("Name")) for entry in entries]
            domains[field.findtext("Name", "")] = {code: description or code for code, description in pairs}
    return domains


def _definitions(path: Path, label: str) -> Iterator[Element]:
    with gdal_errors(label), quiet():
        try:
            _, items = pyogrio.read_arrow(gdal_path(path), layer=_ITEMS, columns=["Definition"], LIST_ALL_TABLES="YES")
        except pyogrio.errors.DataLayerError:
            return
    for text in filter(None, items["Definition"].to_pylist()):
        try:
            yield fromstring(text)
        except (ParseError, ValueError) as error:
            raise unreadable(label, error) from None


def says_more_than_codes(domain: Domain) -> bool:
    """False where each description only repeats its code.

    >>> says_more_than_codes({"75": "φ75", "100": "100 mm"}), says_more_than_codes({"101": "75"})
    (False, True)
    """
    return not all(_repeats(code, description) for code, description in domain.items())


def _repeats(code: str, description: str) -> bool:
    if code == description:
        return True
    bare = fold(description).replace(",", "").lstrip("φ").removesuffix("mm")
    return _number(code) is not None and _number(code) == _number(bare)


def _number(text: str) -> float | None:
    return float(text) if _NUMBER.fullmatch(text) else None


def stored_codes(column: pa.Array) -> pa.Array:
    return column.indices if pa.types.is_dictionary(column.type) else column


def described(codes: pa.Array, domain: Domain) -> tuple[pa.Array, Bools]:
    """What each code stands for, and which rows hold a number that the domain lacks. Those become unknown."""
    by_number = {_number(code): description for code, description in domain.items()}

    def describe(code: object) -> str | None:
        if code is None:
            return None
        text = str(code).strip()
        if text in domain:
            return domain[text]
        number = _number(text)
        return text if number is None else by_number.get(number)

    distinct, index = categories(codes)
    descriptions = pa.array([describe(code) for code in distinct.to_pylist()], pa.string()).take(index)
    return descriptions, to_bools(descriptions.is_null()) & to_bools(codes.is_valid())
