"""Printing. Results go to standard output; progress and warnings go to standard error."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, TaskID, TaskProgressColumn, TimeRemainingColumn
from rich.progress import Progress as Bars
from rich.table import Table
from rich.text import Text

from formflight.support.progress import Progress

_QUIET_S = 2.0  # shorter work shows no progress
_LOG_INTERVAL_S = 10.0


def _inert(text: str) -> str:
    """Users' text must not steer the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else "?" for char in text)


def say(text: str = "") -> None:
    print(_inert(text))


def complain(text: str) -> None:
    print(_inert(text), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain(f"warning: {warning}")


def show_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A table whose cells are plain text. Columns that start with a number align right."""
    cells = [[_inert(cell) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column, name in enumerate(header):
        numeric = all(row[column].lstrip("+-")[:1] in "0123456789–" for row in cells)
        table.add_column(
            Text(_inert(name)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in cells:
        table.add_row(*(Text(cell) for cell in row))
    say(f"\n{title}")
    Console(width=None if sys.stdout.isatty() else 200).print(table)


@contextmanager
def progress_display() -> Iterator[Progress]:
    """Bars on a terminal; in a log, a line now and then."""
    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    bars = Bars(*columns, console=console, transient=True, redirect_stdout=False)
    tasks: dict[str, TaskID] = {}
    next_line = dict[str, float]()
    started = time.monotonic()

    def report(task: str, done: float, total: float) -> None:
        now = time.monotonic()
        if console.is_terminal:
            if task not in tasks:
                tasks[task] = bars.add_task(task)
            bars.update(tasks[task], completed=done, total=total)
            if now > started + _QUIET_S or done == 0:
                bars.start()
        elif now > next_line.get(task, started + _QUIET_S):
            next_line[task] = now + _LOG_INTERVAL_S
            complain(f"{task}: {done / total:.0%}")

    try:
        yield report
    finally:
        if bars.live.is_started:
            bars.stop()
