"""Amounts of money in units that keep them short."""

from typing import NamedTuple

from higai.language import Language
from higai_layers.messages import Message, Text, phrase

# A unit is used once the greatest amount is this many of it.
_FEWEST_UNITS = 3


class MoneyScale(NamedTuple):
    """An amount over `divisor` is in `unit`."""

    divisor: float
    unit: str


def money_scale(peak: float, t: Language, currency: str = "yen") -> MoneyScale:
    """The scale for amounts up to `peak`.

    >>> money_scale(4e8, Language("en"))
    MoneyScale(divisor=1000000.0, unit='million yen')
    >>> money_scale(4e8, Language("ja"))
    MoneyScale(divisor=100000000.0, unit='億円')
    """
    name: Text = phrase("yen") if currency == "yen" else currency
    for divisor, unit in _large_units(name, t).items():
        if peak >= _FEWEST_UNITS * divisor:
            return MoneyScale(divisor, t.render(unit))
    return MoneyScale(1.0, t.render(name))


def _large_units(currency: Text, t: Language) -> dict[float, Message]:
    """The largest first. Japanese counts in powers of ten thousand."""
    if t.japanese:
        return {
            1e8: phrase("hundred million {currency}", currency=currency),
            1e4: phrase("ten thousand {currency}", currency=currency),
        }
    return {
        1e9: phrase("billion {currency}", currency=currency),
        1e6: phrase("million {currency}", currency=currency),
    }


def per_year(unit: str, t: Language) -> str:
    return t("{unit} a year", unit=unit)
