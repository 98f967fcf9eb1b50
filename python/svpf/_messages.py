"""Warnings and progress."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from tqdm import tqdm


def warn(messages: Iterable[str]) -> None:
    """For a public function to call, so that the warning points at its caller."""
    for message in messages:
        warnings.warn(message, RuntimeWarning, stacklevel=3)


@contextmanager
def progress_bar(total: int, unit: str, show: bool | None) -> Iterator[Callable[[int], object]]:
    """Gives a function that takes the count so far. None shows a bar only where a person looks."""
    asked = bool(show)
    if show is None:
        show = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not show:
        yield lambda done: None
        return
    with tqdm(total=total, unit=unit, leave=False, delay=0 if asked else 0.5) as bar:
        yield lambda done: bar.update(done - bar.n)
