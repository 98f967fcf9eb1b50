"""Includes point one way: a folder includes only itself and the folders before it."""

import os
import re
import subprocess
from collections import Counter

import pytest
from harness import ROOT

FOLDERS = """
    include/svpf
    kernels/numbers kernels/model kernels/cloud kernels/stages kernels/passes kernels/likelihood
    kernels/paths kernels kernels/simd kernels/cuda
    host/text host/model host/scales
    host/backends host/backends/reference host/backends/cpu host/backends/cuda host/backends/factory
    host/risk host/learning host/filter
    host/analysis host/analysis/fit host/analysis/tail
    host/io/input host/io/checkpoint host/io/rows host/session host/many host/portfolio
    host/report
    host/compare studies host/cli python/binding
"""
ORDER = FOLDERS.split()
HOST_OPTIONS = ["-std=c++20", "-w", "-mssse3", "-DSVPF_ISA=baseline", "-I/usr/include/eigen3"]
SHARED_WORDS = {"mean"}  # a parameter of sv2, and a field of the output


def sources(*folders):
    suffixes = (".cpp", ".hpp", ".cu", ".cuh")
    return [p for folder in folders for p in (ROOT / folder).rglob("*") if p.suffix in suffixes]


def layer(path):
    return 0 if path.startswith(("svpf/", "include/")) else ORDER.index(path.rpartition("/")[0])


def backward_includes(path, text):
    included = re.findall(r'^#include "(\w+/.+)"', text, re.M)
    return [f"{path} includes {other}" for other in included if layer(other) > layer(path)]


def test_includes_point_one_way():
    files = sources("include", "kernels", "host", "studies", "python/binding")
    assert len(files) > 100
    found = [backward_includes(str(p.relative_to(ROOT)), p.read_text()) for p in files]
    assert not any(found), list(filter(None, found))
    assert backward_includes("kernels/cuda/a.cu", '#include "host/model/binding.hpp"')


def test_the_library_names_no_flag():
    for path in sources("include", "kernels", "host"):
        if path.parent.name != "cli":
            assert not re.findall(r'"[^"\n]*(?<![\w(-])--[a-z].*"', path.read_text()), path


def test_only_the_back_ends_know_which_small_filter_is_in_use():
    named = re.compile(r"\b(k(Grid|WideGrid|Gaussian|Bank)|Gridded|NearlyNormal)\b")
    found = {str(p.relative_to(ROOT)) for p in sources("host") if named.search(p.read_text())}
    assert {path for path in found if "/backends/" not in path} == {"host/model/binding.hpp"}


def test_no_two_headers_define_one_name():
    """Which of two such types a source saw would hang on the order of its includes."""
    headers = [path for path in sources("include", "kernels", "host") if path.suffix != ".cpp"]
    headers.remove(ROOT / "include/svpf/laws.hpp")  # It has a namespace to itself.
    defined = re.compile(r"^(?:struct|class|enum class) (\w+)(?: final)?(?: :[^;]*?)? \{", re.M)
    names = Counter(name for path in headers for name in set(defined.findall(path.read_text())))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []


def stands_alone(header, first):
    if header.suffix == ".cuh":
        options = ["-x", "cu", "-std=c++20", "--expt-relaxed-constexpr", "-arch=compute_75", "-ptx"]
        command = ["nvcc", *options, "-o", "/dev/null"]
    else:
        command = ["c++", "-x", "c++", *HOST_OPTIONS, "-fsyntax-only", "-include", first]
    command += [f"-I{ROOT}", f"-I{ROOT}/include", header]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done.stderr if done.returncode else ""


@pytest.mark.parametrize("folder", ["include", "kernels", "host"])
def test_each_header_stands_alone(folder, tmp_path):
    """A folder compiles as one unit, which would hide an include that a header lacks."""
    headers = [path for path in sources(folder) if path.suffix in (".hpp", ".cuh")]
    # Most of the time would go on the standard headers. Only a long run sees if one is lacking.
    first = tmp_path / "standard.hpp"
    first.write_text("" if "SVPF_LONG" in os.environ else "#include <bits/stdc++.h>\n")
    subprocess.run(["c++", "-x", "c++-header", *HOST_OPTIONS, first], check=True)
    assert headers and not "".join(stands_alone(header, first) for header in headers)


def particulars(text):
    """What the code in `text` names of the built-in models. Comments and messages may name them."""
    models = "".join(path.read_text() for path in (ROOT / "include/svpf/models").iterdir())
    types = set(re.findall(r"^struct (\w+)", models, re.M))
    parameters = set(re.findall(r'Parameter\{"(\w+)"', models))
    assert {"Sv", "Sv2x"} <= types and {"phi", "rho_fast"} <= parameters
    code = re.sub(r"//.*", "", text)
    return re.findall(
        rf"svpf/models/|\b(?:{'|'.join(types)})\b|\bDynamics\b|[.>]dynamics\b"
        rf'|"(?:{"|".join(parameters - SHARED_WORDS)})"',
        code,
    )


def test_the_engine_knows_no_built_in_model():
    found = {
        str(p.relative_to(ROOT)): particulars(p.read_text()) for p in sources("kernels", "host")
    }
    assert found.pop("host/cli/settings.cpp") == ['"mu"']  # a released value of --jitter
    assert {path: names for path, names in found.items() if names} == {}
    assert len(particulars('Sv2x::capped(p.at("phi"))')) == 2
