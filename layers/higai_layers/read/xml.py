"""XML with no entities, no outside references and a limit on size."""

import re
from itertools import chain
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from higai_layers import limits
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing
from higai_layers.nesting import too_deep
from higai_layers.notices import Notices
from higai_layers.read.text import decode, read_bytes

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
# A start tag and its text, followed by the end tag of another element.
_UNCLOSED_LEAF = re.compile(r"<(?P<tag>[^\s<>/!?]+)>(?P<text>[^<]*)(?=</(?!(?P=tag)\s*>))")
_CLOSED_LEAF = r"<\g<tag>>\g<text></\g<tag>>"
ENTITIES = Message("xml.entities", "the XML defines entities, which are never expanded. Remove them.")
TAGS = Message("xml.tags", "tags")
TOO_LARGE = Message("xml.too_large", "Check that this is the right file.")


def malformed(error: ParseError) -> Message:
    return Message("xml.malformed", "not well-formed XML ({error}). If it was cut short, copy it again.", error=error)


def read_xml(path: Path, notices: Notices | None = None, subject: str | None = None) -> Element:
    """The root element. The encoding is detected, as files often declare one and hold another.

    With `notices`, an element whose end tag is missing just before its parent's is closed there. Blanking
    names out of public files leaves such faults, and there is only one way to mend them. `subject` heads that
    notice, so that many files can share one; by default it is the file's name.
    """
    root = _parsed(path, notices, subject)
    level = [root]
    for _ in range(limits.NESTING_LEVELS):
        level = list(chain.from_iterable(level))
    if level:
        raise InputError(at(path.name, too_deep()))
    return root


def _parsed(path: Path, notices: Notices | None, subject: str | None) -> Element:
    text = _read_without_declaration(path)
    try:
        return fromstring(text)
    except DefusedXmlException:
        fault = ENTITIES
    except ParseError as error:
        fault = malformed(error)
        if notices is not None:
            root = _with_leaves_closed(text, path.name, notices, subject or path.name)
            if root is not None:
                return root
    raise InputError(at(path.name, fault))


def _read_without_declaration(path: Path) -> str:
    text = decode(read_bytes(path, limits.XML_BYTES), path.name)
    limits.refuse_over(text.count("<"), limits.XML_TAGS, path.name, TAGS, TOO_LARGE)
    return _DECLARATION.sub("", text)


def _with_leaves_closed(text: str, file_name: str, notices: Notices, subject: str) -> Element | None:
    """The root element, if missing end tags are the only fault."""
    tags = [leaf["tag"] for leaf in _UNCLOSED_LEAF.finditer(text)]
    if not tags:
        return None
    try:
        root = fromstring(_UNCLOSED_LEAF.sub(_CLOSED_LEAF, text))
    except ParseError:
        return None
    distinct_tags = dict.fromkeys(tags)
    message = Message(
        "xml.end_tags_supplied",
        "The XML lacked the end tag of {tags}, which was supplied.",
        tags=listing(distinct_tags),
    )
    notices.add(subject, "repaired", message, count=1, examples=[file_name])
    return root
