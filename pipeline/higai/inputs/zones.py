"""A zone layer's keys, and the matching of a table's rows to its zones."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from higai.inputs.sources import LayerSpec
from higai_layers.arrays import Bools, Ints
from higai_layers.messages import Message
from higai_layers.read.layer import Layer
from higai_layers.read.names import fold
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.read.wards import merge_wards
from higai_layers.read.zones import Zones, code_texts, read_zones, with_text_codes

NO_ZONE = -1
# A local government code has five digits, and may have a sixth that checks them (JIS X 0402).
_CODE_DIGITS = 5
_CHECK_WEIGHTS = (6, 5, 4, 3, 2)


class ZonesSpec(LayerSpec):
    code: str
    name: str | None = None
    wards: Literal["merge"] | None = None


@dataclass(frozen=True)
class ZoneSource:
    """Zones, with the layer that they came from and its column of codes, for reading further columns.

    In that layer, wards are not merged.
    """

    zones: Zones
    layer: Layer
    code_column: str


def open_zones(spec: ZonesSpec, folder: Path, place: str, reading: ReadContext) -> ZoneSource:
    layer = spec.open(folder, place, reading, [spec.code])
    code = layer.name(spec.code)
    if code in layer.coded:
        code = layer.coded[code].column
    layer = with_text_codes(layer, code)
    merged = layer
    city_of_ward: dict[str, str] = {}
    if spec.wards == "merge":
        merged, city_of_ward = merge_wards(layer, code, spec.name)
    zones = read_zones(merged, code, spec.name, reading.notices)
    return ZoneSource(replace(zones, city_of_ward=city_of_ward), layer, code)


def match_zones(table: Table, column: str, zones: Zones) -> Ints:
    """Each row's zone, or NO_ZONE. A code may have lost its leading zero or gained a check digit; a name will do.

    The rows of merged wards go to their city, unless it has rows of its own, which hold theirs already.
    """
    texts = code_texts(table, column)
    # The last zone is what lies outside.
    zone = _positions(texts, zones.codes[:-1], zones.names[:-1])
    ward = _positions(texts, list(zones.city_of_ward), names=[])
    cities = np.array(list(zones.city_of_ward.values()))
    for city in sorted(set(cities.tolist()) & set(zones.codes)):
        city_zone = zones.codes.index(city)
        if city_zone in zone:
            continue
        city_wards = np.flatnonzero(cities == city)
        is_in_city = np.isin(ward, city_wards)
        if not np.isin(city_wards, ward).all():
            problem = Message(
                "wards.some_listed",
                "{cell} is a ward that `wards` merged into {city}, and the table lacks other wards of that city. "
                "List them all, give the city's own code, or remove `wards`.",
                city=city,
            )
            table.refuse(is_in_city, column, problem)
        zone[is_in_city] = city_zone
    return zone


def _positions(texts: list[str], codes: list[str], names: list[str | None]) -> Ints:
    """Where each text is among the codes, or among their names; NO_ZONE if nowhere."""
    exact = {code: number for number, code in enumerate(codes)}
    loose = _loose_index(names) | _loose_index(map(_other_form, codes)) | _loose_index(codes)

    def position_of(text: str) -> int:
        if not text:
            return NO_ZONE
        if text in exact:
            return exact[text]
        key = fold(text).removesuffix(".0").lstrip("0")
        return loose.get(key, NO_ZONE)

    spelling, distinct = pd.factorize(np.array(texts, dtype=object))
    return np.array([position_of(text) for text in distinct], dtype=np.int64)[spelling]


def nested_rows(table: Table, column: str, zone: Ints) -> Bools:
    """Of the rows that match no zone, those that are a whole or a part of one that does, so are counted already.

    e-Stat's small-area tables list a city, its districts and their blocks together, each code extending the one above.
    """
    if not table.optional("HYOSYO"):
        return np.zeros(len(table), dtype=bool)
    codes = pd.Series(table.texts(column), dtype=object)
    matched_codes = codes[zone != NO_ZONE]
    is_nested = np.zeros(len(table), dtype=bool)
    for length in codes.str.len().unique():
        of_length = (codes.str.len() == length).to_numpy()
        is_nested |= of_length & codes.isin(matched_codes.str[:length]).to_numpy()
        is_nested |= codes.str[:length].isin(matched_codes[matched_codes.str.len() == length]).to_numpy()
    return is_nested & (zone == NO_ZONE)


def _loose_index(spellings: Iterable[str | None]) -> dict[str, int]:
    """Each zone's number by its loosely spelt code or name. One that two zones share means neither."""
    keys = [fold(spelling or "").lstrip("0") for spelling in spellings]
    uses = Counter(keys)
    return {key: number if uses[key] == 1 else NO_ZONE for number, key in enumerate(keys)}


def _other_form(code: str) -> str:
    """A local government code with its check digit if it has none, and without if it has."""
    if not code.isdecimal() or len(code) not in (_CODE_DIGITS, _CODE_DIGITS + 1):
        return code
    if len(code) > _CODE_DIGITS:
        return code[:_CODE_DIGITS]
    weighted_sum = sum(int(digit) * weight for digit, weight in zip(code, _CHECK_WEIGHTS, strict=True))
    check_digit = (11 - weighted_sum % 11) % 10
    return f"{code}{check_digit}"
