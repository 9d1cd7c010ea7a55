"""How the error depends on the resolution, on f_dec and on the method."""

import importlib.util
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from peers import fast_marching
from program import Program, Report

PROBLEMS = ["test1", "test2"]
METHODS = ["moda", "shortest", "relax6", "relax26", "eikonal"]
METHODS += ["local-rays", "shared-rays", "global-rays", "moda --paper"]
FALLS = [0.1, 0.2, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95]


def point(size: float, report: Report) -> Report:
    return {"size": size, "seconds": report["seconds"], "error": report["error"]["mean"]}


def measure(moda: Program, sizes: list[int], scratch: Path) -> Report:
    """For each problem and study, the points of each curve."""
    curves: Report = {}
    for problem in PROBLEMS:
        run = f"--problem {problem} --repeat 1"
        grids = {
            method: [point(n, moda(f"{run} --n {n} --method {method}")) for n in sizes]
            for method in METHODS
        }
        if importlib.util.find_spec("skfmm"):
            grids["scikit-fmm"] = []
            for n in sizes:
                moda(f"{run} --n {n}", "--output", scratch / "field.h5")
                seconds, error = fast_marching(scratch / "field.h5")
                grids["scikit-fmm"].append({"size": n, "seconds": seconds, "error": error})
        trees = {
            f"tree, {method}": [
                point(n / 2, moda(f"{run} --particles {n**3 // 8} --method {method}"))
                for n in sizes
            ]
            for method in ("moda", "shortest", "moda --paper")
        }
        falls = {
            case: [point(f, moda(f"{run} {case} --f-dec {f}")) for f in FALLS]
            for case in (f"--n {sizes[-1]}", f"--particles {sizes[-1] ** 3 // 8}")
        }
        curves[problem] = {"methods": grids | trees, "f_dec": falls}
    return curves


def draw_curves(axes: Axes, curves: Report, key: str) -> None:
    for number, (name, points) in enumerate(curves.items()):
        look = f"C{number % 10}" + ("s--" if "tree" in name else "o-")
        axes.plot([p[key] for p in points], [100 * p["error"] for p in points], look, label=name)


def draw(curves: Report, folder: Path) -> None:
    for name, study, key, label in (
        ("convergence", "methods", "size", "Cells, or particles, on an axis"),
        ("error-against-time", "methods", "seconds", "Seconds"),
        ("f-dec", "f_dec", "size", "f_dec"),
    ):
        figure = Figure(figsize=(11, 4.5), layout="constrained")
        for place, problem in enumerate(PROBLEMS, start=1):
            axes = figure.add_subplot(1, 2, place)
            draw_curves(axes, curves[problem][study], key)
            axes.set(title=problem, xlabel=label, ylabel="Mean error, %", yscale="log")
            axes.set_xscale("linear" if study == "f_dec" else "log")
            axes.xaxis.set_minor_formatter(NullFormatter())
            if name == "convergence":
                sizes = sorted({p["size"] for c in curves[problem][study].values() for p in c})
                axes.set_xticks(sizes, [f"{size:g}" for size in sizes])
            axes.grid(color="0.9")
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
        figure.savefig(folder / f"{name}.png", dpi=90)
