"""Computes efficiencies on several platforms, and the metric of performance portability.

The metric is that of Pennycook, Sewall and Lee, "A Metric for Performance Portability",
arXiv:1611.07409. For one application and one problem, it is the harmonic mean of the efficiencies
on a set of platforms, and 0 if the application does not support them all.
"""

import statistics
from dataclasses import dataclass
from enum import Enum

from moda_plot import problems, reports
from moda_plot.curves import grouped
from moda_plot.messages import PlotError, counted, note
from moda_plot.problems import Problem
from moda_plot.reports import Report, Study

# This application takes whichever implementation is fastest on each platform.
BEST = "best"
GRID_IMPLEMENTATIONS = ["plain", "vector"]


class Gap(Enum):
    """Why there is no number."""

    UNSUPPORTED = "unsupported"
    NOT_RUN = "not run"
    NO_MODEL = "no model"
    UNKNOWN = "unknown"


Value = float | Gap


@dataclass(frozen=True)
class Score:
    """How one application did on one platform."""

    run: Report | None
    rate: Value
    architectural: Value
    application: Value


@dataclass(frozen=True)
class Comparison:
    problem: Problem
    title: str
    platforms: list[str]
    scores: dict[str, list[Score]]
    """For each application, a score on each platform."""

    def runs(self) -> list[Report]:
        return [score.run for row in self.scores.values() for score in row if score.run]

    def architectural_portability(self, application: str) -> Value:
        return portability([score.architectural for score in self.scores[application]])

    def application_portability(self, application: str) -> Value:
        return portability([score.application for score in self.scores[application]])


def portability(efficiencies: list[Value]) -> Value:
    """A run that is merely missing leaves the metric unknown, and does not make it 0."""
    if Gap.UNSUPPORTED in efficiencies:
        return 0.0
    numbers = [efficiency for efficiency in efficiencies if not isinstance(efficiency, Gap)]
    if len(numbers) < len(efficiencies):
        return Gap.UNKNOWN
    return statistics.harmonic_mean(numbers)


def architectural_efficiency(run: Report) -> Value:
    """The least time that the run's own ceilings allow, over the time that it took."""
    least_seconds = sum(model.get("least_seconds", 0) for model in run["model"].values())
    if least_seconds == 0:
        return Gap.NO_MODEL
    return float(least_seconds / run["seconds"])


def implementation_of(run: Report) -> str:
    """Release 0.1.0 did not name it."""
    return str(run.get("implementation", "unnamed"))


def applications_among(runs: list[Report]) -> list[str]:
    names = {implementation_of(run) for run in runs}
    # A mesh has only the plain stages, so no run of the vector path is missing.
    if names.intersection(GRID_IMPLEMENTATIONS) and not reports.has_mesh(runs[0]):
        names.update(GRID_IMPLEMENTATIONS)
    if len(names) == 1:
        return list(names)
    return [*sorted(names), BEST]


def score_of(application: str, runs: list[Report], is_device: bool) -> Score:
    """`runs` are all those of one problem on one platform. An application's fastest one counts."""
    own = [run for run in runs if application in (BEST, implementation_of(run))]
    if not own:
        gap = Gap.UNSUPPORTED if application == "vector" and is_device else Gap.NOT_RUN
        return Score(None, gap, gap, gap)
    fastest = max(own, key=lambda run: run["cells_per_second"])
    rate = fastest["cells_per_second"]
    # With equal cells, this ratio of the rates is the best time over the application's time.
    best_rate = max(run["cells_per_second"] for run in runs)
    return Score(fastest, rate, architectural_efficiency(fastest), rate / best_rate)


def runs_by_platform(studies: list[Study]) -> dict[str, list[Report]]:
    """Files with the same label, or else from the same machine, make one platform."""
    platforms: dict[str, list[Report]] = {}
    for study in studies:
        for run in study.runs:
            platforms.setdefault(study.label or reports.machine_of(run), []).append(run)
    return platforms


def comparable_problems(solved: dict[str, dict[Problem, list[Report]]]) -> list[Problem]:
    """Those that at least two platforms have solved, unless there is only one platform."""
    every = list(dict.fromkeys(problem for own in solved.values() for problem in own))
    if len(solved) == 1:
        return every
    shared = [problem for problem in every if sum(problem in own for own in solved.values()) > 1]
    if not shared:
        first, second, *_ = solved.values()
        nearest = min((problems.differences(a, b) for a in first for b in second), key=len)
        raise PlotError(
            f"no two platforms have solved the same problem; their runs differ in: "
            f"{', '.join(nearest)}"
        )
    if len(shared) < len(every):
        note(f"left out {counted(len(every) - len(shared), 'problem')} that only one platform ran")
    return shared


def compare(studies: list[Study]) -> list[Comparison]:
    platforms = runs_by_platform(studies)
    if len(platforms) == 1 and len(studies) > 1:
        note("the files make only one platform; to compare them, give each a name with --labels")
    solved = {name: grouped(runs, problems.problem_of) for name, runs in platforms.items()}
    is_device = {name: all(map(reports.is_on_device, runs)) for name, runs in platforms.items()}
    shared = comparable_problems(solved)

    comparisons = []
    for problem in shared:
        runs = {name: solved[name].get(problem, []) for name in platforms}
        scores = {
            application: [score_of(application, runs[name], is_device[name]) for name in platforms]
            for application in applications_among([run for own in runs.values() for run in own])
        }
        title = problems.title_of(problem, shared)
        comparisons.append(Comparison(problem, title, list(platforms), scores))
    return comparisons
