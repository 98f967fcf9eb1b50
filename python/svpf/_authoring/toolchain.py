"""Finds the compilers, and runs them on a model's source."""

import enum
import importlib.util
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from svpf import _core
from svpf._authoring.emit import TYPE

_HEADERS = Path(_core.__file__).with_name("include")
_AVX2 = ["-mavx2", "-mfma", "-mf16c", "-mbmi", "-mbmi2"]
_AVX512 = [*_AVX2, "-mavx512f", "-mavx512cd", "-mavx512vl", "-mavx512dq", "-mavx512bw"]
# These and the options below are those of cmake/SvpfAddModel.cmake.
_WIDTHS = {"baseline": ["-mssse3"], "avx2": _AVX2, "avx512": _AVX512}
_HOST = ["-fPIC", "-fvisibility=hidden", "-fno-math-errno"]


class Kernels(enum.IntFlag):
    """As in kernels/model/traits.hpp."""

    NONE = 0
    LEARNING = 1
    FIXED = 2
    OTHER_ALGORITHMS = 4
    SMALL_FILTERS = 8
    MARKS = 16
    FUTURES = 32
    SPLITTING = 64
    ALL = 127


@dataclass(frozen=True)
class Target:
    """What to compile: the kernels for the host's vector units, and those for some GPUs."""

    simd: Kernels = Kernels.NONE
    cuda: Kernels = Kernels.NONE
    gpus: tuple[int, ...] = ()

    def covers(self, other: "Target") -> bool:
        same_gpus = not other.cuda or set(other.gpus) <= set(self.gpus)
        return other.simd in self.simd and other.cuda in self.cuda and same_gpus


def _host_compilers() -> list[list[str]]:
    """Clang is first, since it is several times as quick."""
    if given := shlex.split(os.environ.get("SVPF_CXX") or os.environ.get("CXX") or ""):
        if shutil.which(given[0]) is None:
            raise RuntimeError(
                f"SVPF_CXX or CXX names the compiler '{given[0]}', which is not there"
            )
        return [given]
    names = ["clang++", *(f"clang++-{version}" for version in range(30, 13, -1))]
    clang = next(filter(None, map(shutil.which, names)), None)
    found = [[each] for each in (clang, shutil.which("g++") or shutil.which("c++")) if each]
    if not found:
        raise RuntimeError(
            "a model that is written in Python needs a C++ compiler, so install Clang 14 or GCC 12 "
            "or later, as by `apt install clang` or `conda install cxx-compiler`"
        )
    return found


def _nvcc_places() -> Iterator[Path]:
    for name in ("CUDA_HOME", "CUDA_PATH"):
        if folder := os.environ.get(name):
            yield Path(folder, "bin/nvcc")
    if on_path := shutil.which("nvcc"):
        yield Path(on_path)
    package = importlib.util.find_spec("nvidia")
    for place in (package.submodule_search_locations or []) if package else []:
        yield from sorted(Path(place).glob("*/bin/nvcc"), reverse=True)
    yield Path("/usr/local/cuda/bin/nvcc")


def find_nvcc() -> Path:
    for nvcc in _nvcc_places():
        if os.access(nvcc, os.X_OK):
            return nvcc
    raise RuntimeError(
        "a model that is written in Python needs nvcc to run on the GPU, so install it, as by "
        '`pip install "cuda-toolkit[nvcc,cccl,cudart,curand]"`, or choose the back end "cpu"'
    )


