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
