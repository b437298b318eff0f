"""CSV that Excel opens rightly, and small files replaced atomically."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from higai_layers.errors import InputError
from higai_layers.messages import Message
from higai_layers.write.open_files import require_closed
from higai_layers.write.permissions import draft_folder, give_plain_mode

# The start of a text that a spreadsheet would run as a formula.
_FORMULA_START = r"^(?=[=+\-@\t\r])"


def csv_bytes(frame: Any) -> bytes:
    """A DataFrame as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    import pandas as pd

    safe = frame.apply(_defused_unless_numeric)
    safe.columns = _defused(pd.Series(frame.columns))
    text = safe.to_csv(index=False, lineterminator="\n", float_format="%.12g")
    # Without the mark, Japanese Excel reads UTF-8 as CP932.
    encoding = "ascii" if text.isascii() else "utf-8-sig"
    return text.encode(encoding)


def _defused_unless_numeric(column: Any) -> Any:
    from pandas.api.types import is_numeric_dtype

    return column if is_numeric_dtype(column) else _defused(column)


def _defused(texts: Any) -> Any:
    return texts.astype("string").str.replace(_FORMULA_START, "'", regex=True)


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to, which takes the target's place only once it is complete."""
    require_closed([target])
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft_folder(target.parent) as folder:
            draft = folder / target.name
            yield draft
            give_plain_mode(draft)
            flush_to_disk(draft)
            draft.replace(target)
    except OSError as error:
        fault = Message(
            "write.file_failed",
            "{file}: cannot be written ({error}). "
            "Check the folder and the free space, and close the file in other programs.",
            file=target,
            error=error.strerror or error,
        )
        raise InputError(fault) from None
