"""Notes as warnings, and progress on standard error."""

import inspect
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Observer: TypeAlias = Callable[[str, int, int], object]
Progress: TypeAlias = bool | Observer | None

# Work that ends sooner shows no progress.
_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_LINES = 0.25


class Note(UserWarning):
    """What was guessed or left out, or what makes a result doubtful.

    To silence them all: ``warnings.simplefilter("ignore", graph_sample.Note)``.
    """


def warn(notes: Iterable[str]) -> None:
    """Warns at the line that called this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        # Every table of points gets this note, and a warning that always comes is not read.
        if "joined each of " not in note:
            warnings.warn(note, Note, stacklevel=level)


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
