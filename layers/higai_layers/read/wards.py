"""The wards of designated cities in MLIT's municipal boundaries (N03), merged into their cities."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.names import matching_columns
from higai_layers.read.table import Table
from higai_layers.read.zones import code_texts

_CODE = "N03_007"
# The city is named in the first of these until 2023, and in the second from 2024.
_CITY_COLUMNS = ("N03_003", "N03_004")
# The prefecture and subprefecture, which a ward shares with its city.
_WIDER_COLUMNS = ("N03_001", "N03_002")
# A ward's code is its prefecture's and then 101 to 199. Tokyo's special wards (13) are municipalities themselves.
_WARD_CODE = re.compile(r"(?!13\d{3})\d{1,2}1(?!00)\d\d")
_CITY_NAME = r"^(.+?市)(?:.+区)?$"
# Up to here, the wards of a prefecture's first designated city run past the tens.
_FIRST_CITY_END = 130


def merge_wards(layer: Layer, code: str, name: str | None) -> tuple[Layer, dict[str, str]]:
    """The layer with each ward under its city's code and name, and the city's code by that of each ward."""
    code = _require_n03(layer, code)
    table = layer.whole([code, *matching_columns(layer.columns, _CITY_COLUMNS)]).table
    wards = _wards(table, code)
    prefecture = wards["code"].astype(int) // 1000
    lowest = wards.groupby([prefecture, "city"])["code"].transform("min")
    city_codes = dict(zip(wards["code"], map(city_code, lowest), strict=True))

    replacements = {code: city_codes}
    name = code if name is None else layer.name(name)
    if name != code and not matching_columns([name], _WIDER_COLUMNS):
        replacements[name] = dict(zip(wards["code"], wards["city"], strict=True))

    def read(size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        for batch in layer.read(size, None if columns is None else list({*columns, code})):
            yield Batch(_replaced(batch.table, code, replacements), batch.geometry)

    return replace(layer, read=read), city_codes


def city_code(lowest_ward: str) -> str:
    """The lowest ward's code with the last digit 0, even if the layer lacks the city's first wards.

    >>> [city_code(ward) for ward in ("01101", "14131", "14118", "22140")]
    ['01100', '14130', '14100', '22130']
    """
    prefecture = lowest_ward[:-3]
    ward = int(lowest_ward[-3:])
    city = 100 if ward < _FIRST_CITY_END else (ward - 1) // 10 * 10
    return f"{prefecture}{city}"


def _require_n03(layer: Layer, code: str) -> str:
    if not matching_columns(layer.columns, [_CODE]) or not matching_columns(layer.columns, _CITY_COLUMNS):
        fault = Message(
            "wards.not_n03",
            "`wards` is for MLIT's municipal boundaries (N03), with the columns N03_004 and N03_007. Remove it.",
        )
        raise InputError(at(layer.label, fault))
    if layer.name(code) != layer.name(_CODE):
        fault = Message("wards.other_code", '`wards` merges by municipal code. Set code = "N03_007".')
        raise InputError(at(layer.label, fault))
    return layer.name(code)


def _wards(table: Table, code: str) -> pd.DataFrame:
    """The code of each ward, and the name of its city."""
    codes = pd.Series(code_texts(table, code), dtype=object)
    city = pd.Series(None, index=codes.index, dtype=object)
    for column in matching_columns(table.names, _CITY_COLUMNS):
        names = pd.Series(table.texts(column), dtype=object).str.strip()
        city = city.where(city.notna(), names.str.extract(_CITY_NAME, expand=False))
    is_ward = codes.str.fullmatch(_WARD_CODE.pattern).to_numpy(dtype=bool)
    problem = Message(
        "wards.no_city", "{cell} is the code of a ward, but neither N03_003 nor N03_004 names its city. Fill it in."
    )
    table.refuse(is_ward & city.isna().to_numpy(), code, problem)
    return pd.DataFrame({"code": codes, "city": city})[is_ward].drop_duplicates("code")


def _replaced(table: Table, code: str, replacements: Mapping[str, Mapping[str, str]]) -> Table:
    """`replacements` holds, by column, the text for each ward's code."""
    codes = pd.Series(code_texts(table, code), dtype=object)
    for column, by_ward in replacements.items():
        if column in table.names:
            own = pd.Series(code_texts(table, column), dtype=object)
            texts = own.where(~codes.isin(list(by_ward)), codes.map(by_ward))
            table = table.with_column(column, texts.tolist())
    return table
