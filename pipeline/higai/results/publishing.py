"""Which files in a results folder are higai's, and the swap of old results for new."""

import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from higai.results.provenance import read_stamp, results_in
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


def listed_outputs(folder: Path, command: str, contents: Mapping[str, bytes], inputs: Sequence[Path]) -> None:
    """Replace a command's files all at once. A hidden list says which files here are that command's."""
    listing = folder / f".higai-{command}"
    earlier = listing.read_text(encoding="utf-8").splitlines() if listing.is_file() else []
    with staging(folder) as staged:
        require_replaceable(folder, list(contents), lambda path: path.name in earlier, inputs)
        left = [path for path in folder.iterdir() if path.name in earlier and path.name not in contents]
        # An earlier output that is now an input stays where the settings look for it.
        stale = [path for path in left if not any(path.samefile(other) for other in inputs)]
        names = [*contents, *(path.name for path in left if path not in stale)]
        for name, data in {**contents, listing.name: "\n".join(names).encode()}.items():
            (staged / name).write_bytes(data)
        publish(staged, folder, [listing.name, *contents], stale)
