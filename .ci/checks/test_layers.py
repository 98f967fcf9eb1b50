"""Includes point one way: a folder includes only itself and the folders before it."""

import re

from harness import ROOT

FOLDERS = """
    include/svpf
    kernels/numbers kernels/model kernels/cloud kernels/stages kernels/passes kernels/filters
    kernels/paths kernels kernels/simd kernels/cuda
    host/text host/model
    host/backends host/backends/reference host/backends/cpu host/backends/cuda host/backends/factory
    host/learning host/risk host/filter
    host/analysis host/analysis/fit host/analysis/tail
    host/io/input host/io/checkpoint host/io/output
    host/compare host/study host/cli python/binding
"""
ORDER = FOLDERS.split()


def sources(*folders):
    suffixes = (".cpp", ".hpp", ".cu", ".cuh")
    return [p for folder in folders for p in (ROOT / folder).rglob("*") if p.suffix in suffixes]


def layer(path):
    return 0 if path.startswith(("svpf/", "include/")) else ORDER.index(path.rpartition("/")[0])


def backward_includes(path, text):
    included = re.findall(r'^#include "(\w+/.+)"', text, re.M)
    return [f"{path} includes {other}" for other in included if layer(other) > layer(path)]


def test_includes_point_one_way():
    files = sources("include", "kernels", "host", "python/binding")
    assert len(files) > 100
    found = [backward_includes(str(p.relative_to(ROOT)), p.read_text()) for p in files]
    assert not any(found), list(filter(None, found))
    assert backward_includes("kernels/cuda/a.cu", '#include "host/model/binding.hpp"')


def test_the_library_names_no_flag():
    for path in sources("include", "kernels", "host"):
        if path.parent.name != "cli":
            assert not re.findall(r'"[^"\n]*(?<![\w(-])--[a-z].*"', path.read_text()), path
