"""Where a layer comes from, and what a run lends to the readers."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from higai_layers.accounts import Account
from higai_layers.crs import Extent
from higai_layers.notices import Notices


@dataclass(frozen=True)
class Source:
    """A file, or `data` in memory, with the user's overrides."""

    label: str
    path: Path | None = None
    data: Any = None
    layer: str | None = None
    crs: Any = None
    encoding: str | None = None
    # For tables: the coordinate columns, or the one of WKT; and how angles are written.
    coordinates: tuple[str, ...] = ()
    angles: str | None = None
    # For tables: the values that will be selected, by column.
    where: Mapping[str, Sequence[object]] = field(default_factory=dict)
    # The key or flag that named it, for the reconciliation.
    use: str = ""


@dataclass
class ReadContext:
    """Shared by the readers of one run. `extent` is the study area, which settles doubts about coordinates."""

    notices: Notices = field(default_factory=Notices)
    extent: Extent | None = None
    # Every file that was read.
    files: list[Path] = field(default_factory=list)
    accounts: list[Account] = field(default_factory=list)
    _scratch: list[tempfile.TemporaryDirectory[str]] = field(default_factory=list)

    def keep(self, account: Account, use: str) -> None:
        """Have the account of a source that has been opened appear in the reconciliation."""
        account.use = use
        self.accounts.append(account)

    def scratch_folder(self) -> Path:
        """A new folder, which lasts as long as this context."""
        folder = tempfile.TemporaryDirectory(prefix="higai-", ignore_cleanup_errors=True)
        self._scratch.append(folder)
        return Path(folder.name)

    def __enter__(self) -> "ReadContext":
        return self

    def __exit__(self, *exception: object) -> None:
        for folder in self._scratch:
            folder.cleanup()
