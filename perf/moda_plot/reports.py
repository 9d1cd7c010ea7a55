"""Reads the JSON of a run or of a sweep, and keeps the runs whose times can be trusted."""

import json
import math
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from moda_plot.messages import PlotError, counted, note

Report = dict[str, Any]

# Every release has written these keys.
TYPES_OF_KEYS = {
    "problem": str,
    "method": str,
    "backend": str,
    "precision": str,
    "verified": bool,
    "oversubscribed": bool,
    "shape": list,
    "stages": dict,
    "model": dict,
    "geometry": dict,
    "options": dict,
    "hardware": dict,
}
POSITIVE_KEYS = ["threads", "ranks", "cells", "cells_per_second"]
POSITIVE_KEYS += ["seconds", "seconds_min", "seconds_max"]

DEVICE_BACKENDS = ("Cuda", "HIP", "SYCL")


@dataclass
class Study:
    """The contents of one file. The report of a single run is a study with one run."""

    path: Path
    runs: list[Report]
    label: str | None = None
    is_sweep: bool = False
    scaling: str = "strong"
    efficiency: list[Report] = field(default_factory=list)
    exponents: dict[str, float | None] = field(default_factory=dict)
    tuning_of_exponents: str = ""
    """A sweep fits its exponents to the runs of its first tuning."""


def tuning_of(run: Report) -> str:
    return str(run["options"].get("tune", ""))


def memory_share_of(run: Report) -> float | None:
    share: float | None = run["options"].get("memory_share")
    return share


def given_size(run: Report) -> float:
    """The size that a run was asked for. Its cells also depend on its threads or its machine."""
    if share := memory_share_of(run):
        return share
    if "n" in run:
        return float(run["n"])
    return float(run["cells"])


def processors_of(run: Report) -> int:
    return int(run["threads"] * run["ranks"])


def has_particles(run: Report) -> bool:
    return "particles" in run["geometry"]


def has_mesh(run: Report) -> bool:
    return "root_shape" in run["geometry"]


def is_on_device(run: Report) -> bool:
    """Release 0.1.0 named only the back end, and not the device."""
    return "device" in run or run["backend"] in DEVICE_BACKENDS


def machine_of(run: Report) -> str:
    if "device" in run:
        return str(run["device"]["name"])
    return f"{run['hardware']['cpu']}, {run['backend']}"


def distrust_of(run: Report) -> str | None:
    """The rules are those of the function of this name in miniapp/sweep/analysis.cpp."""
    if not run["verified"]:
        return "not verified"
    if run.get("placement", {}).get("copies", 1) > 1:
        return "started as several copies"
    if run["oversubscribed"]:
        return "oversubscribed"
    return None


def is_positive(value: object) -> bool:
    return isinstance(value, int | float) and 0 < value < math.inf


def check_run(run: object, path: Path) -> None:
    refusal = f"{path} is not a report of moda run or moda sweep"
    if not isinstance(run, dict):
        raise PlotError(refusal)
    for key, expected in TYPES_OF_KEYS.items():
        if not isinstance(run.get(key), expected):
            raise PlotError(f'{refusal}: "{key}" is missing, or has the wrong type')
    for key in POSITIVE_KEYS:
        if not is_positive(run.get(key)):
            raise PlotError(f'{refusal}: "{key}" is missing, or is not a positive number')


def trusted(runs: list[Report], path: Path) -> list[Report]:
    kept = [run for run in runs if distrust_of(run) is None]
    reasons = Counter(filter(None, map(distrust_of, runs)))
    why = ", ".join(f"{count} {reason}" for reason, count in reasons.items())
    if not kept:
        raise PlotError(f"{path} holds no run that can be trusted ({why or 'it has no runs'})")
    if reasons:
        note(f"left out {reasons.total()} of {counted(len(runs), 'run')} in {path} ({why})")
    return kept


def read_json(path: Path) -> Any:
    try:
        # Given bytes, the parser allows for a byte order mark and for UTF-16.
        return json.loads(path.read_bytes())
    except OSError as error:
        raise PlotError(f"cannot read {path}: {error.strerror}") from error
    except ValueError as error:
        raise PlotError(f"{path} is not JSON from moda's option --json: {error}") from error


def load(path: Path, label: str | None = None) -> Study:
    contents = read_json(path)
    is_sweep = isinstance(contents, dict) and isinstance(contents.get("runs"), list)
    runs = contents["runs"] if is_sweep else [contents]
    for run in runs:
        check_run(run, path)

    study = Study(path, trusted(runs, path), label, is_sweep)
    if is_sweep:
        if contents.get("complete") is False:
            note(f"the sweep in {path} is not finished; repeat its command to resume it")
        study.scaling = contents["scaling"]
        study.efficiency = contents["efficiency"]
        study.exponents = contents["exponents"]
        study.tuning_of_exponents = tuning_of(runs[0])
    return study
