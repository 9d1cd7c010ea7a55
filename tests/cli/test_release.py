"""What release 0.1.0 accepted and wrote, which every later release must keep.

Later releases may add flags, keys and datasets, so these tests ask for a superset. The numbers in
the tables were printed by the release's program, except for those that are marked as corrected.
tests/release/README.md describes the files.
"""

import csv
import itertools
import json
import os
import re
import shutil
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

import h5py
import matplotlib.image
import numpy as np
import pytest

STORED = Path(__file__).resolve().parents[1] / "release"
DECKS = Path(__file__).resolve().parents[2] / "perf" / "decks"

# These arguments solve the opacity of a stored result again, as the release first solved it.
GRID = "--input grid.h5 --dataset /kappa --escape-mask /escape"
PARTICLES = "--input particles.h5 --dataset /kappa --escape-mask /escape --f-dec 0.8 --leaf-size 4"
BINS = (
    "--input bins.h5 --dataset /kappa --bins --paths 2 --escape-layer 2 "
    "--mirror 1 --f-dec 0.6 --cos-limit 0.8 --samples 24 --max-radius 9 --tau-boundary 0.02 --paper"
)

# Another compiler or machine may round differently, so values are compared to this tolerance.
ROUNDING = 1e-5

needs_mpi = pytest.mark.skipif("MODA_MPIEXEC" not in os.environ, reason="built without MPI")


@pytest.fixture(autouse=True)
def _stored_files(moda, monkeypatch):
    """Each test works on copies. One thread is fastest for such small problems."""
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")
    for pattern in ("*.h5", "*.deck"):
        for path in STORED.glob(pattern):
            shutil.copy(path, moda.folder)


def stored(name):
    return json.loads((STORED / name).read_text())


def run(moda, arguments, ranks=0):
    """Returns the report of a run, whose result is then in out.h5."""
    return moda.json(*arguments.split(), "--output", "out.h5", ranks=ranks)


def sweep(moda, arguments):
    return moda.json("sweep", "--threads", 1, *arguments.split())


def run_and_sweep(moda, arguments, ranks=0):
    """Does as `run` does, and checks that a sweep hands the same arguments to its own run."""
    report = run(moda, arguments, ranks)
    layout = f"--ranks {ranks}" if ranks else ""
    arguments = arguments.replace("--method ", "--methods ")
    (swept,) = sweep(moda, f"--methods moda {layout} {arguments}")["runs"]
    for key in ("problem", "method", "precision", "ranks", "options", "geometry", "checksum"):
        assert swept[key] == report[key], key
    return report


def mean_of(moda, dataset):
    return moda.load(dataset).mean(dtype=float)


def assert_close(found, expected):
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=ROUNDING)


def assert_same_or_cheaper(tau, released):
    """A cheaper last step can only lower a depth, and most particles had the cheapest already."""
    assert np.all(tau <= released * (1 + ROUNDING))
    assert np.isclose(tau, released, rtol=ROUNDING, atol=0).mean() > 0.5


def assert_includes(found, expected):
    assert {key: found.get(key, "missing") for key in expected} == expected


# The flags of run, which sweep passes on.

# Each problem has its usual f_dec, and a mean opacity on 12 cells an axis and on 500 particles.
PROBLEMS = {
    "test1": (0.8, 0.015442747, 0.024506438),
    "test2": (0.8, 0.24187707, 0.24211611),
    "test3": (0.5, 0.10391832, 0.079617991),
    "clumpy": (0.5, 0.034640696, 0.040572207),
    "supernova": (0.5, 0.51570061, 45.937237),
    "merger": (0.5, 0.092175788, 28.279033),
    "white-dwarfs": (0.5, 1.1250094e-11, 3.5390436e-05),
    "collision": (0.5, 0.00034547209, 7004.7077),
}

# These are the mean depths of the stored opacities with further arguments.
GRID_DEPTHS = {
    "--method moda": 1.7330751,
    "--method shortest": 1.1380967,
    "--method relax6": 1.3486488,
    "--method relax26": 1.1430443,
    "--method eikonal": 0.99051387,
    "--method local-rays": 1.238528,
    "--method shared-rays": 1.238528,
    "--method global-rays": 1.6523763,
    "--f-dec 0.1": 1.7405476,
    "--cos-limit 0.99": 1.7009295,
    "--samples 12": 1.8669597,
    "--max-radius 1": 1.4911489,
    "--tau-boundary 0.5": 2.2230751,
    "--paper": 1.6859026,
    "--scale 3": 5.1792252,
    "--spacing 2": 0.087212659,
    "--spacing 1,2,3": 0.058844372,
    "--escape-layer 3": 1.3952803,
    "--escape-layer 30%": 0.88010814,
    "--escape-layer 3 --mirror 0": 1.4682425,
    "--escape-layer 3 --mirror 1,2": 1.4847056,
}
PARTICLE_DEPTHS = {
    "--method moda": 10.71832,
    "--method shortest": 10.638676,
    "--leaf-size 1": 9.0443999,
    "--leaf-size 1 --f-dec 0.001": 9.1646012,
    "--leaf-size 1 --cos-limit -1": 9.17082,
    "--tau-boundary 0.5": 11.20832,
    "--paper": 15.773638,
    "--scale 3": 32.134959,
}

