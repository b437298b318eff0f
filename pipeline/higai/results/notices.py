"""The `notices` layer. Each message is stored in both languages, and as the id and parameters that translate it."""

import json
from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from higai.language import JAPANESE
from higai.recognition import recognise
from higai_layers.characters import encodable
from higai_layers.messages import Message
from higai_layers.nesting import require_shallow_json
from higai_layers.notices import Notice, Notices

NOTICE_SCHEMA = pa.schema(
    {
        "level": pa.string(),
        "subject": pa.string(),
        "kind": pa.string(),
        "message": pa.string(),
        "count": pa.int64(),
        "examples": pa.string(),
        "message_id": pa.string(),
        "parameters": pa.string(),
        "message_ja": pa.string(),
    }
)


def notice_table(notices: Iterable[Notice]) -> pa.Table:
    """Warnings first; within each level by subject, so that the order does not depend on batches."""
    ordered = sorted(notices, key=lambda each: (not each.warning, each.subject, each.kind, str(each.message)))
    return pa.Table.from_pylist([encodable(_row(notice)) for notice in ordered], NOTICE_SCHEMA)


def _row(notice: Notice) -> dict[str, object]:
    return {
        "level": "warning" if notice.warning else "note",
        "subject": notice.subject,
        "kind": notice.kind,
        "message": str(notice.message),
        "count": notice.count,
        "examples": ", ".join(notice.examples) or None,
        "message_id": notice.message.id,
        "parameters": json.dumps(notice.message.stored_parameters(), ensure_ascii=False),
        "message_ja": JAPANESE.render(notice.message),
    }


def stored_message(row: Any) -> Message:
    """The message of a row of that layer. The first release stored the English alone."""
    if not isinstance(row.message_id, str):
        return recognise(row.message)
    require_shallow_json(row.parameters.encode(), "notices")
    return Message.restored(row.message_id, row.message, json.loads(row.parameters))


def note_synthetic(subject: str, notices: Notices) -> None:
    message = Message("results.synthetic", "The inputs are synthetic: the results describe no real place.")
    notices.add(subject, "synthetic", message, warning=True)
