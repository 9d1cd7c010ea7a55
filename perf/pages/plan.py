"""The runs behind the documentation's tables and plots, in the steps that measure them.

A table asks for a run by the same name that a step stores it under. So a run that several tables
use is measured once, and they cannot disagree.
"""

from dataclasses import replace

import accuracy
from runs import Run


def plain(run: Run) -> Run:
    return run.with_flags("--kernel plain")


def on_one_thread(run: Run) -> Run:
    return run.with_flags("--threads 1")


# The paper's study of scaling has test 1 at these sizes.
PAPER_SIZES = [200, 400, 600]
SCALING_SIZES = [100, *PAPER_SIZES]
SMALLEST = Run(n=PAPER_SIZES[0])
LARGEST = Run(n=PAPER_SIZES[-1])
LOCAL_RAYS = replace(SMALLEST, method="local-rays")

# The plot of time against size has these curves. Local rays take minutes on the larger grids.
SCALING = {
    "moda": [Run(n=n) for n in SCALING_SIZES],
    "local-rays": [Run(n=n, method="local-rays") for n in (100, 200)],
    "shared-rays": [Run(n=n, method="shared-rays") for n in (100, 200, 400)],
    "global-rays": [Run(n=n, method="global-rays") for n in (100, 200, 400)],
}
PLAIN_SCALING = [plain(run) for run in SCALING["moda"]]

# The problems are compared on a grid that is far larger than a cache, and still quick to solve.
COMMON_SIZE = 240
EACH_PROBLEM = [
    Run(problem, n=COMMON_SIZE) for problem in ("test1", "test2", "test3", "merger", "clumpy")
]

# Each of these runs on the vector path, and then on the plain stages.
IMPLEMENTATIONS = [
    Run(n=400),
    LARGEST,
    *EACH_PROBLEM,
    Run(n=COMMON_SIZE, method="shortest"),
    Run("clumpy", n=COMMON_SIZE, method="shortest"),
    Run(n=COMMON_SIZE, method="eikonal"),
    Run("clumpy", n=COMMON_SIZE, method="eikonal"),
]

# Each pair is a run on one thread, and the same run on more threads or on more ranks.
HALO = on_one_thread(Run(n=400, flags="--decomposition halo"))
PARALLEL = {
    "Vector path": (on_one_thread(Run(n=400)), Run(n=400)),
    "Plain stages": (on_one_thread(plain(Run(n=COMMON_SIZE))), plain(Run(n=COMMON_SIZE))),
    "Vector path with halos": (HALO, replace(HALO, ranks=2)),
}
PARALLEL_RUNS = [run for pair in PARALLEL.values() for run in pair]
EIGHT_BLOCKS = replace(HALO, n=LARGEST.n, ranks=8)

# For counting the traffic of halos, each rank has a cubic block, and so many lie along each axis.
BLOCK_SIZE = 64
RANKS_AN_AXIS = [2, 3, 4]
TRAFFIC = {
    problem: [
        on_one_thread(Run(problem, n=side * BLOCK_SIZE, ranks=side**3)) for side in RANKS_AN_AXIS
    ]
    for problem in ("test1", "test2", "clumpy")
}

# The benchmark's decks solve these grids.
DECKS = {"small": Run(n=200), "medium": Run(n=400), "large": Run(n=600)}
DECKS |= {problem: Run(problem, n=400) for problem in ("clumpy", "merger")}

# These runs give the rooflines, the counts that stand in for a GPU, and the model of many cores.
SMOOTH_AND_ROUGH = [DECKS["medium"], DECKS["clumpy"]]
COUNTED_GRIDS = [plain(run) for run in SMOOTH_AND_ROUGH]
COUNTED_TREES = [Run(name, particles=10_000_000) for name in ("collision", "white-dwarfs")]
DETAILED = {*DECKS.values(), *COUNTED_GRIDS, *COUNTED_TREES}
MANY_CORES = [replace(run, modelled_cores=64) for run in SMOOTH_AND_ROUGH]

COLLISIONS = [Run("collision", particles=count) for count in (800_000, 8_000_000)]
COLLISIONS += [replace(run, method="shortest") for run in COLLISIONS]

# Each pair is a refined mesh, and a uniform grid of about as many cells on the plain stages.
MESHES = [
    (
        Run("refined", n=144, method=method, flags="--escape-layer 1"),
        plain(Run(n=200, method=method, flags="--escape-layer 1")),
    )
    for method in ("moda", "shortest", "eikonal")
]

ALL_PATHS = Run("merger", n=200, bins=True)
SHARED_PATH_COUNT = 3
SHARED_PATHS = ALL_PATHS.with_flags(f"--paths {SHARED_PATH_COUNT}")

# The tables of accuracy are for the finest grid and the most particles of its plots.
FINE = accuracy.SIZES[-1]
MANY = accuracy.particles_for(FINE)


def peer_pairs(problem: str) -> list[tuple[Run, Run]]:
    """Each pair is a run of moda, and of another tool on the same field."""
    few = Run(problem, particles=100_000, flags="--leaf-size 1")
    many = Run(problem, particles=MANY)
    return [
        (Run(problem, n=FINE, method="eikonal"), Run(problem, n=FINE, peer="scikit-fmm")),
        (Run(problem, n=FINE, method="shortest"), Run(problem, n=FINE, peer="dijkstra3d")),
        (few, replace(few, peer="pytreegrav")),
        (many, replace(many, peer="pytreegrav")),
    ]


def steps() -> dict[str, list[Run]]:
    """Runs whose times are compared follow each other, so that they meet the same load."""
    grids = []
    for run in [*SCALING["moda"], *IMPLEMENTATIONS]:
        grids += [run, plain(run)]
    for curve in SCALING.values():
        grids += curve
    peers = [run for problem in accuracy.PROBLEMS for pair in peer_pairs(problem) for run in pair]
    return {
        "grids": grids,
        "parallel": [*PARALLEL_RUNS, LARGEST, EIGHT_BLOCKS],
        "decks": list(DECKS.values()),
        "counts": [*COUNTED_GRIDS, *COUNTED_TREES],
        "many-cores": MANY_CORES,
        "traffic": [run for runs in TRAFFIC.values() for run in runs],
        "meshes": [run for pair in MESHES for run in pair],
        "particles": COLLISIONS,
        "bins": [ALL_PATHS, SHARED_PATHS],
        "methods": list(accuracy.runs_of(accuracy.method_curves, accuracy.SIZES)),
        "f-dec": list(accuracy.runs_of(accuracy.f_dec_curves, accuracy.SIZES)),
        "peers": peers,
    }
