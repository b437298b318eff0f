"""The `reconciliation` table: where each input's rows went."""

from collections.abc import Iterable

import pyarrow as pa

from higai_layers.accounts import Account
from higai_layers.characters import encodable
from higai_layers.messages import Message
from higai_layers.notices import Notices

RECONCILIATION = "reconciliation"
_SCHEMA = pa.schema(
    {
        "source": pa.string(),
        "fate": pa.string(),
        "rows": pa.int64(),
        "quantity": pa.float64(),
        "examples": pa.string(),
        "use": pa.string(),
    }
)


def reconciliation_table(accounts: Iterable[Account], settings_file: str = "") -> pa.Table:
    """Every use that `settings_file` names goes by its keys alone."""
    rows = []
    for account in accounts:
        for fate, share in account.balanced():
            row = {
                "source": account.source,
                "fate": str(fate),
                "rows": share.count,
                "quantity": share.quantity,
                "examples": ", ".join(share.examples) or None,
                "use": account.use.removeprefix(f"{settings_file}, ") or None,
            }
            rows.append(encodable(row))
    return pa.Table.from_pylist(rows, _SCHEMA)


def note_unaccounted(accounts: Iterable[Account], notices: Notices) -> None:
    for account in accounts:
        if account.unaccounted:
            message = Message(
                "reconciliation.unaccounted",
                "The file has {row_count:,} rows, but the fates of {claimed:,} are known. That is a fault in higai: "
                "check the totals against the file.",
                row_count=account.row_count,
                claimed=(account.row_count or 0) - account.unaccounted,
            )
            notices.add(account.source, "unaccounted", message, warning=True)
