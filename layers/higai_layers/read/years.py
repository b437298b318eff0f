"""Years and dates as Japanese offices write them: 1970, S45, 昭和45年度, 令和元年, S45.4.1."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from higai_layers.arrays import Bools, Floats
from higai_layers.read.names import fold
from higai_layers.read.numbers import Column, categories, to_numbers

# A number outside these is not taken for a year: 45 could be of any era, and 9999 means "unknown".
EARLIEST_YEAR = 1000
LATEST_YEAR = 2200
# A year, a year and month, or a year, month and day.
Date = tuple[int, ...]


class _Era(NamedTuple):
    first_year: int
    last_year: int


_ERAS = {
    ("明治", "明", "m"): _Era(1868, 1912),
    ("大正", "大", "t"): _Era(1912, 1926),
    ("昭和", "昭", "s"): _Era(1926, 1989),
    ("平成", "平", "h"): _Era(1989, 2019),
    ("令和", "令", "r"): _Era(2019, LATEST_YEAR),
}
_ERA_OF_NAME = {name: era for names, era in _ERAS.items() for name in names}
_ERA = rf"(?P<era>{'|'.join(_ERA_OF_NAME)})\.?"
_MONTH_AND_DAY = r"(?:年度?|[年./-](?P<month>\d\d?)(?:月|[月./-](?P<day>\d\d?)日?)?)?"
_TIME = r"(?:t?\d\d:\d\d[\d:.+z-]*)?"
_FORMS = (
    re.compile(rf"{_ERA}(?P<year>\d\d?){_MONTH_AND_DAY}"),
    re.compile(rf"{_ERA}(?P<year>\d\d)(?P<month>\d\d)(?P<day>\d\d)"),
    re.compile(rf"(?:西暦)?(?P<year>\d{{4}}){_MONTH_AND_DAY}{_TIME}"),
    re.compile(r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)"),
)
# As in 昭和45年(1970年) and 1970(昭和45)年.
_STATED_TWICE = re.compile(r"(?P<before>[^()]+)\((?P<bracketed>[^()]+)\)(?P<after>[^()]*)")
_KANJI_DIGITS = str.maketrans("〇一二三四五六七八九元", "01234567891")
_KANJI_TENS = re.compile(r"(?P<tens>\d)?十(?P<units>\d)?")
_JAPANESE_NAME_OF_A_YEAR = re.compile("(?<!経過)(?<!耐用)(?<!築)年(?![数齢間額])|建築年(?!数)|西暦|和暦")
_WORDS_FOR_A_YEAR = {"year", "yr", "nendo", "nen", "date", "yearbuilt", "built"}
_WORD = re.compile("[A-Z]?[a-z]+|[A-Z]+")


def names_a_year(name: str) -> bool:
    """Whether a heading speaks of a point in time, and not of a span of years.

    >>> [names_a_year(name) for name in ("竣工年度", "year_built", "経過年数", "age_years")]
    [True, True, False, False]
    """
    words = {word.lower() for word in _WORD.findall(name)}
    if "per" in words:
        return False
    return bool(words & _WORDS_FOR_A_YEAR or _JAPANESE_NAME_OF_A_YEAR.search(name))


def read_date(value: object) -> Date:
    """As much of a date as the value states; nothing if it is no year or date.

    >>> read_date("令和元年"), read_date("Ｓ４５．４．１"), read_date(45), read_date("S70")
    ((2019,), (1970, 4, 1), (), ())
    """
    if isinstance(value, datetime.date):
        return value.year, value.month, value.day
    text = fold(value).translate(_KANJI_DIGITS).removesuffix(".0")
    text = _KANJI_TENS.sub(_as_digits, text)
    twice = _STATED_TWICE.fullmatch(text)
    if twice is None:
        return _date_in(text)
    outer = _date_in(twice["before"] + twice["after"])
    inner = _date_in(twice["bracketed"])
    return outer if outer[:1] == inner[:1] else ()


def _as_digits(found: re.Match[str]) -> str:
    return (found["tens"] or "1") + (found["units"] or "0")


def _date_in(text: str) -> Date:
    for form in _FORMS:
        found = form.fullmatch(text)
        if found:
            return _checked_date(found.groupdict())
    return ()


def _checked_date(parts: dict[str, str]) -> Date:
    year = int(parts["year"])
    first_year = EARLIEST_YEAR
    last_year = LATEST_YEAR
    if "era" in parts:
        first_year, last_year = _ERA_OF_NAME[parts["era"]]
        year += first_year - 1
    month_and_day = [int(parts[name]) for name in ("month", "day") if parts[name]]
    is_in_calendar = all(1 <= part <= most for part, most in zip(month_and_day, (12, 31), strict=False))
    if is_in_calendar and first_year <= year <= last_year:
        return year, *month_and_day
    return ()


def to_years(column: Column, affixes: Sequence[str] = ()) -> tuple[Floats, Bools]:
    """As `to_numbers`, but an era year or a date gives its Western year. The caller judges plain numbers."""
    spellings, index = categories(column)
    numbers, unreadable = to_numbers(spellings, affixes)
    dates = [read_date(value) for value in spellings.to_pylist()]
    years = np.array([date[0] if date else np.nan for date in dates], dtype=float)
    is_date = np.isfinite(years)
    return np.where(is_date, years, numbers)[index], (unreadable & ~is_date)[index]
