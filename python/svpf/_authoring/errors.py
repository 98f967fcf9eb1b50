"""Mistakes in a model, each with the line of the user's code that holds it."""

import inspect
import linecache
import os
import re
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
_NOT_THE_USERS = (_PACKAGE + os.sep, os.path.dirname(np.__file__) + os.sep)
_LIBRARY = os.path.join(_PACKAGE, "models.py")


class Site(NamedTuple):
    file: str
    line: int

    @classmethod
    def of_caller(cls) -> "Site":
        """The innermost line that is under way and is not svpf's or NumPy's."""
        frame: FrameType | None = sys._getframe()
        while frame is not None:
            file = frame.f_code.co_filename
            in_a_law = frame.f_globals.get("__name__") == "svpf.laws"  # Its `__init__` has no file.
            if file == _LIBRARY or not (file.startswith(_NOT_THE_USERS) or in_a_law):
                return cls(file, frame.f_lineno)
            frame = frame.f_back
        return cls("<unknown>", 0)

    @classmethod
    def of_end(cls, function: Callable[..., Any]) -> "Site":
        """A function's last line, where it most likely returns."""
        code = getattr(inspect.unwrap(function), "__code__", None)
        if code is None:
            return cls.of_caller()
        return cls(code.co_filename, max(line or 0 for *_, line in code.co_lines()))

    @classmethod
    def of_attribute(cls, owner: type, name: str) -> "Site":
        """The nearest line that sets it, above a method of the class."""
        for each in owner.__mro__:
            for function in filter(inspect.isfunction, vars(each).values()):
                file, last = cls.of_end(function)
                for line in range(last, 0, -1):
                    text = linecache.getline(file, line).strip().removeprefix("self.")
                    if re.match(rf"{re.escape(name)}\s*[:=]", text):
                        return cls(file, line)
        return cls.of_caller()

    def __str__(self) -> str:
        text = linecache.getline(self.file, self.line).strip()
        return f'File "{self.file}", line {self.line}' + (f"\n    {text}" if text else "")


class ModelError(TypeError, ValueError):
    """A mistake in a model that is written in Python."""


def mistake(advice: str, site: Site | None = None) -> ModelError:
    return ModelError(f"{advice}\n  {site or Site.of_caller()}")
