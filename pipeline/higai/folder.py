"""Which files in a results folder are higai's, and the swap of old results for new."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from higai.provenance import read_stamp, results_in
from higai_layers.write.staging import publish, require_replaceable, staging

SUMMARY = "summary.csv"
REPORTS = ("report.html", "report.xlsx")
_SUMMARY_HEADER = b"scenario,asset,unit,quantity,unassessed,damage"


def is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    if path.name == SUMMARY:
        with path.open("rb") as file:
            return _SUMMARY_HEADER in file.readline(200)
    if path.suffix == ".html":
        with path.open("rb") as file:
            return b'<meta name="generator" content="higai">' in file.read(300)
    if path.suffix == ".xlsx":
        with (
            suppress(zipfile.BadZipFile, KeyError),
            zipfile.ZipFile(path) as book,
            book.open("docProps/core.xml") as core,
        ):
            return b">higai</dc:creator>" in core.read(10_000)
    return read_stamp(path) is not None


@contextmanager
def new_results(folder: Path, names: Sequence[str], inputs: Sequence[Path]) -> Iterator[Path]:
    """A place to write the named files. They replace the folder's results only if all goes well."""
    with staging(folder) as staged:
        require_replaceable(folder, names, is_ours, inputs)
        yield staged
        replaced = [folder / name for name in names if (folder / name).exists()]
        earlier = [*results_in(folder), *filter(is_ours, (folder / name for name in REPORTS))]
        stale = [path for path in earlier if not any(path.samefile(other) for other in (*replaced, *inputs))]
        publish(staged, folder, names, stale)
