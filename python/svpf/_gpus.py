"""One GPU to a worker, on any executor.

Workers know nothing of each other, so each takes a file lock on a place at a GPU, and holds it for
its life. The system frees the lock of a worker that dies.
"""

import fcntl
import itertools
import os
import tempfile
import threading
from pathlib import Path
from typing import IO

from svpf import _core

_worker = threading.local()


def best_backend() -> str:
    return "cuda" if _core.usable_gpus() else "cpu"


def use_own_gpu() -> None:
    """Make this thread's GPU current, choosing it at the first call."""
    if not hasattr(_worker, "claim"):
        addresses = _core.usable_gpus()
        if len(addresses) < 2:
            return
        folder = Path(tempfile.gettempdir()) / f"svpf-gpus-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        _worker.claim = claim(addresses, folder)
    _core.use_gpu(_worker.claim[0])


def claim(addresses: list[str], folder: Path) -> tuple[int, IO[bytes]]:
    """The GPU with the first free place, and the open file that holds that place."""
    turns = itertools.count()
    while True:
        place, index = divmod(next(turns), len(addresses))
        file = (folder / f"{addresses[index]}.{place}").open("ab")
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.close()
        else:
            return index, file
