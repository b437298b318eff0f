"""XML with no entities, no outside references and a limit on size."""

import re
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from higai_layers import limits
from higai_layers.errors import InputError
from higai_layers.messages import listing
from higai_layers.notices import Notices
from higai_layers.read.text import decode, read_bytes

_UNCLOSED_LEAF = re.compile(r"<([^\s<>/!?]+)>([^<]*)(?=</(?!\1\s*>))")


def read_xml(path: Path, notices: Notices | None = None) -> Element:
    """The root element. The encoding is detected, as files often declare one and hold another.

    With `notices`, an element whose end tag is missing just before its parent's is closed there. Blanking
    names out of public files leaves such faults, and there is only one way to mend them.
    """
    text = decode(read_bytes(path, limits.XML_BYTES), path.name)
    limits.refuse_over(text.count("<"), limits.XML_TAGS, path.name, "tags", "Check that this is the right file.")
    text = re.sub(r"\A\s*<\?xml[^>]*\?>", "", text)
    try:
        return fromstring(text)
    except DefusedXmlException:
        raise InputError(f"{path.name}: the XML defines entities, which are never expanded. Remove them.") from None
    except ParseError as error:
        if notices is not None and (unclosed := _UNCLOSED_LEAF.findall(text)):
            with suppress(ParseError):
                root = fromstring(_UNCLOSED_LEAF.sub(r"<\1>\2</\1>", text))
                message = f"The XML lacked the end tag of {listing(dict(unclosed))}, which was supplied."
                notices.add("logs", "repaired", message, count=1, examples=[path.name])
                return root
        raise InputError(f"{path.name}: not well-formed XML ({error}). If it was cut short, copy it again.") from None
