"""CSV that Excel opens rightly, and small files replaced atomically."""

import io
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from higai_layers.machine import WRITE_ERRORS, system_fault, writing_temporary_files
from higai_layers.messages import Message
from higai_layers.stopping import stop_if_asked
from higai_layers.write.folders import missing_folders, remove_if_empty
from higai_layers.write.open_files import require_closed
from higai_layers.write.permissions import give_plain_mode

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
    new_folders = missing_folders(target.parent)
    # Not a TemporaryDirectory: on Windows, a file that is made in one stays private to its owner.
    scratch = target.parent / f".higai-{secrets.token_hex(4)}"
    try:
        scratch.mkdir(parents=True)
        draft = scratch / target.name
        yield draft
        give_plain_mode(draft)
        flush_to_disk(draft)
        stop_if_asked()
        draft.replace(target)
    except WRITE_ERRORS as error:
        fault = Message("write.file_not_written", "{file}: cannot be written.", file=target)
        raise system_fault(error, fault, scratch) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        remove_if_empty(new_folders)


def save_workbook(book: Any, path: Path) -> None:
    """openpyxl passes each sheet through the temporary folder, whose faults are not those of `path`."""
    packed = io.BytesIO()
    with writing_temporary_files():
        book.save(packed)
    path.write_bytes(packed.getbuffer())
