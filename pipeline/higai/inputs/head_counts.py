"""Whether a column or a band holds numbers of people."""

import re

from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.names import fold

_OTHER_UNIT = re.compile(r"[百千万]人|1,?000人|thousands?|%|世帯|.*(/|per)(sq\.?)?(km2?|ha|m2|平方.*)|.*km-2")
_OTHER_NAME = re.compile(
    r"密度|density|(pop|_)dens?$|割合|率$|構成比|(km2|ha)(あ|当)たり|per_?(km2|ha$)|世帯数?$|^setai$|households$"
)


def note_other_amount(name: str, unit: str | None, label: str, notices: Notices) -> None:
    if unit and _OTHER_UNIT.fullmatch(unit):
        message = Message(
            "people.unit",
            "{column!r} is given in {unit}, but was read as a number of people. Give a column of head counts.",
            column=name or label,
            unit=unit,
        )
    elif _OTHER_NAME.search(fold(name).partition("(")[0]):
        message = Message(
            "people.named_for_another",
            "{name!r} is named for a density, a share or households, but was read as a number of people. "
            "Give head counts.",
            name=name,
        )
    else:
        return
    notices.add(label, "unlikely", message, warning=True)
