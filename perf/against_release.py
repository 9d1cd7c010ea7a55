#!/usr/bin/python3
"""Checks a new program's speed and memory against the release's. Run it on an idle machine.

Unless two programs are named, it first clones the release into the folder build, and builds it and
the current code. In each round the two programs solve a case one right after the other, so that a
change in the machine's speed falls on both, and they take turns to go first. A figure is the median
over the rounds of the new time over the old one, or for a speed-up of the old over the new. Each is
printed with its limit. The exit status is 1 if a limit is missed, or if the two programs give
different results. Results that have been corrected since the release are not compared with its own.
"""

import argparse
import math
import sys
import tempfile
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path

from limits import Check, print_verdicts
from program import Program, Report, bytes_a_cell, to_program
from release_build import build_release_and_current, is_release

# The default path may be this much slower than the release's.
DEFAULT_SLOWDOWN = 1.05
# The plain stages give up speed and memory to be easy to read, but no more than this.
PLAIN_SLOWDOWN = 3
PLAIN_BYTES_A_CELL = 16
# Two mathematical libraries may move a depth in single precision by this share.
ROUNDING = 1e-5


class Agreement(Enum):
    BITS = auto()
    ROUNDING = auto()
    """Release 0.1.0 took some logarithms and angles from the compiler's library."""
    CORRECTED = auto()
    """Release 0.1.0 had these depths wrong. Any later program must agree to rounding."""
    NONE = auto()
    """The two programs run different methods, so each only verifies its own depths."""


@dataclass(frozen=True)
class Comparison:
    name: str
    options: str
    """They end with the option that takes `size`."""
    size: int
    old_options: str = ""
    new_options: str = ""
    repeat: int = 3
    most_slowdown: float = DEFAULT_SLOWDOWN
    least_speed_up: float | None = None
    """If it is set, it replaces `most_slowdown`."""
    most_bytes_a_cell: float | None = None
    agreement: Agreement = Agreement.BITS
    program: str = ""
    """The name of a program beside moda, which is then run in its place."""


def speed_up(method: str, problem: str, n: int, least: float) -> Comparison:
    options = f"--method {method} --problem {problem} --n"
    return Comparison(f"speed-up, {method}, {problem}", options, n, least_speed_up=least)


BINS = "--species nue,anue --neutrino-opacity total,effective --energy 5,20 --paths 2"
COLLISION = "--problem collision --particles"

# The sizes make one solve last some tenths of a second or more on two cores.
COMPARISONS = [
    Comparison(
        "plain / old scalar, test1",
        "--n",
        400,
        old_options="--kernel scalar",
        new_options="--kernel plain",
        repeat=1,
        most_slowdown=PLAIN_SLOWDOWN,
        most_bytes_a_cell=PLAIN_BYTES_A_CELL,
    ),
    Comparison("default moda, test1", "--n", 400),
    Comparison("default moda, merger", "--problem merger --n", 240),
    Comparison("default moda, clumpy", "--problem clumpy --n", 200),
    Comparison("default shortest", "--problem test2 --method shortest --n", 200),
    Comparison("default relax26", "--problem test2 --method relax26 --n", 240),
    Comparison("default eikonal", "--problem test2 --method eikonal --n", 160),
    Comparison("default bins", f"--problem merger {BINS} --n", 160),
    Comparison("default double precision", "--problem test2 --precision double --n", 200),
    Comparison("default 2D", "--problem supernova --n", 2000),
    Comparison("default local-rays", "--method local-rays --n", 120),
    Comparison("default shared-rays", "--method shared-rays --n", 160),
    Comparison(
        "default global-rays", "--method global-rays --n", 280, agreement=Agreement.ROUNDING
    ),
    Comparison("default tree", COLLISION, 1_000_000, agreement=Agreement.CORRECTED),
    speed_up("moda", "test1", 600, 1.3),
    speed_up("moda", "merger", 400, 1.3),
    speed_up("moda", "test2", 400, 1.6),
    speed_up("moda", "clumpy", 400, 1.6),
    *(speed_up("shortest", problem, 300, 2) for problem in ("test1", "merger", "clumpy")),
    *(speed_up("eikonal", problem, 300, 3) for problem in ("test1", "merger", "clumpy")),
    Comparison(
        "speed-up, integrate, test1", "--n", 400, least_speed_up=1.5, program="moda_integrate_time"
    ),
    Comparison(
        "speed-up, tree", COLLISION, 4_000_000, least_speed_up=1.5, agreement=Agreement.CORRECTED
    ),
    *(
        Comparison(
            f"particles' shortest / old moda, {problem}",
            f"--problem {problem} --particles",
            1_000_000,
            new_options="--method shortest",
            most_slowdown=10,
            most_bytes_a_cell=300,
            agreement=Agreement.NONE,
        )
        for problem in ("test1", "test2")
    ),
]