# These replace the depths that the release had wrong. Its eikonal paths cut off the corners of a
# box, and its particles did not always take their cheapest last step. On particles, its
# `shortest` found the least paths only from leaf to leaf. The tests of those methods check the
# right values independently; the ones here only keep them from drifting.
CORRECTED_GRID_DEPTHS = GRID_DEPTHS | {"--method eikonal": 0.99073999}
CORRECTED_PARTICLE_DEPTHS = PARTICLE_DEPTHS | {
    "--method moda": 9.6284793,
    "--method shortest": 9.5455998,
    "--leaf-size 1": 8.542708,
    "--leaf-size 1 --f-dec 0.001": 8.5713865,
    "--leaf-size 1 --cos-limit -1": 8.5476975,
    "--tau-boundary 0.5": 10.118479,
    "--scale 3": 28.865438,
}

STAGES = {
    "moda": "transparency shell_bounds shell_search chain_integration repair",
    "shortest": "opacity_check relaxation chain_integration",
    "relax6": "opacity_check relaxation chain_integration",
    "relax26": "opacity_check relaxation chain_integration",
    "eikonal": "opacity_check eikonal",
    "local-rays": "opacity_check mark_opacity ray_marching store_depth",
    "shared-rays": "opacity_check mark_opacity shared_tails store_depth",
    "global-rays": "opacity_check onto_mesh radial_integration onto_grid",
}
TREE = "tree_build leaf_graph surface leaf_opacity particle_steps"
TREE_STAGES = {
    "moda": f"{TREE} shell_search chain_integration repair",
    "shortest": f"{TREE} relaxation",
}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_problem_keeps_its_opacity(moda, problem):
    f_dec, on_a_grid, on_particles = PROBLEMS[problem]
    report = run_and_sweep(moda, f"--problem {problem} --n 12")
    assert (report["problem"], report["options"]["f_dec"]) == (problem, f_dec)
    assert_close(mean_of(moda, "kappa"), on_a_grid)
    assert run_and_sweep(moda, f"--problem {problem} --particles 5e2")["cells"] == 500
    assert_close(mean_of(moda, "kappa"), on_particles)


@pytest.mark.parametrize("arguments", GRID_DEPTHS)
def test_each_option_gives_the_released_depths_on_a_grid(moda, arguments):
    run_and_sweep(moda, f"{GRID} {arguments}")
    assert_close(mean_of(moda, "tau"), CORRECTED_GRID_DEPTHS[arguments])


@pytest.mark.parametrize("arguments", PARTICLE_DEPTHS)
def test_each_option_gives_the_released_depths_on_particles(moda, arguments):
    run_and_sweep(moda, f"{PARTICLES} {arguments}")
    assert_close(mean_of(moda, "tau"), CORRECTED_PARTICLE_DEPTHS[arguments])
    assert mean_of(moda, "tau") <= PARTICLE_DEPTHS[arguments] * (1 + ROUNDING)


@pytest.mark.parametrize("depths", [CORRECTED_GRID_DEPTHS, CORRECTED_PARTICLE_DEPTHS])
def test_the_tables_tell_the_options_apart(depths):
    """Otherwise an option could be ignored, or taken for another, and still pass."""
    for (one, a), (other, b) in itertools.combinations(depths.items(), 2):
        same_by_design = (one, other) == ("--method local-rays", "--method shared-rays")
        assert same_by_design or abs(a / b - 1) > 10 * ROUNDING, (one, other)


def test_the_defaults(moda):
    report = moda.json("run", "--n", 8)
    assert_includes(report, {"problem": "test1", "method": "moda", "precision": "single"})
    assert_includes(report, {"shape": [8, 8, 8], "format_version": 1})
    assert_includes(
        report["options"],
        {"scale": 1, "cos_limit": 0.9, "samples": 64, "max_radius": 0, "tau_boundary": 0.01}
        | {"leaf_size": 12, "paper": 0, "kernel": "lanes", "schedule": "native"}
        | {"repeat": 3, "warmup": 1, "paths": 0, "seed": 1},
    )
    assert moda.json("--dim", 2)["shape"] == [200, 200]
    assert moda.json("--problem", "supernova", "--repeat", 1)["shape"] == [300, 300]
    assert_includes(run(moda, GRID)["options"], {"f_dec": 0.5, "repeat": 1, "warmup": 0})


