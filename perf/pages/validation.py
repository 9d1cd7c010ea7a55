"""The generated parts of docs/validation.md."""

import math

import accuracy
import paper_tests
from moda_plot import style
from runs import Run

from pages import plan
from pages.markdown import Row, error, number, percent, seconds, size_of, table, time_ratio
from pages.store import Store

GRID_ADVICE = {
    "moda": "The least time on a smooth field, or paths to reuse",
    "shortest": "Paths without bad cells, also near sharp features",
    "eikonal": "The most accurate τ",
    "global-rays": "Speed on a field that is nearly spherical",
    "relax26": "To match a leakage code with 26 neighbours",
    "relax6": "To match a leakage code with 6 neighbours",
    "shared-rays": "To compare with the paper's local rays",
}
TREE_ADVICE = {"moda": "The least time, or the paper's method", "shortest": "The most accurate τ"}


def by_problem() -> list[tuple[str, str]]:
    """The problems with an exact depth, each with its name for the head of a column."""
    return [(problem, style.problem_name(problem).lower()) for problem in accuracy.PROBLEMS]


def choices(store: Store, advice: dict[str, str], n: int = 0, particles: int = 0) -> str:
    rows = []
    for method, purpose in advice.items():
        records = {
            name: store.get(Run(problem, n, particles, method)) for problem, name in by_problem()
        }
        row: Row = {f"On {size_of(Run(n=n, particles=particles))}, you want": purpose}
        row["`--method`"] = f"`{method}`"
        row |= {f"Mean error, {name}": error(record) for name, record in records.items()}
        row |= {f"Seconds, {name}": seconds(record) for name, record in records.items()}
        rows.append(row)
    return table(rows, text_columns=2)


def convergence(store: Store) -> str:
    coarse_n, fine_n = accuracy.SIZES[-2:]
    rows = []
    for method in GRID_ADVICE:
        orders: Row = {}
        largest: Row = {}
        for problem, name in by_problem():
            coarse = store.get(Run(problem, n=coarse_n, method=method))
            fine = store.get(Run(problem, n=fine_n, method=method))
            order = None
            if coarse and fine:
                fall = coarse["error"]["mean"] / fine["error"]["mean"]
                order = f"{math.log(fall, fine_n / coarse_n):.1f}"
            orders[f"Order, {name}"] = order
            largest[f"Largest error at {fine_n}³, {name}"] = error(fine, "max")
        rows.append({f"From {coarse_n}³ to {fine_n}³": f"`{method}`", **orders, **largest})
    return table(rows)


def paper_rules(store: Store) -> str:
    runs = [Run(problem, n=plan.FINE) for problem in accuracy.PROBLEMS]
    runs += [Run(problem, particles=plan.MANY) for problem in accuracy.PROBLEMS]
    rows: list[Row] = []
    for run in runs:
        default = store.get(run)
        paper = store.get(run.with_flags("--paper"))
        if default and paper:
            growth = paper["error"]["mean"] / default["error"]["mean"]
            rows.append(
                {
                    "With `--paper`": f"{style.problem_name(run.problem)}, {size_of(run)}",
                    "Mean error": error(paper),
                    "Error over the default's": number(growth),
                    "Time over the default's": time_ratio(paper, default),
                }
            )
    return table(rows)


def paper_test(store: Store, case: paper_tests.Case) -> str:
    stored = store.paper_tests.get(case.problem)
    if not stored or len(stored) != len(case.runs()):
        return table([])
    dimensions = 2 if case.problem == "supernova" else 3
    reference = "the exact τ"
    if case.problem not in accuracy.PROBLEMS:
        reference = f"`eikonal` on {size_of(Run(n=case.n), dimensions)}"
    rows: list[Row] = []
    for run, found in zip(case.runs(), stored, strict=True):
        method = paper_tests.method_name(run)
        rows.append(
            {
                f"Against {reference}": f"{method}, {size_of(run, dimensions)}",
                "Largest τ": number(found["tau_max"], 3),
                "Mean error": percent(found["mean"]),
                "99th percentile": percent(found["p99"]),
                "Largest error": percent(found["max"]),
            }
        )
    return table(rows)


def blocks(store: Store) -> dict[str, str]:
    return {
        "grid-methods": choices(store, GRID_ADVICE, n=plan.FINE),
        "tree-methods": choices(store, TREE_ADVICE, particles=plan.MANY),
        "convergence": convergence(store),
        "paper-rules": paper_rules(store),
        **{case.problem: paper_test(store, case) for case in paper_tests.CASES},
    }
