"""Turns the JSON of svpf_bench into Markdown tables for a report."""

import json
import sys
from pathlib import Path
from typing import Any

Rates = dict[tuple[str, str, int], dict[str, Any]]


def ratio(rates: Rates, key: tuple[str, str, int], name: str, backend: str, counter: str) -> str:
    other = rates.get((name, backend, key[2]))
    return f"{rates[key][counter] / other[counter]:.2f}" if other else ""


def jobs(report: dict[str, Any]) -> str:
    lines = [
        "| Job | Back end | Particles | ms | Kernels | Waits | Host |",
        "|---|---|--:|--:|--:|--:|--:|",
    ]
    for run in report["benchmarks"]:
        if "waits" in run:
            name, backend, particles = run["name"].removeprefix("job_").split("/")[:3]
            seconds = [run["waits"] + run["host"], run["kernels"], run["waits"], run["host"]]
            cells = [name, backend, f"{int(particles):,}" if int(particles) else ""]
            lines.append(f"| {' | '.join(cells + [f'{1e3 * s:,.0f}' for s in seconds])} |")
    return "\n".join(lines)


def steps(report: dict[str, Any]) -> str:
    rates: Rates = {}
    for run in report["benchmarks"]:
        if "particles" in run:
            name, backend, particles = run["name"].split("/")[:3]
            rates[name, backend, int(particles)] = run
    context = report["context"]
    subject, slower = ("cuda", "cpu") if "gpu" in context else ("cpu", "reference")
    lines = [
        f"GPU: {context.get('gpu', 'none')}. CPU: {context['cpu']}. Times are of `{subject}`.",
        "",
        f"| Benchmark | Particles | us a step | GB/s | Share of a device copy | Times `{slower}` "
        "| Times plain Thrust |",
        "|---|--:|--:|--:|--:|--:|--:|",
    ]
    for key, run in rates.items():
        name, backend, particles = key
        if backend == subject:
            per_step = run["real_time"] / run["steps"]
            cells = [
                name,
                f"{particles:,}",
                f"{per_step:.1f}",
                f"{run['bytes'] / 1e9:.1f}",
                ratio(rates, key, "copy", "cuda", "bytes"),
                ratio(rates, key, name, slower, "particles"),
                ratio(rates, key, name, "thrust", "particles"),
            ]
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


if __name__ == "__main__":
    measured = json.loads(Path(sys.argv[1]).read_text())
    print(steps(measured), jobs(measured), sep="\n\n")