def test_sizes_dimensions_and_seeds(moda):
    assert run(moda, "--n 7,9,11")["shape"] == [7, 9, 11]
    assert moda.load().shape == (7, 9, 11)
    assert run_and_sweep(moda, "--n 9 --dim 2")["shape"] == [9, 9]
    assert run_and_sweep(moda, "--problem supernova --n 9 --dim 3")["shape"] == [9, 9, 9]
    assert run_and_sweep(moda, "--particles 300 --dim 2")["geometry"]["dim"] == 2
    run_and_sweep(moda, "--problem clumpy --n 12 --seed 2")
    assert_close(mean_of(moda, "kappa"), 0.034982744)


@pytest.mark.parametrize(
    "option", ["kernel lanes", "kernel scalar", "schedule native", "schedule device"]
)
@pytest.mark.parametrize("source", [GRID, PARTICLES], ids=["grid", "particles"])
def test_kernels_and_schedules_are_echoed_and_change_no_bit(moda, source, option):
    name, value = option.split()
    report = run_and_sweep(moda, f"{source} --{option}")
    assert report["options"][name] == value
    assert report["checksum"] == run(moda, source)["checksum"]


@pytest.mark.parametrize(
    ("source", "precision", "dtype"),
    [(GRID, "double", "float64"), (BINS, "single", "float32")],
    ids=["double", "single"],
)
def test_the_precision_overrides_that_of_the_file(moda, source, precision, dtype):
    assert run_and_sweep(moda, f"{source} --precision {precision}")["precision"] == precision
    assert moda.load().dtype == dtype


def test_threads_repeats_and_the_flags_of_kokkos(moda):
    report = run_and_sweep(moda, "--n 8 --repeat 5 --warmup 2 --kokkos-disable-warnings")
    assert_includes(report["options"], {"repeat": 5, "warmup": 2})
    assert report["seconds_min"] < report["seconds_max"]
    once = run(moda, "--n=8 --repeat=1 --threads=3")
    assert once["seconds_min"] == once["seconds_max"]
    assert once["threads"] == (3 if "OPENMP" in once["build"]["kokkos_backends"] else 1)


@pytest.mark.parametrize(
    ("quantity", "power"), [("opacity", 1), ("density", 1), ("mean-free-path", -1)]
)
def test_each_quantity_is_scaled_into_an_opacity(moda, blob, quantity, power):
    moda.save(blob + 1)
    report = run_and_sweep(moda, f"--input in.h5 --quantity {quantity} --scale 3")
    assert report["options"]["quantity"] == quantity
    assert_close(moda.load("kappa"), 3 * (blob + 1) ** power)


@pytest.mark.parametrize("ye", ["0.25", "/fraction"])
def test_the_neutrino_opacities_follow_their_formulas(moda, blob, ye):
    density = 1e12 * (blob[5:13, 9:17, 16:24] + 1)
    moda.save(density, "density")
    moda.save(np.full(density.shape, 0.25), "fraction")
    report = run_and_sweep(
        moda,
        f"--input in.h5 --dataset density --ye {ye} --energy 5,20 --species nue,anue,nux "
        "--neutrino-opacity total,effective",
    )
    expected = []
    for absorbers, kind, energy in itertools.product(
        (0.75, 0.25, 0), ("total", "effective"), (5, 20)
    ):
        absorption = 5.62e-20 * density * energy**2 * absorbers
        total = 1.015e-20 * density * energy**2 + absorption
        expected.append(total if kind == "total" else np.sqrt(absorption * total))
    assert report["bins"] == 12
    assert_close(moda.load("kappa"), expected)


def test_bins_share_as_many_paths_as_are_asked_for(moda):
    for paths in (1, 3):
        report = run_and_sweep(moda, f"{BINS} --paths {paths}")
        assert (report["bins"], len(set(report["path_bins"]))) == (4, paths)


def test_a_profile_is_laid_on_a_box_of_the_given_radius(moda):
    radii = np.linspace(0, 10, 11)
    electrons = np.full(11, 0.25)
    np.savetxt(moda.folder / "star.dat", np.column_stack([np.exp(-radii), radii, electrons]))
    centres = np.arange(-3.5, 4)
    distance = np.hypot(centres[:, None], centres)
    inside = distance < 4
    box = "--profile star.dat --radius 4 --n 8 --dim 2"

    assert run_and_sweep(moda, f"{box} --columns r=2,kappa=1")["geometry"]["spacing"] == [1, 1]
    assert_close(moda.load("kappa")[inside], np.exp(-distance[inside]))
    run_and_sweep(moda, f"{box} --columns r=2,rho=1,ye=3 --energy 1")
    per_gram = 1.015e-20 + 5.62e-20 * 0.75
    assert_close(moda.load("kappa").squeeze()[inside], per_gram * np.exp(-distance[inside]))


