"""The download itself needs the network, so this checks the way to it and the checksum."""

import subprocess

from harness import ROOT


def test_a_missing_library_is_fetched_and_a_wrong_archive_is_refused(tmp_path):
    (tmp_path / "fmt-10.1.1.tar.gz").write_text("not the release")
    command = ["cmake", "-G", "Ninja", "-S", ROOT, "-B", tmp_path / "build", "-DSVPF_CUDA=OFF"]
    command += [f"-DSVPF_ARCHIVES={tmp_path}", "-DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode != 0
    assert "fmt is missing or too old" in done.stdout
    assert "does not match expected value" in done.stdout + done.stderr
