#!/usr/bin/env python3
"""Measures the speed, memory and accuracy targets. Run it on an idle machine.

Each round runs every case once, so a change in the machine's speed falls on both sides of a ratio.
A figure is the median over the rounds. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Report = dict[str, Any]


@dataclass(frozen=True)
class Target:
    name: str
    cases: tuple[str, ...]
    figure: Callable[..., float]
    at_most: bool
    limit: float


def slower(a: Report, b: Report) -> float:
    return float(a["seconds"] / b["seconds"])


def passes(report: Report) -> float:
    return float(report["seconds"] / report["pass_seconds"])


def percent_error(report: Report) -> float:
    return float(100 * report["error"]["mean"])


def bytes_a_cell(report: Report) -> float:
    return float(report["peak_memory_bytes"] / report["cells"])


def gain_from_lanes(scalar: Report, lanes: Report) -> float:
    if scalar["checksum"] != lanes["checksum"]:
        sys.exit("the scalar kernel and the lanes give different checksums")
    return slower(scalar, lanes)


def eta(one_thread: Report, several: Report) -> float:
    return slower(one_thread, several) / int(several["threads"])


def exponent(*reports: Report) -> float:
    cells = [math.log(report["cells"]) for report in reports]
    seconds = [math.log(report["seconds"]) for report in reports]
    return statistics.linear_regression(cells, seconds).slope


def targets(lanes: int) -> list[Target]:
    test2 = "--problem test2"
    rays = "--n 200 --method local-rays --warmup 0"
    return [
        Target("mean error, test 1, 200^3, %", ("--n 200",), percent_error, True, 3.0),
        Target("mean error, test 2, 200^3, %", (f"--n 200 {test2}",), percent_error, True, 4.0),
        Target("mean error, test 1, 600^3, %", ("--n 600",), percent_error, True, 1.5),
        Target("mean error, test 2, 600^3, %", (f"--n 600 {test2}",), percent_error, True, 2.2),
        Target("bytes a cell, 600^3", (f"--n 600 {test2}",), bytes_a_cell, True, 11),
        Target(
            "scalar / lanes, 400^3",
            ("--n 400 --kernel scalar", "--n 400"),
            gain_from_lanes,
            False,
            6 if lanes >= 16 else 4,
        ),
        Target("test 1 / one pass, 600^3", ("--n 600",), passes, True, 25),
        Target("the same, against the tuning goal", ("--n 600",), passes, True, 12),
        Target("test 2 / test 1, 600^3", (f"--n 600 {test2}", "--n 600"), slower, True, 3),
        *(
            Target(f"{p} / test 1, 400^3", (f"--n 400 --problem {p}", "--n 400"), slower, True, 2.5)
            for p in ("test2", "test3", "clumpy")
        ),
        Target("local rays / MODA, 200^3", (rays, "--n 200"), slower, False, 150),
        Target("exponent, 200^3 to 600^3", ("--n 200", "--n 400", "--n 600"), exponent, True, 1.1),
        Target("eta, 2 threads, 400^3", ("--n 400 --threads 1", "--n 400"), eta, False, 0.9),
    ]


def run(program: Path, case: str) -> Report:
    command = [str(program), "--threads", "2", "--repeat", "2", *case.split(), "--json", "-"]
    bound = {"OMP_PROC_BIND": "spread", "OMP_PLACES": "cores", **os.environ}
    done = subprocess.run(command, env=bound, stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        sys.exit(f"moda {case} failed")
    report: Report = json.loads(done.stdout)
    return report


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    built = Path(__file__).resolve().parents[1] / "build/release/bin/moda"
    parser.add_argument("--program", type=Path, default=built)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", help="the targets whose name holds this text")
    arguments = parser.parse_args()
    if not arguments.program.is_file():
        parser.error(f"there is no {arguments.program}; build it with ./quickstart.sh")

    first = run(arguments.program, "--n 8")
    chosen = [t for t in targets(first["build"]["lanes"]) if arguments.only in t.name]
    if not chosen or arguments.rounds < 1:
        parser.error("there is nothing to measure")
    cases = dict.fromkeys(case for target in chosen for case in target.cases)
    rounds = [{c: run(arguments.program, c) for c in cases} for _ in range(arguments.rounds)]

    print(f"{first['hardware']['cpu']}, {first['backend']}, {first['build']['lanes']} lanes")
    print(f"{'':36} {'median':>8} {'least':>8} {'most':>8}  target")
    missed = 0
    for target in chosen:
        figures = [target.figure(*(reports[c] for c in target.cases)) for reports in rounds]
        median = statistics.median(figures)
        met = median <= target.limit if target.at_most else median >= target.limit
        missed += not met
        print(
            f"{target.name:36} {median:8.4g} {min(figures):8.4g} {max(figures):8.4g}  "
            f"{'<=' if target.at_most else '>='} {target.limit:<5} {'met' if met else 'MISSED'}"
        )
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
