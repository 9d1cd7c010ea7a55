"""Describes runs in words, for titles and legends."""

import itertools
import string

from moda_plot import reports, style
from moda_plot.messages import counted
from moda_plot.reports import Report, Study

IMPLEMENTATION_NAMES = {"vector": "vector path", "plain": "plain stages"}


def percent(share: float) -> str:
    """A small share keeps two digits, so that it is not mistaken for zero."""
    if share < 0.1:
        return f"{100 * share:.2g} %"
    return f"{100 * share:.0f} %"


def items_of(runs: list[Report]) -> str:
    """What the runs count: cells, particles, or both."""
    kinds = {"particles" if reports.has_particles(run) else "cells" for run in runs}
    return " or ".join(sorted(kinds))


def shape_of(run: Report) -> str:
    """That of a mesh is the shape of its root grid, since the datasets have an axis of blocks."""
    shape = run["shape"]
    if reports.has_mesh(run):
        shape = [cells for cells in run["geometry"]["root_shape"] if cells > 1]
    return " \N{MULTIPLICATION SIGN} ".join(map(str, shape))


def size_of(run: Report) -> str:
    if reports.has_mesh(run) and run["geometry"]["levels"] > 1:
        return f"{run['cells']} leaves on {run['geometry']['levels']} levels"
    return f"{shape_of(run)} {items_of([run])}"


def share_of_memory(share: float) -> str:
    return f"{100 * share:g} % of the memory"


def layout_of(run: Report) -> str:
    if reports.is_on_device(run):
        return counted(run["ranks"], "rank")
    threads = counted(run["threads"], "thread")
    if run["ranks"] == 1:
        return threads
    return f"{run['ranks']} ranks of {threads}"


def method_of(run: Report) -> str:
    """Names the implementation too, where the method has more than one."""
    name = style.method_name(run["method"])
    if run.get("implementation") in IMPLEMENTATION_NAMES:
        name += ", " + IMPLEMENTATION_NAMES[run["implementation"]]
    return name


def tuning_of(run: Report) -> str:
    """Each number gets a line, since their names are long."""
    return reports.tuning_of(run).replace(",", ",\n")


def prefixes_of(studies: list[Study]) -> list[str]:
    """What leads each study's entries in a legend. Studies without labels are lettered."""
    if len(studies) == 1 and not studies[0].label:
        return [""]
    letters = itertools.cycle(string.ascii_uppercase)
    return [f"{style.literal(study.label or next(letters))}: " for study in studies]


def title_of(studies: list[Study]) -> str:
    """A line for each study, which says what its prefix stands for."""
    lines = []
    for prefix, study in zip(prefixes_of(studies), studies, strict=True):
        run = study.runs[0]
        machine = style.literal(reports.machine_of(run))
        line = f"{prefix}{style.problem_name(run['problem'])} on {machine}"
        if any(each.get("implementation") == "plain" for each in study.runs):
            line += ", plain stages"
        lines.append(line)
    return "\n".join(lines)
