#!/usr/bin/python3
"""Draws time against cells, efficiency against threads, and the stages, from moda sweep's JSON."""

import argparse
import itertools
import json
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

Study = dict[str, Any]
METHODS = ["moda", "local-rays", "shared-rays", "global-rays"]
METHODS += ["shortest", "relax6", "relax26", "eikonal"]
LOOKS = ["o-", "s--", "^:", "D-."]  # one for each file


def load(path: Path) -> Study:
    try:
        study: Study = json.loads(path.read_text(encoding="utf-8"))
        study["runs"] = [r for r in study["runs"] if r["verified"] and not r["oversubscribed"]]
        for record in study["runs"] + study["efficiency"]:
            record["threads"] *= record["ranks"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise SystemExit(f"{path} is not a result of moda sweep: {error!r}") from error
    if not study["runs"]:
        raise SystemExit(f"{path} holds no verified run with a processor for each thread")
    return study


def plain(text: str) -> str:
    """Keeps a name from being typeset as mathematics."""
    return text.replace("$", r"\$")


def most(records: list[Study], method: str, key: str) -> list[Study]:
    """Those records of a method that have the largest value of `key`."""
    own = [record for record in records if record["method"] == method]
    return [record for record in own if record[key] == max(other[key] for other in own)]


def draw_times(axes: Axes, study: Study, name: str, look: str) -> None:
    for colour, method in enumerate(METHODS):
        runs = sorted(most(study["runs"], method, "threads"), key=lambda run: run["cells"])
        if runs:
            power = study["exponents"].get(method)
            axes.errorbar(
                [run["cells"] for run in runs],
                [run["seconds"] for run in runs],
                yerr=[
                    [run["seconds"] - run["seconds_min"] for run in runs],
                    [run["seconds_max"] - run["seconds"] for run in runs],
                ],
                fmt=f"C{colour}{look}",
                label=name + method + ("" if power is None else f", exponent {power:.2f}"),
            )


def draw_efficiency(axes: Axes, study: Study, name: str, look: str) -> None:
    for colour, method in enumerate(METHODS):
        points = sorted(most(study["efficiency"], method, "n"), key=lambda e: e["threads"])
        if points:
            label = f"{name}{method}, n = {points[0]['n']}, {study['scaling']}"
            threads = [point["threads"] for point in points]
            axes.plot(threads, [point["eta"] for point in points], f"C{colour}{look}", label=label)


def draw_stages(axes: Axes, studies: dict[str, Study]) -> None:
    bars = [
        (f"{name}{'x'.join(map(str, run['shape']))}", run)
        for name, study in studies.items()
        for method in [min((run["method"] for run in study["runs"]), key=METHODS.index)]
        for run in most(study["runs"], method, "threads")
    ]
    left = [0.0] * len(bars)
    stages = dict.fromkeys(stage for _, run in bars for stage in run["stages"])
    for colour, stage in enumerate(stages, start=4):
        widths = [1e9 * run["stages"].get(stage, 0) / run["cells"] for _, run in bars]
        axes.barh(range(len(bars)), widths, left=left, label=stage, color=f"C{colour}")
        left = [a + b for a, b in zip(left, widths, strict=True)]
    axes.set_yticks(range(len(bars)), [label for label, _ in bars])
    axes.invert_yaxis()
    axes.set(xlabel="Nanoseconds a cell", title="Stages")


def draw(studies: dict[str, Study]) -> Figure:
    figure = Figure(figsize=(13, 5), layout="constrained")
    times, efficiency, stages = (figure.add_subplot(1, 3, place) for place in (1, 2, 3))
    for (name, study), look in zip(studies.items(), itertools.cycle(LOOKS)):
        draw_times(times, study, name, look)
        draw_efficiency(efficiency, study, name, look)
    draw_stages(stages, studies)

    times.set(xscale="log", yscale="log", xlabel="Cells", ylabel="Seconds")
    times.set_title("Time on the most threads")
    times.xaxis.set_minor_formatter(NullFormatter())
    efficiency.set_xscale("log", base=2)
    counts = sorted({run["threads"] for study in studies.values() for run in study["runs"]})
    efficiency.set_xticks(counts, [str(count) for count in counts])
    efficiency.axhline(1, color="0.6", linewidth=0.8)
    efficiency.set_ylim(0, max(1.1, efficiency.get_ylim()[1]))
    efficiency.set(
        xlabel="Threads, on all ranks",
        ylabel="\N{GREEK SMALL LETTER ETA}",
        title="Parallel efficiency",
    )
    for axes in (times, efficiency, stages):
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), frameon=False)
    firsts = {name: study["runs"][0] for name, study in studies.items()}
    figure.suptitle(
        "\n".join(
            f"{name}{plain(run['problem'])} on {run['hardware']['cpu']}, {run['backend']}"
            for name, run in firsts.items()
        )
    )
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", nargs="+", type=Path, help="files from moda sweep --json")
    parser.add_argument("--output", type=Path, default=Path("scaling.png"))
    arguments = parser.parse_args()
    several = len(arguments.results) > 1
    studies = {plain(f"{path}: ") if several else "": load(path) for path in arguments.results}
    try:
        draw(studies).savefig(arguments.output, dpi=100)
    except (OSError, ValueError) as error:
        raise SystemExit(f"cannot write {arguments.output}: {error}") from error


if __name__ == "__main__":
    main()
