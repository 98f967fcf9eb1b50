"""Compiles `--model FILE.py:NAME` for the command, which runs this and reads what it prints."""

import os
import sys
import traceback

from svpf._authoring.cache import Source
from svpf._authoring.errors import ModelError
from svpf._authoring.model import prepared, whole_module


def main(text: str) -> int:
    with os.fdopen(os.dup(1), "w") as answer:
        os.dup2(2, 1)  # Whatever the user's file prints is no part of the answer.
        sys.stdin = None  # That may be the command's data.
        try:
            source = prepared(text)
            assert isinstance(source, Source)
            answer.write(whole_module(source))
            return 0
        except (Exception, SystemExit) as error:
            file = text.rpartition(":")[0]
            lines = [e for e in traceback.extract_tb(error.__traceback__) if e.filename == file]
            plain = isinstance(error, ModelError) or not (lines or isinstance(error, SyntaxError))
            told = traceback.format_exception_only(error) + traceback.format_list(lines[-1:])
            answer.write(str(error) if plain else "".join(told).rstrip())
            return 1