def _run(command: Sequence[str | Path], folder: Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        said = [line for line in done.stderr.splitlines() if "error" in line] or [done.stderr]
        raise RuntimeError(
            f"{command[0]} could not compile the model. It must have C++20 and its library, as "
            f"Clang 14, GCC 12 and CUDA 12.4 do. It said: {said[0].strip()[:400]}"
        )
    return done.stdout


def _unit(headers: Sequence[str], kernels: Kernels, *code: str) -> str:
    choice = (
        f"template <> inline constexpr unsigned svpf::detail::kCompiled<{TYPE}> = {int(kernels)};"
    )
    includes = [f'#include "{header}"' for header in (*headers, "model.hpp")]
    return "\n".join([*includes, choice, *code, ""])


def _host_command(target: Target, folder: Path) -> list[str]:
    """One unit holds it all, since the module serves only processors like this one."""
    isa = _core.instruction_set()
    options = [f'-DSVPF_ENGINE="{_core.ENGINE}"', *_HOST, "-O2", "-ffp-contract=fast", "-w"]
    options += ["-DSVPF_WITH_CUDA"] if target.cuda else []
    headers, code = ["host/model/module.hpp"], [f"SVPF_MODULE({TYPE})"]
    if target.simd:
        headers.append("kernels/simd/model_kernels.hpp")
        options += [f"-DSVPF_WITH_{isa.upper()}", f"-DSVPF_ISA={isa}", "-O3"]
        options += ["-DHWY_COMPILE_ONLY_STATIC", "-DHWY_DISABLE_PCLMUL_AES"]
        options += _WIDTHS[isa] if platform.machine() == "x86_64" else []
    (folder / "host.cpp").write_text(_unit(headers, target.simd | target.cuda, *code))
    return ["-std=c++20", f"-I{_HEADERS}", *options, "-c", "host.cpp"]


def _compile_cuda(target: Target, folder: Path, nvcc: Path) -> list[str]:
    """Returns what the linker needs."""
    code = f"template const svpf::detail::CudaKernels* svpf::detail::cuda_kernels<{TYPE}>();"
    (folder / "cuda.cu").write_text(_unit(["kernels/cuda/model_kernels.cuh"], target.cuda, code))
    known = [
        int(each) for each in re.findall(r"sm_(\d+)\b", _run([nvcc, "--list-gpu-code"], folder))
    ]
    options = ["-std=c++20", "--expt-relaxed-constexpr", "--use_fast_math", "-O2", "-w"]
    # The driver finishes the work for a GPU that is newer than nvcc.
    for gpu in sorted({max([e for e in known if e <= gpu], default=gpu) for gpu in target.gpus}):
        options += [f"--generate-code=arch=compute_{gpu},code=[sm_{gpu},compute_{gpu}]"]
    _run([nvcc, *options, f"-I{_HEADERS}", "-Xcompiler", ",".join(_HOST), "-c", "cuda.cu"], folder)
    root = nvcc.resolve().parents[1]
    name = "libcudart.so*" if _core.SHARES_CUDA_RUNTIME else "libcudart_static.a"
    places = ("lib64", "lib", "targets/*/lib", "lib/*-linux-gnu")
    runtime = next(
        (each for place in places for each in sorted(root.glob(f"{place}/{name}"))), None
    )
    if runtime is None:
        raise RuntimeError(f"{nvcc} has no {name} beside it, so install the CUDA runtime there")
    return ["cuda.o", str(runtime), f"-Wl,-rpath,{runtime.parent}", "-ldl", "-lrt", "-pthread"]


def build(source: str, target: Target, folder: Path, notice: str) -> Path:
    """Makes the module in an empty folder. It prints the notice once it has found its compilers."""
    compilers = _host_compilers()
    nvcc = find_nvcc() if target.cuda else None
    print(notice, file=sys.stderr, flush=True)
    (folder / "model.hpp").write_text(source)
    arguments = _host_command(target, folder)
    with ThreadPoolExecutor(1) as aside:
        cuda = aside.submit(_compile_cuda, target, folder, nvcc) if nvcc else None
        for compiler in compilers:
            try:
                _run([*compiler, *arguments], folder)
                break
            except RuntimeError:  # A Clang may lack the standard library that a GCC beside it has.
                if compiler is compilers[-1]:
                    raise
        objects = ["host.o", *(cuda.result() if cuda else [])]
    hidden = "-Wl,--no-undefined,--exclude-libs,ALL"
    _run([*compiler, "-shared", hidden, *objects, "-o", "model.so"], folder)
    return folder / "model.so"
