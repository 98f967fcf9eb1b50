import re
import subprocess

import pytest
from harness import ROOT


@pytest.mark.parametrize("architecture", [80, 90])
@pytest.mark.parametrize("model", ["Sv", "SvT", "SvLeverage"])
def test_no_kernel_of_a_model_spills(model, architecture, tmp_path):
    source = ROOT / f"build/emulator/svpf_models/svpf__{model}_cuda.cu"
    options = re.search(r"SVPF_NVCC_OPTIONS (.*)\)", (ROOT / "cmake/Cuda.cmake").read_text())[1]
    command = ["nvcc", *options.split(), f"-I{ROOT}", f"-I{ROOT}/include", "-cubin", "-Xptxas=-v"]
    command += [f"-arch=sm_{architecture}", source, "-o", tmp_path / "model.cubin"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    print(model, architecture, "registers:", *re.findall(r"Used (\d+) registers", report))
    assert set(re.findall(r"(\d+) bytes spill", report)) == {"0"}


@pytest.mark.parametrize("architecture", [75, 120])
def test_the_examples_assemble_for_real_gpus(architecture, tmp_path):
    objects = list((ROOT / "build/emulator/examples").rglob("*.cu.o"))
    assert objects
    for path in objects:
        subprocess.run(["cuobjdump", "-xptx", "all", path], cwd=tmp_path, check=True)
    for ptx in tmp_path.glob("*.ptx"):
        subprocess.run(["ptxas", f"-arch=sm_{architecture}", ptx], cwd=tmp_path, check=True)
    assert (tmp_path / "elf.o").exists()
