"""Notes as warnings, and progress on standard error."""

import inspect
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

Observer: TypeAlias = Callable[[str, int, int], object]
Progress: TypeAlias = bool | Observer | None

# Work that ends sooner shows no progress.
_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_LINES = 0.25


class Remark(str):
    """A note's text, with its data as attributes: see `Note`."""

    kind: str = "input"
    nodes: tuple[Any, ...] = ()
    times: tuple[str, ...] = ()
    option: str | None = None

    @classmethod
    def of(cls, text: str, **data: Any) -> "Remark":
        remark = cls(text)
        vars(remark).update(data)
        return remark


class Note(UserWarning):
    """What was guessed or left out, or what makes a result doubtful.

    To silence them all: ``warnings.simplefilter("ignore", graph_sample.Note)``. The strings in
    `SensorPlacer.notes_` have the same attributes.

    Attributes
    ----------
    kind : str
        A word for programs, such as "stuck".
    nodes, times : tuple
        The labels of the nodes, and the text of the rows, that it concerns.
    option : str or None
        The keyword that would settle it.
    """

    def __init__(self, text: str = "", *others: object) -> None:
        super().__init__(text, *others)
        remark = text if isinstance(text, Remark) else Remark(text)
        self.kind, self.option = remark.kind, remark.option
        self.nodes, self.times = remark.nodes, remark.times


def about(what: str, notes: Iterable[str]) -> list[str]:
    """The notes, each after the name of the input that it concerns."""
    return [Remark.of(f"{what}: {note}", **getattr(note, "__dict__", {})) for note in notes]


def warn(notes: Iterable[str]) -> None:
    """Warns at the line that called this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note in map(Note, notes):
        # Every input of its kind gets a routine note, and a warning that always comes is not read.
        if note.kind != "routine":
            warnings.warn(note, stacklevel=level)


@contextmanager
def observing(progress: Progress) -> Iterator[Observer]:
    """The function that the engine tells of its progress."""
    if callable(progress):
        yield progress
        return
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    start, width = time.monotonic(), 0
    due = start + _QUIET_SECONDS

    def show(stage: str, done: int, total: int) -> None:
        nonlocal due, width
        if progress and (now := time.monotonic()) >= due:
            line = f"{now - start:.0f} s  {stage or 'working'}" + f" {done}/{total}" * (total > 0)
            due, width = now + _SECONDS_BETWEEN_LINES, max(width, len(line))
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