def test_columns_name_the_values_of_particles(moda, star):
    points, values = (array[:600] for array in star)
    h = 0.2 + values / 10
    np.savetxt(moda.folder / "in.txt", np.column_stack([values, points[:, ::-1], h]))
    table = "--input in.txt --columns z=2,y=3,x=4,h=5"
    run_and_sweep(moda, f"{table},kappa=1")
    for name, expected in (("positions", points), ("kappa", values), ("h", h)):
        assert_close(moda.load(name), expected)
    assert run_and_sweep(moda, f"{table},m=5 --quantity density")["estimated"] == ["density"]

    moda.save(points, "where")
    moda.save(values, "matter")
    run_and_sweep(moda, "--input in.h5 --columns xyz=/where,rho=/matter --quantity density")
    assert_close(moda.load("positions"), points)
    assert_close(moda.load("kappa"), values)


def test_the_particle_type_chooses_a_group(moda, star):
    points, density = star
    for kind, count in ((0, 300), (1, 200)):
        moda.save(points[:count], f"PartType{kind}/Coordinates")
        moda.save(density[:count], f"PartType{kind}/Density")
    assert run_and_sweep(moda, "--input in.h5")["cells"] == 300
    assert run_and_sweep(moda, "--input in.h5 --particle-type 1")["cells"] == 200


@needs_mpi
@pytest.mark.parametrize(
    ("decomposition", "solver_ranks", "buffers", "max_radius"),
    [("halo", 1, "auto", 16), ("halo", 1, "staged", 16), ("gather", 2, "direct", 0)],
)
def test_ranks_give_the_bits_of_one_process(moda, decomposition, solver_ranks, buffers, max_radius):
    problem = "--problem merger --n 12 --energy 5,20 --repeat 1"
    scheme = f"--decomposition {decomposition} --mpi-buffers {buffers}"
    if solver_ranks > 1:
        scheme += f" --solver-ranks {solver_ranks}"
    report = run_and_sweep(moda, f"{problem} {scheme}", ranks=2)
    assert_includes(
        report["options"],
        {"decomposition": decomposition, "solver_ranks": solver_ranks, "max_radius": max_radius},
    )
    assert report["ranks"] == 2
    assert report["communication"]["bytes"] > 0
    assert report["checksum"] == run(moda, f"{problem} --max-radius {max_radius}")["checksum"]


# The flags of the other commands.


@pytest.mark.usefixtures("host_threads")
def test_a_sweep_runs_each_size_thread_count_and_method(moda):
    study = sweep(moda, f"--n 8 --methods {','.join(STAGES)}")
    assert sorted(report["method"] for report in study["runs"]) == sorted(STAGES)
    usual = {report["method"] for report in sweep(moda, "--n 8")["runs"]}
    assert usual >= {"moda", "local-rays", "shared-rays", "global-rays"}
    study = sweep(moda, "--particles 200,300")
    assert [report["cells"] for report in study["runs"]] == [200, 300]

    study = sweep(moda, "--n 8,10 --methods moda --threads 1,2 --thread-study-n 10")
    assert study["scaling"] == "strong"
    assert [(r["n"], r["threads"]) for r in study["runs"]] == [(8, 2), (10, 1), (10, 2)]
    study = sweep(moda, "--n 10 --dim 2 --methods moda --threads 1,4 --weak")
    assert study["scaling"] == "weak"
    assert [report["cells"] for report in study["runs"]] == [100, 400]


def test_the_launcher_and_the_time_limit(moda):
    (moda.folder / "wait.py").write_text("import time\ntime.sleep(60)\n")
    launcher = f'"{sys.executable}" wait.py {{threads}} {{ranks}}'
    one_run = "--n 8 --threads 3 --methods moda --time-limit 0.2 --json -"
    done = moda("sweep", *one_run.split(), "--launcher", launcher)
    study = json.loads(done.stdout)
    (failure,) = study["failures"]
    assert done.returncode == 3
    assert failure["timed_out"]
    assert failure["command"][:4] == [sys.executable, "wait.py", "3", "1"]
    assert_includes(json_types(study), FAILURE_KEYS)


def test_compare_gives_the_norms_of_a_known_change(moda):
    reference = moda.load(file="grid.h5").astype(float)
    moda.save(reference + 1, "tau")
    moda.save(moda.load("kappa", "grid.h5"), "kappa")
    norms = moda.json("compare", "in.h5", "grid.h5")
    assert_includes(json_types(norms), COMPARE_KEYS)
    assert_includes(norms, {"cells": reference.size, "identical": False, "format_version": 1})
    assert_close(
        [norms[key] for key in ("l1", "l2", "linf", "max_difference")],
        [1 / reference.mean(), 1 / np.sqrt((reference**2).mean()), 1 / reference.max(), 1],
    )
    errors = 1 / reference[reference > 0.1]
    assert_close(
        [norms["error"][key] for key in ("mean", "max", "cells")],
        [errors.mean(), errors.max(), errors.size],
    )

    assert moda("compare", "in.h5", "grid.h5", "--tolerance", 1.01 * norms["l1"]).returncode == 0
    assert moda("compare", "in.h5", "grid.h5", "--tolerance", 0.99 * norms["l1"]).returncode == 1
    moda("compare", "in.h5", "grid.h5", "--dataset", "/kappa", "--json", "norms.json")
    assert json.loads((moda.folder / "norms.json").read_text())["identical"]


