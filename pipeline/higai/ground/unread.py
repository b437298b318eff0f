"""The accounts of logs and records, which come as many files, and of which one may fail without stopping the rest."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from higai_layers.accounts import Account, Fate, Share


def unread_file(path: Path) -> Account:
    """A file whose rows could not even be counted stands as one."""
    return Account(path.name, row_count=1)


def abandon(account: Account) -> None:
    """The file has a fault, so all of it that was data is unassessed."""
    account.shares.pop(Fate.USED, None)
    account.set(Fate.UNASSESSED, Share(account.unaccounted))


def tell_apart(accounts: Mapping[Path, Account]) -> None:
    """Files of one name go by as much of their paths as differs. Every survey has its own DATA/BED0001.XML."""
    untold = dict(accounts)
    longest = max((len(path.parts) for path in accounts), default=0)
    for part_count in range(1, longest):
        uses = Counter(path.parts[-part_count:] for path in untold)
        untold = {path: account for path, account in untold.items() if uses[path.parts[-part_count:]] > 1}
        for path, account in untold.items():
            account.source = Path(*path.parts[-part_count - 1 :]).as_posix()
