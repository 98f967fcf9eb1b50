"""Warnings and progress."""

import os
import sys
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import takewhile

from tqdm import tqdm


def warn(messages: Iterable[str]) -> None:
    """Each warning points at the first caller outside the package."""
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(sys._getframe()))
    inside = takewhile(lambda file: os.path.dirname(file) == os.path.dirname(__file__), files)
    level = 1 + len(list(inside))
    for message in messages:
        warnings.warn(message, RuntimeWarning, stacklevel=level)


@contextmanager
def progress_bar(total: int, unit: str, show: bool | None) -> Iterator[Callable[..., object]]:
    """Gives a function that takes the count so far, and any note.

    None shows a bar only where a person looks.
    """
    asked = bool(show)
    if show is None:
        show = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not show:
        yield lambda done, note="": None
        return
    with tqdm(total=total, unit=unit, leave=False, delay=0 if asked else 0.5) as bar:

        def report(done: int, note: str = "") -> None:
            bar.set_postfix_str(note, refresh=bool(note))
            bar.update(done - bar.n)

        yield report