def test_list_names_the_problems_the_methods_and_the_back_end(moda):
    done = moda("list")
    first_words = {line.split()[0] for line in done.stdout.splitlines() if line.strip()}
    assert done.returncode == 0
    assert first_words >= {*PROBLEMS, *STAGES, moda.json("--n", 8)["backend"]}


def test_help_the_version_and_the_exit_statuses(moda):
    for words in ("--help", "-h", "help", "run -h", "sweep --help", "compare --help", "list -h"):
        done = moda(*words.split())
        assert done.returncode == 0, words
        assert "--help" in done.stdout, words
    assert moda("--version").stdout.split() == ["moda", moda.json("--n", 8)["build"]["version"]]
    assert moda("--n", 8, "--no-such-flag").returncode == 2
    assert moda("--n", 8, "--output", "nowhere/out.h5").returncode == 3


# The keys, datasets and attributes that the program writes.


def typed(prefix="", **names_by_type):
    """Maps each name to its type. A name that ends in [] stands for the items of a list."""
    return {prefix + name: kind for kind, names in names_by_type.items() for name in names.split()}


def json_types(value, path=""):
    """Maps the path of each value, such as runs[]/error/mean, to the name of its type."""
    if isinstance(value, dict):
        children = [(f"{path}/{key}".lstrip("/"), child) for key, child in value.items()]
    elif isinstance(value, list):
        children = [(f"{path}[]", child) for child in value]
    else:
        return {path: type(value).__name__}
    types = {path: type(value).__name__}
    for child_path, child in children:
        for key, kind in json_types(child, child_path).items():
            types[key] = kind if types.get(key, kind) == kind else "mixed"
    return types


def hdf5_types(path):
    """Maps each dataset and attribute to its type and its number of axes."""

    def describe(item):
        text = h5py.check_string_dtype(item.dtype)
        return (tuple(text) if text else item.dtype.name, len(item.shape))

    with h5py.File(path) as file:
        datasets = {f"/{name}": item for name, item in file.items() if hasattr(item, "dtype")}
        attributes = {name: file.attrs.get_id(name) for name in file.attrs}
        return {name: describe(item) for name, item in (datasets | attributes).items()}


def as_attributes(keys):
    """The entries of `options` and `geometry` are also attributes of the result."""
    hdf5_type = {"int": "int64", "float": "float64", "str": ("utf-8", None)}
    return {
        key.split("/")[1].removesuffix("[]"): (hdf5_type[kind], int(key.endswith("[]")))
        for key, kind in keys.items()
        if key.startswith(("options/", "geometry/"))
    }


REPORT_KEYS = {
    **typed(
        int="format_version threads ranks bins path_bins[] shape[] cells escape_cells "
        "blocked_cells peak_memory_bytes",
        float="seconds seconds_min seconds_max cells_per_second pass_seconds tau_max",
        str="problem method backend precision checksum kokkos_configuration",
        bool="oversubscribed verified",
        list="faults warnings estimated",
    ),
    **typed(
        "options/",
        int="samples max_radius leaf_size paper repeat warmup paths",
        float="scale f_dec cos_limit tau_boundary",
        str="kernel schedule",
    ),
    **typed("build/", int="lanes", str="version commit compiler flags kokkos kokkos_backends[]"),
    **typed("hardware/", int="processors memory_bytes", str="cpu"),
    **typed("binding/", str="OMP_PROC_BIND OMP_PLACES"),
}
GRID_KEYS = typed("geometry/", float="spacing[] corner[]", int="escape_layer[] mirror[]")
PARTICLE_KEYS = typed("geometry/", int="particles dim leaves", str="format")
PROBLEM_KEYS = typed("options/", int="seed")
EXACT_KEYS = typed("error/", float="mean p99 max bound", int="cells")
FILE_KEYS = typed("options/", str="input dataset escape_mask quantity columns", int="particle_type")
PROFILE_KEYS = typed("options/", str="profile quantity columns", float="radius")
NEUTRINO_KEYS = {
    **typed("options/", float="energy[]", str="species neutrino_opacity ye"),
    **typed(float="neutrinosphere_radius neutrinosphere_radii[]"),
}
SHARED_PATH_KEYS = typed("added_error/", float="mean p99 max", int="cells")
RANK_KEYS = {
    **typed("communication/", float="seconds imbalance", int="rounds bytes"),
    **typed("options/", str="decomposition", int="solver_ranks"),
}
COMPARE_KEYS = {
    **typed(int="format_version cells", bool="identical", float="l1 l2 linf max_difference"),
    **typed("error/", float="mean p99 max", int="cells"),
}
FAILURE_KEYS = typed(
    "failures[]/",
    str="title method message command[]",
    int="n threads ranks status",
    bool="timed_out",
)
IDENTITY_KEYS = typed(
    "options/",
    int="format_version threads ranks bins path_bins[] verified",
    str="version problem method precision checksum",
)


