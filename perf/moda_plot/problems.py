"""Decides which runs have solved the same problem, so that their rates can be compared."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from moda_plot import captions, reports, style
from moda_plot.reports import Report

# These say how a problem is solved or timed. Any other option changes the work.
OPTIONS_OF_EXECUTION = {"kernel", "schedule", "tune", "repeat", "warmup"}
OPTIONS_OF_EXECUTION |= {"decomposition", "solver_ranks", "memory_share"}
# The same file lies in different folders on different machines.
PATHS = {"problem", "input", "profile"}
# The rest of the geometry follows from the size.
GEOMETRY_OF_ANY_SIZE = {"mirror", "dim", "coordinates", "levels"}


@dataclass(frozen=True)
class Problem:
    """Runs have solved the same problem if these are equal."""

    settings: frozenset[tuple[str, str]]
    """The name and value of all that defines the work, apart from its size."""
    size: str


def settings_of(run: Report) -> dict[str, str]:
    settings: dict[str, Any] = {key: run[key] for key in ("problem", "method", "precision", "bins")}
    settings["axes"] = len(run["shape"])
    for name, value in run["options"].items():
        if name not in OPTIONS_OF_EXECUTION:
            settings[name] = value
    for name in GEOMETRY_OF_ANY_SIZE & run["geometry"].keys():
        settings[name] = run["geometry"][name]
    # A report of release 0.1.0 lacks these, and is the same problem if they are all off.
    for name in ("mirror_high", "periodic"):
        if any(run["geometry"].get(name, [])):
            settings[name] = run["geometry"][name]
    for name in PATHS & settings.keys():
        settings[name] = Path(settings[name]).name

    # A layer that was given as a percentage has more cells on a machine with more memory.
    if reports.memory_share_of(run) is None and "escape_layer" in run["geometry"]:
        settings["escape_layer"] = run["geometry"]["escape_layer"]
    return {name: text_of(value) for name, value in settings.items()}


def text_of(value: Any) -> str:
    """Tools that rewrite JSON may turn 1.0 into 1, which is the same setting."""
    if isinstance(value, list):
        return ",".join(map(text_of, value))
    if isinstance(value, int | float):
        return f"{value:.12g}"
    return str(value)


def problem_of(run: Report) -> Problem:
    """Runs that were sized by the memory are matched by their share of it, whatever their shape."""
    size = captions.size_of(run)
    if share := reports.memory_share_of(run):
        size = captions.share_of_memory(share)
    return Problem(frozenset(settings_of(run).items()), size)


def differences(first: Problem, second: Problem) -> list[str]:
    names = sorted({name for name, _ in first.settings ^ second.settings})
    if first.size != second.size:
        names.append("size")
    return names


def headline_of(problem: Problem) -> str:
    settings = dict(problem.settings)
    name = style.PROBLEM_NAMES.get(settings["problem"], settings["problem"])
    method = style.method_name(settings["method"])
    return f"{name}, {method}, {problem.size}, {settings['precision']} precision"


def title_of(problem: Problem, all_problems: list[Problem]) -> str:
    """Adds the settings that tell a problem from others with the same headline."""
    title = headline_of(problem)
    namesakes = [other for other in all_problems if headline_of(other) == title]
    telling = {setting for other in namesakes for setting in problem.settings - other.settings}
    return ", ".join([title, *(f"{name} = {value}" for name, value in sorted(telling))])
