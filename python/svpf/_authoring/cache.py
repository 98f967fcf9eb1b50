"""Compiled models, kept by their content. Many processes may share them."""

import fcntl
import hashlib
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

from svpf import _core
from svpf._authoring.errors import Site
from svpf._authoring.toolchain import Kernels, Target, build


@dataclass(frozen=True)
class Source:
    """A model as C++. It is all that another process needs, and pickles hold it."""

    name: str
    text: str
    parameters: list[str]
    inputs: dict[str, Site]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


def _folder_of(source: Source) -> Path:
    home = os.environ.get("XDG_CACHE_HOME", "")
    root = Path(home if os.path.isabs(home) else Path.home() / ".cache", "svpf")
    build_key = f"{_core.ENGINE} {_core.instruction_set()} {_core.SHARES_CUDA_RUNTIME}"
    folder = root / _digest(f"{build_key}\n{source.text}".encode())
    root.mkdir(mode=0o700, parents=True, exist_ok=True)
    if root.stat().st_uid != os.getuid():  # Whoever owns it could put code there.
        raise PermissionError(f"'{root}' belongs to another user")
    folder.mkdir(exist_ok=True)
    return folder


def _find(folder: Path, target: Target) -> Path | None:
    """A file's name says what it holds, and its hash. One that is damaged is passed over."""
    for path in sorted(folder.glob("*-*-*-*.so")):
        simd, cuda, gpus, digest = path.stem.split("-")[:4]
        if all(each.isdigit() for each in (simd, cuda, "0" + gpus.replace("_", ""))):
            numbers = tuple(int(each) for each in gpus.split("_") if each)
            own = Target(Kernels(int(simd)), Kernels(int(cuda)), numbers)
            if own.covers(target) and _digest(path.read_bytes()) == digest:
                return path
    return None


def module_of(source: Source, target: Target) -> Path:
    """The path of a module with at least those kernels. One process compiles; others wait."""
    try:
        folder = _folder_of(source)
        if found := _find(folder, target):
            return found
        with (folder / "lock").open("ab") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            return _find(folder, target) or _add(folder, source, target)
    except OSError as error:
        raise RuntimeError(
            f"cannot keep the compiled model: {error}; set XDG_CACHE_HOME to a folder of yours"
        ) from None


def _add(folder: Path, source: Source, target: Target) -> Path:
    where = "cuda" if target.cuda else "cpu"
    notice = f"svpf: compiling the model {source.name!r} for {where}, once"
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        made = build(source.text, target, Path(scratch), notice)
        gpus = "_".join(map(str, target.gpus))
        name = f"{int(target.simd)}-{int(target.cuda)}-{gpus}-{_digest(made.read_bytes())}.so"
        return made.replace(folder / name)