def stage_keys(stages):
    keys = typed("stages/", float=stages)
    for stage in stages.split():
        keys |= typed(f"model/{stage}/", float="bytes_per_cell share_of_bandwidth")
    return keys


def fields(axes, bins=False, paths=False, escape=True):
    """The datasets of a result in single precision. Particles have one axis."""
    datasets = dict.fromkeys(("/tau", "/kappa"), ("float32", axes + bins))
    if escape:
        datasets["/escape"] = ("uint8", axes)
    if paths:
        datasets["/sample_paths"] = ("float64", 2)
    if axes == 1:
        datasets |= {"/positions": ("float64", 2), "/h": ("float32", 1)}
    return datasets


def assert_written(moda, arguments, keys, datasets, ranks=0):
    keys = REPORT_KEYS | keys
    assert_includes(json_types(run(moda, arguments, ranks)), keys)
    assert_includes(
        hdf5_types(moda.folder / "out.h5"), as_attributes(keys | IDENTITY_KEYS) | datasets
    )


@pytest.mark.parametrize("method", STAGES)
def test_what_each_method_writes_for_a_grid(moda, method):
    keys = GRID_KEYS | PROBLEM_KEYS | EXACT_KEYS | stage_keys(STAGES[method])
    has_paths = method in ("moda", "shortest", "relax6", "relax26")
    assert_written(moda, f"--n 12 --method {method}", keys, fields(3, paths=has_paths))


@pytest.mark.parametrize("method", TREE_STAGES)
def test_what_each_method_writes_for_particles(moda, method):
    keys = PARTICLE_KEYS | PROBLEM_KEYS | EXACT_KEYS | stage_keys(TREE_STAGES[method])
    assert_written(moda, f"--particles 500 --method {method}", keys, fields(1, paths=True))


def test_what_is_written_for_bins(moda):
    bins = "--problem merger --species nue,anue --energy 5,20 --paths 1"
    keys = PROBLEM_KEYS | NEUTRINO_KEYS | SHARED_PATH_KEYS
    on_a_grid = GRID_KEYS | stage_keys(STAGES["moda"] + " bin_choice opacity_check")
    on_particles = PARTICLE_KEYS | stage_keys(TREE_STAGES["moda"])
    assert_written(moda, f"{bins} --n 12", keys | on_a_grid, fields(3, bins=True))
    assert_written(moda, f"{bins} --particles 500", keys | on_particles, fields(1, bins=True))


def test_warnings_are_listed_as_text(moda, blob):
    assert json_types(moda.json("--input", moda.save(blob)))["warnings[]"] == "str"


def test_what_is_written_for_files_and_profiles(moda):
    keys = FILE_KEYS | GRID_KEYS | stage_keys(STAGES["moda"])
    assert_written(moda, GRID, keys, fields(3, paths=True))
    keys = FILE_KEYS | PARTICLE_KEYS | stage_keys(TREE_STAGES["moda"])
    assert_written(moda, PARTICLES, keys, fields(1, paths=True))
    (moda.folder / "star.dat").write_text("r kappa\n0 9\n1 3\n2 1\n")
    keys = PROFILE_KEYS | GRID_KEYS | stage_keys(STAGES["moda"])
    assert_written(moda, "--profile star.dat --n 12 --dim 2", keys, fields(2, paths=True))


@needs_mpi
@pytest.mark.parametrize(
    "arguments", ["--n 12", "--n 12 --decomposition gather", "--particles 500"]
)
def test_what_is_written_by_ranks(moda, arguments):
    keys = PROBLEM_KEYS | EXACT_KEYS | RANK_KEYS
    if "particles" in arguments:
        keys |= PARTICLE_KEYS | stage_keys(TREE_STAGES["moda"])
        assert_written(moda, arguments, keys, fields(1), ranks=2)
    else:
        keys |= GRID_KEYS | stage_keys(STAGES["moda"])
        assert_written(moda, arguments, keys, fields(3), ranks=2)


# The files that the release stored.


