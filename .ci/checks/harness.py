"""Checks against real data and under the PTX emulator, both kept outside the project."""

import csv
import json
import math
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("SVPF_SHARED", ROOT.parent / "shared"))
DATA = SHARED / "data"
NATIVE = Path(os.environ.get("SVPF_NATIVE", ROOT / "build/native/bin/svpf"))
EMULATED = Path(os.environ.get("SVPF_EMULATED", ROOT / "build/emulator/bin/svpf"))


def load(name):
    return json.loads((DATA / name).read_text())


EXACT = load("exact.json")


def case(name):
    """The file and the options that select a case's returns."""
    return [DATA / EXACT[name]["file"], *EXACT[name]["options"]]


def fixed(values):
    names = ("mu", "phi", "sigma", "nu", "rho")
    return ["--fixed", ",".join(f"{name}={values[name]}" for name in names if name in values)]


def svpf(*arguments, emulator=None):
    """Runs on cpu or, given the emulator's options, on cuda."""
    if emulator is None:
        command = [NATIVE, *arguments, "--backend", "cpu"]
    else:
        command = [
            SHARED / "ptxemu/run",
            "--late-copies",
            *emulator,
            EMULATED,
            *arguments,
            "--backend",
            "cuda",
        ]
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)


def summary(*arguments, emulator=None):
    done = svpf(*arguments, "--json", emulator=emulator)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def pound_rows(folder, first, last):
    """A file of the pound's returns `first` to `last`, from 1."""
    lines = (DATA / EXACT["pound"]["file"]).read_text().splitlines()
    path = folder / f"pound_{first}_{last}.txt"
    path.write_text("\n".join(lines[first - 1 : last]))
    return path


def steps_of(folder, *arguments):
    summary("filter", *arguments, "--output", folder / "steps.csv")
    return list(csv.DictReader((folder / "steps.csv").open()))


def errors(row, exact):
    """The worst error of a mean, in exact sds, and the worst factor of an sd."""
    means = [abs(float(row[f"{name}_mean"]) - mean) / sd for name, (mean, sd) in exact.items()]
    sds = [abs(math.log(float(row[f"{name}_sd"]) / sd)) for name, (_, sd) in exact.items()]
    return max(means), math.exp(max(sds))
