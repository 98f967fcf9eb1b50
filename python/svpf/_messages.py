"""The library's errors, warnings and progress, in Python's terms."""

import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from svpf._options import RENAMED, SWITCHES

_KEYWORDS = {flag: name for name, flag in RENAMED.items()} | {
    flag: f"{name}={bool(value)}"
    for name, flags in SWITCHES.items()
    for value, flag in enumerate(flags)
}


def reword(message: str) -> str:
    """Names each option by its keyword, and not by its flag."""
    return re.sub(
        r"(?<![\w/'-])--([a-z][a-z-]*)",
        lambda flag: f"`{_KEYWORDS.get(flag[0], flag[1].replace('-', '_'))}`",
        message,
    )


@contextmanager
def reworded_errors() -> Iterator[None]:
    try:
        yield
    except (ValueError, RuntimeError) as error:
        if type(error) in (ValueError, RuntimeError):
            error.args = (reword(str(error)),)
        raise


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