def xml_elements(path):
    """Each element with its attributes and words. Numbers are read, as their spelling is free."""

    def word_or_number(word):
        return round(float(word), 6) if re.fullmatch(r"[-+.e\d]+", word) else word

    return {
        (e.tag, *sorted(e.attrib.items()), *map(word_or_number, (e.text or "").split()))
        for e in ET.parse(path).iter()
    }


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("grid", "--problem clumpy --n 12,14,16 --output grid.h5"),
        ("particles", "--problem test2 --particles 800 --leaf-size 4 --output particles.h5"),
        ("bins", "--config run.deck"),
    ],
)
def test_the_command_of_a_stored_result_writes_it_again(moda, name, arguments):
    path = moda.folder / f"{name}.h5"
    path.unlink()
    done = moda(*arguments.split())
    assert done.returncode == 0, done.stderr
    assert_includes(hdf5_types(path), hdf5_types(STORED / path.name))
    with h5py.File(path) as new, h5py.File(STORED / path.name) as old:
        for attribute in set(old.attrs) - {"version", "checksum"}:
            assert np.array_equal(new.attrs[attribute], old.attrs[attribute]), attribute
        unchanged = set(old)
        if name == "particles":
            assert_same_or_cheaper(new["tau"][:], old["tau"][:])
            # The sample paths begin with the particles' own steps, which were corrected.
            assert new["sample_paths"].shape[1] == old["sample_paths"].shape[1]
            unchanged -= {"tau", "sample_paths"}
        for dataset in unchanged:
            np.testing.assert_allclose(new[dataset], old[dataset], ROUNDING, err_msg=dataset)
    assert xml_elements(path.with_suffix(".xdmf")) >= xml_elements(STORED / f"{name}.xdmf")


@pytest.mark.parametrize("arguments", [GRID, BINS], ids=["grid", "bins"])
def test_a_stored_opacity_gives_the_stored_depth(moda, arguments):
    name = arguments.split()[1]
    run(moda, arguments)
    for dataset in ("kappa", "tau"):
        assert_close(moda.load(dataset), moda.load(dataset, name))
    norms = moda.json("compare", "out.h5", name, "--tolerance", ROUNDING)
    assert norms["cells"] == moda.load(file=name).size


def test_stored_particles_give_the_stored_depth_or_a_corrected_one(moda):
    run(moda, PARTICLES)
    assert_close(moda.load("kappa"), moda.load("kappa", "particles.h5"))
    tau, released = moda.load(), moda.load(file="particles.h5")
    assert_same_or_cheaper(tau, released)
    norms = moda.json("compare", "out.h5", "particles.h5")
    assert norms["cells"] == released.size
    assert_close(norms["max_difference"], (released - tau).max())


def test_the_stored_deck_gives_the_stored_report(moda):
    assert moda("--config", "run.deck").returncode == 0
    old, new = stored("report.json"), json.loads((moda.folder / "report.json").read_text())
    assert_includes(json_types(new), json_types(old))
    for key in ("options", "geometry"):
        assert_includes(new[key], old[key])
    same = "problem method precision shape cells bins path_bins escape_cells blocked_cells verified"
    assert_includes(new, {key: old[key] for key in same.split()})
    for key in ("tau_max", "neutrinosphere_radius", "neutrinosphere_radii"):
        assert_close(new[key], old[key])
    assert moda.json("--config", "run.deck", "--samples", 30)["options"]["samples"] == 30


@pytest.mark.parametrize("deck", ["small", "medium", "large", "paper-study"])
def test_the_benchmark_decks_keep_their_names(moda, deck):
    command = ("sweep", "--threads", 1, "--thread-study-n", 8) if "study" in deck else ("run",)
    assert moda(*command, "--config", DECKS / f"{deck}.deck", "--n", 8).returncode == 0


def test_the_small_benchmark_keeps_its_expected_values(moda):
    report = moda.json("--config", DECKS / "small.deck", "--repeat", 1, "--warmup", 0)
    assert_close(report["tau_max"], 137.876)
    assert round(100 * report["escape_cells"] / report["cells"], 1) == 70.1


def repeat_the_stored_sweep(moda):
    done = moda("sweep", "--config", "sweep.deck")
    assert done.returncode == 0, done.stderr
    return json.loads((moda.folder / "sweep.json").read_text())


def stored_columns():
    return (STORED / "sweep-header.csv").read_text().strip().split(",")


def test_the_columns_of_a_sweep_are_the_same_for_both_kernels(moda):
    headers = []
    for kernel in ("lanes", "scalar"):
        sweep(moda, f"--n 8 --methods moda --kernel {kernel} --csv {kernel}.csv")
        headers.append((moda.folder / f"{kernel}.csv").read_text().splitlines()[0])
    assert headers[0] == headers[1]


