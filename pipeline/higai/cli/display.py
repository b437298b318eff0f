"""Tables, notices and progress on the terminal. Users' text is never read as markup."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from higai.formatting import number

# Set by programs that run higai and draw their own progress bar.
_PROGRESS_VARIABLE = "HIGAI_PROGRESS"


def print_table(headings: Sequence[str], rows: Iterable[Sequence[Any]], title: str = "", digits: int = 4) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_header=any(headings))
    for index, heading in enumerate(headings):
        numeric = any(isinstance(row[index], int | float) for row in rows)
        table.add_column(heading, justify="right" if numeric else "left", no_wrap=numeric, overflow="fold")
    for row in rows:
        table.add_row(*(number(cell, digits) if isinstance(cell, int | float) else str(cell or "") for cell in row))
    console = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 200)
    if title:
        console.print(title, style="bold")
    with console.capture() as capture:
        console.print(table)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()))


def print_notice(level: str, subject: str, message: str, count: int | None = None, examples: str | None = None) -> None:
    detail = f" [{count:,}" + (f", such as {examples}]" if examples else "]") if count else ""
    print(f"{level.capitalize()}: {subject}: {message}{detail}")


def print_notices(notices: Iterable[Any], scope: str = "") -> None:
    for notice in notices:
        level = "warning" if notice.warning else "note"
        print_notice(level, notice.subject + scope, notice.message, notice.count, ", ".join(notice.examples))


@contextmanager
def progress_display() -> Iterator[Callable[[str, int, int | None], None]]:
    if os.environ.get(_PROGRESS_VARIABLE) == "json":
        yield lambda stage, done, total: print(
            json.dumps({"stage": stage, "done": done, "total": total}), file=sys.stderr, flush=True
        )
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda stage, done, total: bar.update(
            task, description=stage, completed=done, total=total or done + 1, refresh=True
        )
