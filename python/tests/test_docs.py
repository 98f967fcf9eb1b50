"""Runs the manual's Python and shell examples: each page's blocks in order, as one script."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
RUNNERS = {"python": [sys.executable], "sh": ["bash", "-euo", "pipefail"]}
SCRIPTS = [
    pytest.param(runner, "\n".join(blocks), id=f"{page.name}-{language}")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    for language, runner in RUNNERS.items()
    if (blocks := re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S))
]


@pytest.mark.parametrize(("runner", "script"), SCRIPTS)
def test_the_examples_run(runner, script, prices):
    Path("examples").mkdir()
    prices.to_csv("examples/eurusd.csv")  # One year of it, for speed.
    rates = (ROOT / "examples/euro_rates.csv").read_text().splitlines(keepends=True)
    Path("examples/euro_rates.csv").write_text("".join(rates[:250]))
    for name in ("examples/holdings.csv", "examples/holdings_dated.csv"):
        Path(name).write_text((ROOT / name).read_text())
    Path("script").write_text(script)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [*runner, "script"], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
