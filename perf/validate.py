#!/usr/bin/python3
"""Runs every cell of the paper's table of tests, and writes the errors and the figures.

Where no exact depth is known, the reference is the eikonal method on a grid of the same field.
The full form needs 12 GB of memory, and 4 GB in the folder for temporary files.
"""

import json
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import accuracy
import numpy as np
from matplotlib.figure import Figure
from picture import Plane
from program import Program, Report, parser_with_program
from results import load, relative_errors


@dataclass(frozen=True)
class Case:
    problem: str
    n: int
    methods: tuple[str, ...]
    particles: int
    leaf_size: int = 1
    normal: int = 2
    zoom: float | None = None


# Shared rays give the depths of the local rays in a fraction of the time.
ALL = ("moda", "shared-rays", "global-rays")
CASES = [
    Case("test1", 600, ALL, 100_000),
    Case("test2", 600, ALL, 100_000),
    Case("test3", 600, ALL, 2_000_000),
    Case("supernova", 300, ("moda", "global-rays"), 0),
    Case("merger", 200, ("moda", "shared-rays"), 0, normal=1),
    Case("white-dwarfs", 300, (), 600_000, leaf_size=12, normal=0),
    Case("collision", 400, (), 8_000_000, leaf_size=12, normal=1, zoom=300),
]


def run_case(moda: Program, case: Case, quick: bool, scratch: Path, folder: Path) -> list[Report]:
    n = case.n // (10 if quick else 1)
    particles = case.particles // (50 if quick else 1)
    common = f"--problem {case.problem} --repeat 1"
    output = scratch / "result.h5"
    reference = None
    if case.problem not in accuracy.PROBLEMS:
        moda(f"{common} --n {n} --method eikonal", "--output", output)
        reference = load(output)
    runs = {f"{method}, {n} cells an axis": f"--n {n} --method {method}" for method in case.methods}
    if particles:
        runs[f"tree, {particles} particles"] = (
            f"--particles {particles} --leaf-size {case.leaf_size}"
        )

    figure = Figure(figsize=(4.2 * len(runs), 6.6), layout="constrained")
    rows = []
    for place, (name, options) in enumerate(runs.items(), start=1):
        print(f"{case.problem}: {name}", file=sys.stderr)
        report = moda(f"{common} {options}", "--output", output)
        result = load(output)
        errors = relative_errors(result, reference)
        assert errors is not None
        plane = Plane(result, case.normal, case.zoom)
        above = figure.add_subplot(2, len(runs), place)
        plane.draw_depth(above)
        above.set_title(f"{case.problem}: {name}", fontsize="medium")
        plane.draw_errors(figure.add_subplot(2, len(runs), len(runs) + place), errors)
        sizes = abs(errors[np.isfinite(errors)])
        rows.append(
            {
                "problem": case.problem,
                "run": name,
                "reference": "exact" if reference is None else f"eikonal, {n} cells an axis",
                "tau_max": report["tau_max"],
                "mean": float(sizes.mean(dtype=float)),
                "p99": float(np.percentile(sizes, 99)),
                "max": float(sizes.max()),
            }
        )
    figure.savefig(folder / f"{case.problem}.png", dpi=70)
    return rows


def draw_example(moda: Program, scratch: Path, folder: Path) -> None:
    """The paper's sketch of the tree: particles in a plane, about 1024 leaves, and one path."""
    output = scratch / "result.h5"
    report = moda("--problem test3 --dim 2 --particles 1e4 --leaf-size 10", "--output", output)
    result = load(output)
    assert result.positions is not None
    figure = Figure(figsize=(6, 5), layout="constrained")
    axes = figure.add_subplot()
    Plane(result).draw_depth(axes, paths=1)
    axes.plot(*result.positions[:, :2].T, "k.", markersize=0.5, zorder=1)
    axes.set_title(f"10,000 particles in {report['geometry']['leaves']} leaves")
    figure.savefig(folder / "tree-example.png", dpi=80)


def table(rows: list[Report]) -> str:
    lines = ["| Problem | Run | Reference | Largest depth | Mean error | 99 % below | Largest |"]
    lines.append("|---" * 7 + "|")
    lines += [
        f"| `{row['problem']}` | {row['run']} | {row['reference']} | {row['tau_max']:.4g} | "
        + " | ".join(f"{100 * row[key]:.1f} %" for key in ("mean", "p99", "max"))
        + " |"
        for row in rows
    ]
    return "\n".join(lines)


def main() -> None:
    parser = parser_with_program(__doc__)
    parser.add_argument("--quick", action="store_true", help="small sizes, in under a minute")
    parser.add_argument("--output", type=Path, default=Path("validation"), help="a folder")
    parser.add_argument("--only", choices=["table", "curves"])
    arguments = parser.parse_args()
    moda, folder, quick = arguments.program, arguments.output, arguments.quick
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if arguments.only != "curves":
            rows = []
            for case in CASES:
                rows += run_case(moda, case, quick, scratch, folder)
                (folder / "table.json").write_text(json.dumps(rows) + "\n", encoding="utf-8")
            print(table(rows))
            draw_example(moda, scratch, folder)
        if arguments.only != "table":
            curves = accuracy.measure(moda, [24, 48] if quick else [50, 100, 200], scratch)
            (folder / "curves.json").write_text(json.dumps(curves) + "\n", encoding="utf-8")
            accuracy.draw(curves, folder)


if __name__ == "__main__":
    main()
