"""The draws that one method of a model makes, and what must hold for its laws to exist."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from svpf._authoring.errors import mistake
from svpf._authoring.formulas import Node


@dataclass(frozen=True)
class Demand:
    """A formula that must not be negative, or NaN, and what is wrong if it is."""

    margin: Node
    fault: str


@dataclass
class Method:
    name: str
    demands: list[Demand] = field(default_factory=list)
    serials: Iterator[int] = field(default_factory=itertools.count)


_current: ContextVar[Method | None] = ContextVar("method", default=None)


@contextmanager
def running(name: str) -> Iterator[Method]:
    token = _current.set(method := Method(name))
    try:
        yield method
    finally:
        _current.reset(token)


def current() -> Method:
    if (method := _current.get()) is None:
        raise mistake(
            "a law can be drawn only inside a model's methods. For a prior, leave `.draw()` out."
        )
    return method
