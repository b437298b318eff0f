"""Tables, notices and progress on the terminal. Users' text is never read as markup."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from higai.cli.speech import language_of, words
from higai.formatting import number
from higai.language import of_files
from higai_layers.messages import Message, Text, listing, phrase
from higai_layers.notices import Notice

# Set by programs that run higai and draw their own progress bar.
_PROGRESS_VARIABLE = "HIGAI_PROGRESS"
# Wide enough that a table in a file or a pipe is not folded.
_PIPED_WIDTH = 200


def say(*parts: Text, to_stderr: bool = False) -> None:
    """Print one line. Messages become words only here and in `print_table`."""
    stream = sys.stderr if to_stderr else sys.stdout
    print(*(words(part, stream) for part in parts), file=stream)


def note_language_of_files() -> None:
    """On a Japanese terminal, files are still English unless asked."""
    if language_of(sys.stdout) != of_files():
        say(phrase("It was written in English. For Japanese, add --lang ja or set HIGAI_LANG to ja."))


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float)


def _cell_text(cell: Any, digits: int) -> str:
    if _is_number(cell):
        return number(cell, digits)
    return words(cell if isinstance(cell, Message) else str(cell or ""), sys.stdout)


def print_table(headings: Sequence[Text], rows: Iterable[Sequence[Any]], title: Text = "", digits: int = 4) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_header=any(headings))
    for index, heading in enumerate(headings):
        holds_numbers = any(_is_number(row[index]) for row in rows)
        justify: Any = "right" if holds_numbers else "left"
        table.add_column(words(heading, sys.stdout), justify=justify, no_wrap=holds_numbers, overflow="fold")
    for row in rows:
        table.add_row(*(_cell_text(cell, digits) for cell in row))

    width = None if sys.stdout.isatty() else _PIPED_WIDTH
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    if title:
        console.print(words(title, sys.stdout), style="bold")
    with console.capture() as capture:
        console.print(table)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()))


def print_notices(notices: Iterable[Notice], scenarios: Sequence[str] = ()) -> None:
    """`scenarios` names those that the notices are about, unless they are about all."""
    for notice in notices:
        subject: Text = notice.subject
        if scenarios:
            subject = phrase("{subject} in {scenarios}", subject=subject, scenarios=list(scenarios))
        if notice.warning:
            line = phrase("Warning: {subject}: {message}", subject=subject, message=notice.message)
        else:
            line = phrase("Note: {subject}: {message}", subject=subject, message=notice.message)
        if not notice.count:
            say(line)
        elif notice.examples:
            say(line, phrase("[{count:,}, such as {examples}]", count=notice.count, examples=notice.examples))
        else:
            say(line, f"[{notice.count:,}]")


def print_stored_warnings(notices: Any, scenario_count: int = 1) -> None:
    """From the frame of a `notices` layer. With a `scenario` column, a warning that all share stands once."""
    from higai.results.notices import stored_message

    warnings = notices[notices["level"] == "warning"].fillna({"count": 0, "examples": ""})
    for _, same in warnings.groupby(["subject", "message", "count", "examples"], sort=False):
        row = same.iloc[0]
        examples = tuple(row["examples"].split(", ")) if row["examples"] else ()
        notice = Notice(row["subject"], row["kind"], stored_message(row), True, int(row["count"]), examples)
        is_shared = "scenario" not in same or len(same) == scenario_count
        print_notices([notice], [] if is_shared else list(same["scenario"]))


def print_reconciliation(reconciliation: Any) -> None:
    """From the frame of that table: a line for each source."""
    from higai.present.reconciliation import by_source, fate_label

    rows = []
    for each in by_source(reconciliation):
        fates = []
        for fate in each.fates.itertuples():
            fates.append(Message("fate.count", "{count:,} {fate}", count=fate.rows, fate=fate_label(fate.fate)))
        rows.append([each.source, each.use_label, int(each.fates["rows"].sum()), listing(fates)])
    if rows:
        print_table([phrase("File"), phrase("Used as"), phrase("Rows"), phrase("Reconciliation")], rows)


def _print_progress_as_json(stage: Message, done: int, total: int | None) -> None:
    print(json.dumps({"stage": words(stage, sys.stderr), "done": done, "total": total}), file=sys.stderr, flush=True)


@contextmanager
def progress_display() -> Iterator[Callable[[Message, int, int | None], None]]:
    """Gives a function to call with the stage, the work done, and the work in all if that is known."""
    if os.environ.get(_PROGRESS_VARIABLE) == "json":
        yield _print_progress_as_json
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    if not console.is_terminal:
        # Older versions of rich print a blank line even for a disabled bar.
        yield lambda stage, done, total: None
        return
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(words(phrase("Starting"), sys.stderr), total=None)

        def update(stage: Message, done: int, total: int | None) -> None:
            bar.update(
                task, description=words(stage, sys.stderr), completed=done, total=total or done + 1, refresh=True
            )

        yield update
