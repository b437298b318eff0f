"""Which files in a folder are higai's, and the one way in which new files replace them: all at once, or not at all."""

import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from higai.results.names import SUMMARY_COLUMNS
from higai.results.provenance import recognise, results_in
from higai_layers.write.staging import publish, require_free, require_replaceable, staging

SUMMARY_FILE = "summary.csv"
REPORT_PAGE = "report.html"
REPORT_WORKBOOK = "report.xlsx"
REPORT_FILES = (REPORT_PAGE, REPORT_WORKBOOK)


@contextmanager
def _publishing(
    folder: Path,
    names: Sequence[str],
    inputs: Sequence[Path],
    is_ours: Callable[[Path], bool],
    outdated: Callable[[], Iterable[Path]],
) -> Iterator[Path]:
    """A place to write the named files. If all goes well they replace ours, and what they outdate moves aside."""

    def stale() -> list[Path]:
        # An earlier output that is now an input stays where the settings look for it.
        staying = [*inputs, *(folder / name for name in names)]
        return [path for path in outdated() if not _is_among(path, staying)]

    with staging(folder) as staged:
        # First, since a file that is open may be unreadable, and would pass for someone else's.
        require_free(folder, names, stale())
        require_replaceable(folder, names, is_ours, inputs)
        yield staged
        publish(staged, folder, names, stale())


def _is_among(path: Path, others: Iterable[Path]) -> bool:
    return any(other.exists() and path.samefile(other) for other in others)


def publishing_run(folder: Path, names: Sequence[str], inputs: Sequence[Path]) -> AbstractContextManager[Path]:
    """For an assessment's files, which outdate all earlier results and their report."""

    def outdated() -> list[Path]:
        results = [file.path for file in results_in(folder)]
        reports = [folder / name for name in REPORT_FILES if _bears_our_mark(folder / name)]
        return results + reports

    return _publishing(folder, names, inputs, _bears_our_mark, outdated)


def publishing_report(folder: Path) -> AbstractContextManager[Path]:
    """For the report on results that are already there."""
    return _publishing(folder, REPORT_FILES, [], _bears_our_mark, outdated=list)


def require_report_closed(folder: Path) -> None:
    """To call before the report is composed."""
    require_free(folder, REPORT_FILES)


def require_listed_closed(folder: Path | None, command: str) -> None:
    """To call before computing what `publish_listed` will get: it replaces or moves all of the earlier files."""
    if folder is None:
        return
    # `publish_listed` reports a folder that cannot be used.
    with suppress(OSError):
        names = _listed_names(_index_file(folder, command))
        require_free(folder, [path.name for path in sorted(folder.iterdir()) if path.name in names])


def _index_file(folder: Path, command: str) -> Path:
    return folder / f".higai-{command}"


def _listed_names(index: Path) -> list[str]:
    return index.read_text(encoding="utf-8").splitlines() if index.is_file() else []


def publish_listed(folder: Path, command: str, files: Mapping[str, bytes], inputs: Sequence[Path]) -> None:
    """For files that can bear no mark, such as CSV. A hidden list says which files here are that command's."""
    index = _index_file(folder, command)
    earlier_names = _listed_names(index)

    def is_ours(path: Path) -> bool:
        return path == index or path.name in earlier_names

    def outdated() -> list[Path]:
        return [path for path in folder.iterdir() if path.name in earlier_names and path.name not in files]

    with _publishing(folder, [index.name, *files], inputs, is_ours, outdated) as staged:
        for name, data in files.items():
            (staged / name).write_bytes(data)
        still_ours = [path.name for path in outdated() if _is_among(path, inputs)]
        (staged / index.name).write_bytes("\n".join([*files, *still_ours]).encode())


def _bears_our_mark(path: Path) -> bool:
    if not path.is_file():
        return False
    if path.name == SUMMARY_FILE:
        with path.open("rb") as file:
            return ",".join(SUMMARY_COLUMNS).encode() in file.readline(200)
    if path.suffix == ".html":
        with path.open("rb") as file:
            return b'<meta name="generator" content="higai">' in file.read(300)
    if path.suffix == ".xlsx":
        return _is_our_workbook(path)
    return recognise(path) is not None


def _is_our_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
            return b">higai</dc:creator>" in properties.read(10_000)
    except (zipfile.BadZipFile, KeyError):
        return False
