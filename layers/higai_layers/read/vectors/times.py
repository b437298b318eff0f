"""Times as the file has them. Left to itself, GDAL gives a zone to times that have none, and drops that of others."""

import pyarrow as pa
import pyarrow.compute as pc

_ZONE = r"(?P<zone>Z|[+-]\d\d:\d\d)?$"


def time_type(texts: pa.ChunkedArray) -> pa.DataType:
    """The type that holds all these ISO times unchanged: text, unless they share one zone or all have none.

    >>> print(time_type(pa.chunked_array([["2020-01-02T03:04:05+09:00", None]])))
    timestamp[ms, tz=+09:00]
    """
    endings = pc.unique(pc.utf8_slice_codeunits(texts.drop_null(), -len("+09:00")))
    zones = pc.unique(pc.struct_field(pc.extract_regex(endings, _ZONE), "zone")).to_pylist()
    if len(zones) > 1:
        return pa.string()
    zone = zones[0].replace("Z", "UTC") if zones else ""
    shared_type = pa.timestamp("ms", zone or None)
    try:
        texts.cast(shared_type)
    except pa.ArrowInvalid:
        return pa.string()
    return shared_type


def with_own_times(table: pa.Table) -> pa.Table:
    """A table that pyogrio read with `datetime_as_string`, with its times as times again."""
    for position, field in enumerate(table.schema):
        if (field.metadata or {}).get(b"GDAL:OGR:type") == b"DateTime":
            texts = table.column(position)
            table = table.set_column(position, field.name, texts.cast(time_type(texts)))
    return table
