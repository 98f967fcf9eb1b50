"""Installs the peers from PyPI, and times them beside svpf's cpu back end in one run."""

import argparse
import importlib.util
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import job

HERE = Path(__file__).resolve().parent
BUILD = HERE.parents[1] / "build"
SVPF = BUILD / "native/bin/svpf"
PEERS = {"particles": "particles==0.4", "smcx": "smcx==2.1.0"}
ROUNDS = 5

PRIOR = ",".join(f"{name}={a}:{b}" for name, (a, b) in job.PRIORS.items())
FIXED = f"--fixed mu={job.MU},phi={job.PHI},sigma={job.SIGMA}"
LEARNING = f"--prior {PRIOR} --warmup {job.WARMUP} --bandwidth {job.BANDWIDTH}"
JOBS = {
    "fixed": FIXED,
    "apf": f"{LEARNING} --algorithm apf",
    "learning": f"{LEARNING} --no-refresh",
    "fixed, no risk": f"{FIXED} --no-risk",
    "learning, no risk": f"{LEARNING} --no-refresh --no-risk",
    "fixed, one thread": f"{FIXED} --threads 1",
    "learning, one thread": f"{LEARNING} --no-refresh --threads 1",
    "fixed, 10^7 particles": f"{FIXED} --particles 1e7",
    "learning, 10^7 particles": f"{LEARNING} --no-refresh --particles 1e7",
}

Timing = tuple[float, float]  # nanoseconds a particle-step, and the log-likelihood


def output(*command: object, text: str | None = None) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, input=text, stdout=subprocess.PIPE, text=True, check=True).stdout


def time_svpf(data: Path, options: str) -> Timing:
    flags = ["--returns", "--backend", "cpu", "--json", *options.split()]
    result = json.loads(output(SVPF, "filter", data, *flags))
    steps = result["observations"] - (job.WARMUP if "--warmup" in flags else 0)
    return 1e9 * result["filter_seconds"] / (steps * result["particles"]), result["log_likelihood"]


def time_peer(peer: str, data: Path, name: str) -> Timing:
    """Each peer has an environment of its own, because `particles` needs NumPy 1."""
    python = BUILD / "peers" / peer / "bin/python"
    if not python.exists():
        print(f"Installing {PEERS[peer]} into {python.parents[1]}", file=sys.stderr)
        output(sys.executable, "-m", "venv", python.parents[1])
    output(python, "-m", "pip", "install", "-q", "--disable-pip-version-check", PEERS[peer])
    return time_script(python, peer, data, name)


def time_script(python: Path, peer: str, data: Path, name: str) -> Timing:
    result = json.loads(output(python, HERE / f"with_{peer}.py", data, name))
    return result["ns"], result["log_likelihood"]


def time_yardstick(program: Path, data: Path, name: str) -> Timing:
    words = output(program, name, text=data.read_text()).split()
    return float(words[0]), float(words[-1])


def measure(data: Path, yardstick: Path | None, peers: bool) -> dict[tuple[str, str], Timing]:
    """The quick runs take turns, and each gives its median, so that all meet the same noise."""
    runs: dict[tuple[str, str], list[Timing]] = {}
    for _ in range(ROUNDS):
        for name, options in JOBS.items():
            runs.setdefault((name, "svpf"), []).append(time_svpf(data, options))
            if yardstick and name in ("fixed", "apf"):
                timing = time_yardstick(yardstick, data, name)
                runs.setdefault((name, "yardstick"), []).append(timing)
    timings = {key: statistics.median_low(values) for key, values in runs.items()}
    if importlib.util.find_spec("svpf"):
        timings["fixed", "svpf, a model in Python"] = time_script(
            Path(sys.executable), "python", data, "fixed"
        )
    else:
        print("To time a model in Python too, install svpf's package.", file=sys.stderr)
    if peers:
        for name, peer in (("fixed", "particles"), ("fixed", "smcx"), ("apf", "smcx")):
            timings[name, peer] = time_peer(peer, data, name)
    return timings


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a column of returns; default: simulated")
    parser.add_argument("--no-peers", action="store_true", help="time svpf alone")
    parser.add_argument(
        "--yardstick",
        type=Path,
        help="a program that takes 'fixed' or 'apf', reads returns, and prints a line that "
        "starts with its ns a particle-step and ends with its log-likelihood",
    )
    arguments = parser.parse_args()
    if arguments.data:
        returns = arguments.data.read_text().split()
    else:
        rows = output(SVPF, "simulate", *FIXED.split()).split()
        returns = [row.split(",")[1] for row in rows[1:]]
    with tempfile.NamedTemporaryFile("w") as file:
        print("\n".join(returns[:150]), file=file, flush=True)
        timings = measure(Path(file.name), arguments.yardstick, not arguments.no_peers)

    print(output(SVPF, "devices"))
    print("| Job | Program | ns a particle-step | Times svpf's | Log-likelihood |")
    print("|---|---|--:|--:|--:|")
    agree = True
    for name, program in sorted(timings, key=lambda key: list(JOBS).index(key[0])):
        (ns, found), (own_ns, own) = timings[name, program], timings[name, "svpf"]
        print(f"| {name} | {program} | {ns:.2f} | {ns / own_ns:.2f} | {found:.3f} |")
        agree = agree and (program in ("svpf", "yardstick") or abs(found - own) < 0.1)
    if not agree:
        print("The log-likelihoods disagree by more than 0.1.", file=sys.stderr)
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
