"""CSV that Excel opens rightly, and small files replaced atomically."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from higai_layers.errors import InputError


def csv_bytes(frame: Any) -> bytes:
    """A DataFrame as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    import pandas as pd

    def defused(texts: Any) -> Any:
        return texts.astype("string").str.replace(r"^(?=[=+\-@\t\r])", "'", regex=True)

    safe = frame.apply(lambda column: column if pd.api.types.is_numeric_dtype(column) else defused(column))
    safe.columns = defused(pd.Series(frame.columns))
    text = safe.to_csv(index=False, lineterminator="\n", float_format="%.12g")
    # Without the mark, Japanese Excel reads UTF-8 as CP932.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to, which takes the target's place only once it is complete."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".higai-", dir=target.parent) as folder:
            draft = Path(folder) / target.name
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror or error}). "
            "Check the folder and the free space, and close the file in other programs."
        ) from None