def run_pair(
    old: Program, new: Program, comparison: Comparison, options: str, old_goes_first: bool
) -> tuple[Report, Report]:
    """The reports of the old program and of the new one."""
    old_options = f"{options} {comparison.old_options}"
    new_options = f"{options} {comparison.new_options}"
    if old_goes_first:
        old_report = old(old_options)
        new_report = new(new_options)
    else:
        new_report = new(new_options)
        old_report = old(old_options)
    if comparison.agreement == Agreement.NONE:
        return old_report, new_report
    if comparison.agreement == Agreement.BITS and old_report["checksum"] != new_report["checksum"]:
        sys.exit(f"the two programs give different bits for {options}")
    if not math.isclose(old_report["tau_max"], new_report["tau_max"], rel_tol=ROUNDING):
        sys.exit(f"the two programs give different depths for {options}")
    return old_report, new_report


def require_close_depths(old: Program, new: Program, options: str) -> None:
    """Where the checksums may differ, this compares the depths of all cells."""
    with tempfile.TemporaryDirectory() as folder:
        old_result, new_result = Path(folder, "old.h5"), Path(folder, "new.h5")
        old(f"{options} --output", old_result)
        new(f"{options} --output", new_result)
        mean = new("compare", new_result, old_result)["error"]["mean"]
    if mean > ROUNDING:
        sys.exit(f"the two programs give different depths for {options}, by {mean:.2g} on average")


def compare(comparison: Comparison, arguments: argparse.Namespace) -> list[Check]:
    size = comparison.size // 10 if arguments.quick else comparison.size
    options = f"--threads {arguments.threads} --warmup 1 --repeat {comparison.repeat}"
    options += f" {comparison.options} {size}"
    programs = [program.beside(comparison.program) for program in (arguments.old, arguments.new)]
    if not all(program.path.is_file() for program in programs):
        print(f"{comparison.name}: left out, for want of {comparison.program}", file=sys.stderr)
        return []
    old_program, new_program = programs
    if comparison.agreement == Agreement.CORRECTED:
        agreement = Agreement.NONE if is_release(old_program) else Agreement.ROUNDING
        comparison = replace(comparison, agreement=agreement)
    if comparison.agreement == Agreement.ROUNDING:
        require_close_depths(old_program, new_program, options)
    slowdowns = []
    memory = []
    for round_number in range(arguments.rounds):
        old_goes_first = round_number % 2 == 0
        old, new = run_pair(old_program, new_program, comparison, options, old_goes_first)
        times = f"old {old['seconds']:.4g} s, new {new['seconds']:.4g} s"
        print(f"{comparison.name}: {times}", file=sys.stderr)
        slowdowns.append(new["seconds"] / old["seconds"])
        if comparison.most_bytes_a_cell is not None:
            memory.append(bytes_a_cell(new))

    if comparison.least_speed_up is None:
        checks = [Check(comparison.name, slowdowns, comparison.most_slowdown)]
    else:
        speed_ups = [1 / slowdown for slowdown in slowdowns]
        checks = [Check(comparison.name, speed_ups, comparison.least_speed_up, at_most=False)]
    if comparison.most_bytes_a_cell is not None:
        checks.append(Check("  its bytes a cell or particle", memory, comparison.most_bytes_a_cell))
    return checks


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "old", type=to_program, metavar="OLD_PROGRAM", nargs="?", help="the moda to compare with"
    )
    parser.add_argument(
        "new", type=to_program, metavar="NEW_PROGRAM", nargs="?", help="the moda to check"
    )
    parser.add_argument("--rounds", type=int, default=5, help="pairs of runs for each case (5)")
    parser.add_argument("--threads", type=int, default=2, help="of every run (2)")
    parser.add_argument(
        "--only",
        default="",
        help="run the cases whose name holds this, such as default or speed-up",
    )
    parser.add_argument(
        "--quick",
        action="store_true",
        help="a tenth of each size, to try the script; the figures then mean nothing",
    )
    arguments = parser.parse_args()
    chosen = [comparison for comparison in COMPARISONS if arguments.only in comparison.name]
    if not chosen or arguments.rounds < 1:
        parser.error("there is nothing to measure")
    if arguments.old is None:
        arguments.old, arguments.new = build_release_and_current()
    elif arguments.new is None:
        parser.error("name both programs, or none")

    checks = []
    for comparison in chosen:
        checks += compare(comparison, arguments)
    if not checks:
        sys.exit("nothing was measured")
    return print_verdicts(checks)


if __name__ == "__main__":
    sys.exit(main())
