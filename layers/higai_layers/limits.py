"""Sizes past which input is refused at once. docs/inputs.md and docs/layers.md list them."""

from higai_layers.errors import InputError
from higai_layers.messages import Message, Text

TABLE_BYTES = 2 * 1024**3
XML_BYTES = 512 * 1024**2
XML_TAGS = 2_000_000
# KML and CityGML. XML_TAGS holds for each of their features.
STREAMED_XML_BYTES = 4 * 1024**3
ARCHIVE_BYTES = 20 * 1024**3
ARCHIVE_MEMBERS = 10_000
# Padded dBASE files pack about 100-fold; deflate tops out near 1,030.
ARCHIVE_RATIO = 500
ARCHIVE_RATIO_FROM_BYTES = 100 * 1024**2
RASTER_CELLS = 10**11
RASTER_BLOCK_CELLS = 250_000_000
MADE_CELLS = 20_000_000
# A batch with more pieces is worked through in several runs. One feature cannot be, so it may have more.
PIECES_AT_ONCE = 2_000_000
PIECES_PER_FEATURE = 5_000_000
# A zone or an area that is cut only to find its cells needs less memory for each.
PIECES_PER_OUTLINE = 10_000_000
# Of TOML, JSON, XML and geometry collections. Their parsers recurse, and some crash when the stack runs out.
NESTING_LEVELS = 100
# A sheet's rows times its filled columns. One that is not mostly blank may have more.
SHEET_CELLS = 50_000_000
SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
# A text that is stored once counts for each cell that shows it.
WORKBOOK_CHARACTERS = 250_000_000
XLS_CELLS = 20_000_000


def refuse_over(size: float, limit: float, place: Text, unit: Message, remedy: Message) -> None:
    """`unit` is a plural noun, such as "cells", and `remedy` is whole sentences."""
    if size > limit:
        fault = Message(
            "limit.exceeded",
            "{place}: {size:,.0f} {unit} is over the limit of {limit:,.0f}. {remedy}",
            place=place,
            size=size,
            unit=unit,
            limit=limit,
            remedy=remedy,
        )
        raise InputError(fault)
