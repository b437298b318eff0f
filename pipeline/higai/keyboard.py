"""What a Japanese keyboard or a word processor types in place of ASCII."""

import re
import unicodedata

from higai_layers.messages import Message, Text

WIDE = re.compile("[\uff01-\uff5e\u3000“”‘’−―‐]")
_PLAIN = {"“": '"', "”": '"', "‘": "'", "’": "'", "−": "-", "―": "-", "‐": "-"}


def wide_characters(text: str) -> Message | None:
    """The remedy, if settings or arguments hold any.

    >>> print(wide_characters("pl ＝ ０"))
    Type half-width characters: ＝ → =, ０ → 0.
    """
    changes: list[Text] = []
    for wide in dict.fromkeys(WIDE.findall(text)):
        plain = _PLAIN.get(wide, unicodedata.normalize("NFKC", wide))
        is_space = plain == " "
        changes.append(Message("wide.space", "a full-width space → a space") if is_space else f"{wide} → {plain}")
    return Message("wide.remedy", "Type half-width characters: {changes}.", changes=changes) if changes else None