@pytest.mark.usefixtures("host_threads")
def test_the_stored_sweep_deck_gives_the_stored_keys_and_columns(moda):
    old, new = stored("sweep.json"), repeat_the_stored_sweep(moda)
    if new["hardware"]["processors"] < 2:
        pytest.skip("the stored sweep has figures for two threads")
    assert_includes(json_types(new), json_types(old))
    same = ("method", "n", "threads", "ranks", "cells")
    for old_run, new_run in zip(old["runs"], new["runs"], strict=True):
        assert_includes(new_run, {key: old_run[key] for key in same})

    with (moda.folder / "sweep.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[: len(stored_columns())] == stored_columns()
    for row, report in zip(rows, new["runs"], strict=True):
        assert_includes(row, {key: str(report[key]) for key in (*same, "checksum")})


def test_a_sweep_resumes_from_the_stored_runs(moda):
    """A sweep resumes only what its own build began, so the stored one is relabelled as such."""
    old, new = stored("sweep.json"), repeat_the_stored_sweep(moda)
    path = moda.folder / "sweep.json"
    old["complete"] = False
    path.write_text(json.dumps(old))
    assert "another build" in moda.refusal("sweep", "--config", "sweep.deck")
    assert json.loads(path.read_text()) == old

    old |= {key: new[key] for key in ("build", "hardware", "binding")}
    for old_run, new_run in zip(old["runs"], new["runs"], strict=True):
        old_run["command"] = new_run["command"]
    path.write_text(json.dumps(old))
    resumed = repeat_the_stored_sweep(moda)
    assert resumed["complete"]
    for old_run, kept in zip(old["runs"], resumed["runs"], strict=True):
        assert_includes(kept, old_run)
    for key in ("exponents", "exponent_errors"):
        assert resumed[key] == pytest.approx(old[key])
    for key, figure in (("efficiency", "eta"), ("speedups", "over_local_rays")):
        assert_close([e[figure] for e in resumed[key]], [e[figure] for e in old[key]])


# The scripts in perf/.


def drawn(moda, script, arguments, image):
    done = moda.script(script, *arguments.split())
    assert done.returncode == 0, done.stderr
    pixels = matplotlib.image.imread(moda.folder / image)
    assert pixels.std() > 0.05
    return pixels


def test_plot_draws_the_stored_sweep(moda):
    for name in ("a.json", "b.json"):
        shutil.copy(STORED / "sweep.json", moda.folder / name)
    one = drawn(moda, "plot.py", "a.json", "scaling.png")
    two = drawn(moda, "plot.py", "a.json b.json --output two.png", "two.png")
    assert not np.array_equal(one, two)


def test_picture_draws_the_stored_results_and_each_option_changes_it(moda):
    cases = [
        "grid.h5 --normal x",
        "grid.h5 --normal y",
        "grid.h5 --normal z",
        "grid.h5 --zoom 150",
        "particles.h5",
        "particles.h5 --reference grid.h5",
        "bins.h5 --bin 3",
    ]
    pictures = [drawn(moda, "picture.py", f"{case} --output p.png", "p.png") for case in cases]
    pictures.append(drawn(moda, "picture.py", "bins.h5", "tau.png"))
    assert len({picture.tobytes() for picture in pictures}) == len(pictures)


def test_ratios_measures_a_chosen_target(moda):
    target = "shortest, test1, mean"
    done = moda.script("ratios.py", "--program", moda.path, "--rounds", 1, "--only", target)
    assert done.returncode == 0, done.stderr
    (row,) = (line for line in done.stdout.splitlines() if line.endswith("met"))
    assert row.startswith(target)


@needs_mpi
def test_traffic_counts_for_the_given_blocks(moda):
    done = moda.script("traffic.py", "--program", moda.path, "--block", 9, "--most", 1)
    assert done.returncode == 0, done.stderr
    assert re.findall(r"^\| `\w+` \| (\d+) \| (\d+) \|", done.stdout, re.M) == [("1", "9")] * 3


@pytest.mark.parametrize(
    ("script", "arguments"),
    [
        ("validate.py", "--quick --only table --output figures"),
        ("validate.py", "--only curves"),
        ("peers.py", "scikit-fmm"),
        ("peers.py", "pytreegrav"),
    ],
)
def test_the_long_scripts_take_their_options_and_start_the_program(moda, script, arguments):
    """They run for minutes, so a stand-in notes its arguments and stops them at the first call."""
    stand_in = moda.folder / "stand-in"
    stand_in.write_text('#!/bin/sh\necho "$@" >called\nexit 1\n')
    stand_in.chmod(0o755)
    done = moda.script(script, *arguments.split(), "--program", stand_in)
    assert (moda.folder / "called").exists(), done.stderr
    called = (moda.folder / "called").read_text()
    assert ("--particles" in called) == ("pytreegrav" in arguments)
    assert (moda.folder / "figures").is_dir() == ("--output" in arguments)
