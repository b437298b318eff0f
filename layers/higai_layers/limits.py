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
PIECES_PER_BATCH = 100_000_000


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
