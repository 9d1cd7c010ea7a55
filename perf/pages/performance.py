"""The generated parts of docs/performance.md."""

import math
import statistics
import textwrap

import accuracy
from runs import BIN_COUNT, Run

from pages import markdown, plan
from pages.markdown import Row, bytes_each, number, seconds, size_of, table, time_ratio
from pages.store import Store

# The stages in which a cell finds its direction and its successor.
SEARCH_STAGES = ("shell_bounds", "shell_search", "successor_selection")


def hardware(store: Store) -> str:
    """A few words that name the machine."""
    machine = store.machine
    text = f"{machine['threads']} CPU threads ({machine['cpu']})"
    if machine["quick"]:
        text += ", **at reduced sizes, so the figures mean nothing**"
    return text


def source_of(commit: str) -> str:
    if commit == "unknown":
        return "an unrecorded commit"
    return f"commit {commit}"


def machine(store: Store) -> str:
    if not store.runs:
        return markdown.NOT_MEASURED
    build = store.machine
    commits = sorted({record["commit"] for record in store.runs.values()})
    sources = " and ".join(map(source_of, commits))
    repeats = sorted({record["repeat"] for record in store.runs.values() if "repeat" in record})
    text = (
        f"The times were measured on {hardware(store)}, with vectors of {build['lanes']} floats. "
        f"The program was built from {sources} with {build['compiler']}, "
        f"Kokkos {build['kokkos']} on {build['backend']}, and `{build['flags']}`. "
        f"The number of timed solves in a run was {' or '.join(map(str, repeats))}."
    )
    return textwrap.fill(text, 120, break_on_hyphens=False)


def implementations(store: Store) -> str:
    rows: list[Row] = []
    for run in plan.IMPLEMENTATIONS:
        vector = store.get(run)
        plain = store.get(plan.plain(run))
        rows.append(
            {
                "Problem": f"`{run.problem}`",
                "Method": f"`{run.method}`",
                "Grid": size_of(run),
                "Vector path, seconds": seconds(vector),
                "Plain stages, seconds": seconds(plain),
                "Plain over vector": time_ratio(plain, vector),
                "Vector path, bytes a cell": bytes_each(vector),
                "Plain stages, bytes a cell": bytes_each(plain),
            }
        )
    return table(rows, text_columns=3)


def exponent(store: Store) -> str | None:
    """The slope of log time against log cells, over the paper's sizes."""
    found = [store.get(run) for run in plan.SCALING["moda"] if run.n in plan.PAPER_SIZES]
    records = [record for record in found if record]
    if len(records) < len(found):
        return None
    log_cells = [math.log(record["cells"]) for record in records]
    log_seconds = [math.log(record["seconds"]) for record in records]
    return f"{statistics.linear_regression(log_cells, log_seconds).slope:.2f}"


def beside_the_paper(store: Store) -> str:
    largest = store.get(plan.LARGEST)
    rays = store.get(plan.LOCAL_RAYS)
    moda = store.get(plan.SMALLEST)
    if not (largest and rays and moda):
        return markdown.NOT_MEASURED
    search = sum(largest["stages"].get(stage, 0) for stage in SEARCH_STAGES)
    small, large = f"{plan.SMALLEST.n}³", f"{plan.LARGEST.n}³"
    figures = [
        (f"Exponent $p$ of MODA, from {small} to {large}", "1.75", exponent(store)),
        (
            f"Share of the search in MODA's time, here at {large}",
            "About 70 %",
            markdown.percent(search / largest["seconds"]),
        ),
        (
            f"Time of local rays over MODA's, here at {small}",
            "More than 10",
            time_ratio(rays, moda),
        ),
    ]
    return table([{"Test 1": name, "The paper": old, "Here": new} for name, old, new in figures])


def throughput(store: Store) -> str:
    rows: list[Row] = []
    for name, run in (("Vector path", plan.LARGEST), ("Plain stages", plan.plain(plan.LARGEST))):
        if record := store.get(run):
            rows.append(
                {
                    f"Test 1, {size_of(run)}": name,
                    "Million cells a second": number(record["cells"] / record["seconds"] / 1e6),
                    "Time in passes": number(record["seconds"] / record["pass_seconds"]),
                }
            )
    return table(rows)


