"""The manual's Python, and the notebook's, as a user's type checker sees it."""

import json
import os
import re
import subprocess
import sys

from harness import ROOT


def test_the_examples_pass_mypy_strict(tmp_path):
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        if blocks := re.findall(r"^```python\n(.*?)^```", page.read_text(), re.M | re.S):
            if "(svpf.Model)" in "".join(blocks):  # Its methods take symbols, which have no type.
                blocks.insert(0, "# mypy: allow-untyped-defs")
            (tmp_path / f"page_{page.stem}.py").write_text("\n".join(blocks))
    cells = json.loads((ROOT / "examples/tour.ipynb").read_text())["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    (tmp_path / "tour.py").write_text("\n".join(code))
    (tmp_path / "wrong.py").write_text("import svpf\nsvpf.filter([1.0], particles='many')\n")

    line = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "."]
    environment = os.environ | {"MYPYPATH": str(ROOT / "python")}
    done = subprocess.run(line, cwd=tmp_path, env=environment, capture_output=True, text=True)
    errors = re.findall(r"^(\S+):\d+: error", done.stdout, re.M)
    assert errors == ["wrong.py"], done.stdout
    assert len(list(tmp_path.glob("*.py"))) >= 4
