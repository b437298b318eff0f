"""Where a layer comes from, and what a run lends to the readers."""

import secrets
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from higai_layers.accounts import Account
from higai_layers.crs import Extent
from higai_layers.machine import MachineError, is_out_of_room, temporary_folder_fault, writing_temporary_files
from higai_layers.notices import Notices
from higai_layers.read.input_files import InputFiles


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
    files: InputFiles = field(default_factory=InputFiles)
    accounts: list[Account] = field(default_factory=list)
    _cleanup: ExitStack = field(default_factory=ExitStack)

    def keep(self, account: Account, use: str) -> None:
        """Have the account of a source that has been opened appear in the reconciliation."""
        account.use = use
        self.accounts.append(account)

    def scratch_folder(self) -> Path:
        """A new folder, which lasts as long as this context."""
        # Its removal is arranged first, so that Ctrl-C cannot come between the two.
        with writing_temporary_files():
            folder = Path(tempfile.gettempdir(), f"higai-{secrets.token_hex(6)}")
            self._cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
            folder.mkdir(mode=0o700)
        return folder

    def __enter__(self) -> "ReadContext":
        self._cleanup.enter_context(self.files.watching())
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with self._cleanup:
            if isinstance(error, Exception) and not isinstance(error, MachineError):
                self._raise_true_cause(error)

    def _raise_true_cause(self, error: Exception) -> None:
        # Writers of results explain their own failures, so this was a reader's copy in a scratch folder.
        if isinstance(error, OSError) and is_out_of_room(error):
            raise temporary_folder_fault(error) from None
        # A file that changes under its reader can look damaged in any way.
        self.files.require_unchanged()
