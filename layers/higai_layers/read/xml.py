"""XML with no entities, no outside references and a limit on size."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from higai_layers import limits
from higai_layers.errors import InputError
from higai_layers.read.text import decode, read_bytes


def read_xml(path: Path, encoding: str | None = None) -> Element:
    """The root element. The encoding is detected, as files often declare one and hold another."""
    text = decode(read_bytes(path, limits.XML_BYTES), path.name, encoding)
    limits.refuse_over(text.count("<"), limits.XML_TAGS, path.name, "tags", "Check that this is the right file.")
    try:
        return fromstring(re.sub(r"\A\s*<\?xml[^>]*\?>", "", text))
    except DefusedXmlException:
        raise InputError(f"{path.name}: the XML defines entities, which are never expanded. Remove them.") from None
    except ParseError as error:
        raise InputError(f"{path.name}: not well-formed XML ({error}). If it was cut short, copy it again.") from None