def parallel(store: Store) -> str:
    rows: list[Row] = []
    for name, (serial_run, parallel_run) in plan.PARALLEL.items():
        one = store.get(serial_run)
        several = store.get(parallel_run)
        if not (one and several):
            continue
        workers = several["threads"] * several["ranks"]
        kind = "ranks of one thread" if parallel_run.ranks else "threads"
        rows.append(
            {
                "Test 1": name,
                "Grid": size_of(serial_run),
                "Run on": f"{workers} {kind}",
                "Seconds on one thread": seconds(one),
                "Efficiency η": f"{one['seconds'] / (workers * several['seconds']):.2f}",
            }
        )
    return table(rows, text_columns=3)


def many_cores(store: Store) -> str:
    rows: list[Row] = []
    for run in plan.MANY_CORES:
        if record := store.get(run):
            rows.append(
                {
                    f"Vector path, {size_of(run)}": f"`{run.problem}`",
                    f"Predicted η on {run.modelled_cores} cores": f"{record['efficiency']:.2f}",
                }
            )
    return table(rows)


def rank_memory(store: Store) -> str:
    whole = store.get(plan.LARGEST)
    block = store.get(plan.EIGHT_BLOCKS)
    if not (whole and block):
        return markdown.NOT_MEASURED
    share = markdown.percent(block["peak_memory_bytes"] / whole["peak_memory_bytes"])
    return (
        f"With {size_of(plan.LARGEST)} on {plan.EIGHT_BLOCKS.ranks} ranks, "
        f"a rank needs {share} of the memory that a single process does."
    )


def meshes(store: Store) -> str:
    rows: list[Row] = []
    for mesh_run, grid_run in plan.MESHES:
        mesh, grid = store.get(mesh_run), store.get(grid_run)
        if mesh and grid:
            ratio = mesh["seconds"] / mesh["cells"] / (grid["seconds"] / grid["cells"])
            rows.append(
                {
                    "Method": f"`{mesh_run.method}`",
                    "Leaves": f"{mesh['cells']:,}",
                    "Seconds": seconds(mesh),
                    "A leaf's time over a uniform cell's": number(ratio),
                    "Bytes a leaf": bytes_each(mesh),
                }
            )
    return table(rows, text_columns=1)


def particles(store: Store) -> str:
    rows: list[Row] = []
    for run in plan.COLLISIONS:
        if record := store.get(run):
            build_share = record["stages"]["tree_build"] / record["seconds"]
            rows.append(
                {
                    f"`{run.problem}`": size_of(run),
                    "Method": f"`{run.method}`",
                    "Seconds": seconds(record),
                    "Share of the tree's build": markdown.percent(build_share),
                    "Bytes a particle": bytes_each(record),
                }
            )
    return table(rows, text_columns=2)


def bins(store: Store) -> str:
    separate = store.get(plan.ALL_PATHS)
    shared = store.get(plan.SHARED_PATHS)
    if not (separate and shared):
        return markdown.NOT_MEASURED
    head = f"{BIN_COUNT} bins, {size_of(plan.ALL_PATHS)}"
    figures = [
        ("Each bin has its own paths", separate, 0),
        (f"`--paths {plan.SHARED_PATH_COUNT}`", shared, shared["added_error"]["mean"]),
    ]
    return table(
        [
            {
                head: name,
                "Seconds": seconds(record),
                "Speed-up": time_ratio(separate, record),
                "Mean added error": markdown.percent(added_error),
            }
            for name, record, added_error in figures
        ]
    )


def counterpart(run: Run) -> str:
    if not run.particles:
        return f"`{run.method}`"
    return f"The tree, `{run.flags}`" if run.flags else "The tree"


def peers(store: Store) -> str:
    rows: list[Row] = []
    for problem in accuracy.PROBLEMS:
        for own_run, peer_run in plan.peer_pairs(problem):
            own = store.get(own_run)
            peer = store.get(peer_run)
            if not (own and peer):
                continue
            rows.append(
                {
                    "Tool": peer_run.peer,
                    "Field": f"`{problem}`, {size_of(own_run)}",
                    "Compared with": counterpart(own_run),
                    "Its mean error": markdown.error(peer),
                    "Its error over moda's": number(peer["error"]["mean"] / own["error"]["mean"]),
                    "Its time over moda's": time_ratio(peer, own),
                }
            )
    rows.sort(key=lambda row: str(row["Tool"]), reverse=True)
    return table(rows, text_columns=3)


def blocks(store: Store) -> dict[str, str]:
    return {
        "machine": machine(store),
        "implementations": implementations(store),
        "throughput": throughput(store),
        "beside-the-paper": beside_the_paper(store),
        "parallel": parallel(store),
        "many-cores": many_cores(store),
        "rank-memory": rank_memory(store),
        "meshes": meshes(store),
        "particles": particles(store),
        "bins": bins(store),
        "peers": peers(store),
    }
