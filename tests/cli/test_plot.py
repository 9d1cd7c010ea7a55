"""moda-plot, and the numbers that it draws.

Every machine and time that this file writes into a report is invented, to keep the sums easy.
"""

import itertools
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import matplotlib.image
import numpy as np
import pytest
import sample_meshes
from matplotlib.backends.backend_agg import FigureCanvasAgg

PERF = Path(__file__).resolve().parents[2] / "perf"
STORED = Path(__file__).resolve().parents[1] / "release"
sys.path.insert(0, str(PERF))

from moda_plot import picture, portability, reports, results, roofline, scaling, style, throughput  # noqa: E402
from moda_plot.portability import Gap  # noqa: E402


def invented(cpu="Abacus", implementation="plain", seconds=1.0, least=0.5, n=100, **changes):
    """The report of a run with one stage. Keys that a report lacks go into its options."""
    report = {
        "problem": "test1",
        "method": "moda",
        "implementation": implementation,
        "backend": "OpenMP",
        "threads": 1,
        "ranks": 1,
        "bins": 1,
        "precision": "single",
        "verified": True,
        "oversubscribed": False,
        "placement": {"copies": 1},
        "n": n,
        "shape": [n, n, n],
        "cells": n**3,
        "seconds": seconds,
        "seconds_min": seconds,
        "seconds_max": seconds,
        "cells_per_second": n**3 / seconds,
        "stages": {"repair": seconds},
        "model": {"repair": {"least_seconds": least}},
        "geometry": {},
        "options": {"f_dec": 0.8, "kernel": implementation},
        "hardware": {"cpu": cpu},
    }
    for key, value in changes.items():
        if key in report:
            report[key] = value
        else:
            report["options"][key] = value
    return report


def on_gpu(**changes):
    return invented(backend="Cuda", **changes) | {"device": {"name": "Loom"}}


def sweep_of(*runs, **keys):
    return {"runs": runs, "scaling": "strong", "efficiency": [], "exponents": {}} | keys


def save(moda, *contents):
    paths = [moda.folder / f"{number}.json" for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_text(json.dumps(content))
    return paths


def studies(moda, *contents):
    return [reports.load(path) for path in save(moda, *contents)]


def plot(moda, *arguments, launcher=None, **environment):
    launcher = launcher or Path(moda.path).with_name("moda-plot")
    return subprocess.run(
        [launcher, *map(str, arguments)],
        cwd=moda.folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )


def written(moda, *arguments, **options):
    """The file and the command that the tool says it has drawn."""
    done = plot(moda, *arguments, **options)
    assert done.returncode == 0, done.stderr
    name, command = re.search(r"^Wrote (.*) \((\w+)\)$", done.stdout, re.M).groups()
    assert matplotlib.image.imread(moda.folder / name).std() > 0.05
    return name, command


def refusal(moda, *arguments, **options):
    before = {path: path.read_bytes() for path in moda.folder.glob("*.*")}
    done = plot(moda, *arguments, **options)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert line.startswith("moda-plot: error: ")
    assert {path: path.read_bytes() for path in moda.folder.glob("*.*")} == before
    return line


def curves(axes):
    """The points of each curve in the legend, by its label."""
    found = {}
    for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
        line = handle.lines[0] if hasattr(handle, "lines") else handle
        found[label] = [tuple(round(float(v), 9) for v in point) for point in line.get_xydata()]
    return found


# The metric of performance portability.

TWO_MACHINES = [
    invented(seconds=4, least=1),
    invented(implementation="vector", seconds=1, least=0.1),
    on_gpu(seconds=0.5, least=0.25),
]


def test_the_table_has_the_harmonic_means_of_both_efficiencies(moda):
    done = plot(moda, *save(moda, *TWO_MACHINES))
    rows = [re.split(r"\s\s+", line.strip()) for line in done.stdout.splitlines()]
    assert rows[2:11] == [
        ["plain", "Abacus, OpenMP", "1 thread", "0.25", "25.0 %", "25.0 %"],
        ["plain", "Loom", "1 rank", "2", "50.0 %", "100.0 %"],
        ["plain", "Performance portability", "33.3 %", "40.0 %"],  # 2 / (4 + 2) and 2 / (4 + 1)
        ["vector", "Abacus, OpenMP", "1 thread", "1", "10.0 %", "100.0 %"],
        ["vector", "Loom", "unsupported", "unsupported", "unsupported"],
        ["vector", "Performance portability", "0.0 %", "0.0 %"],
        ["best", "Abacus, OpenMP", "1 thread", "1", "10.0 %", "100.0 %"],
        ["best", "Loom", "1 rank", "2", "50.0 %", "100.0 %"],
        ["best", "Performance portability", "16.7 %", "100.0 %"],  # 2 / (10 + 2)
    ]
    assert done.stdout.endswith("Wrote compare.png (compare)\n")


def test_a_missing_run_leaves_the_metric_unknown(moda):
    (found,) = portability.compare(studies(moda, *TWO_MACHINES[:2], invented("Slide rule")))
    assert found.scores["vector"][1].rate is Gap.NOT_RUN
    assert found.application_portability("vector") is Gap.UNKNOWN
    assert found.application_portability("plain") == pytest.approx(0.4)


def test_the_fastest_trusted_run_counts_with_all_its_stages(moda, capsys):
    model = {"a": {"least_seconds": 0.1}, "b": {"least_seconds": 0.3}, "c": {}}
    sweep = sweep_of(
        invented(seconds=3),
        invented(seconds=2, threads=2, tune="tile_rows=8", model=model),
        invented(seconds=0.1, verified=False),
        invented(seconds=0.1, oversubscribed=True),
        invented(seconds=0.1, placement={"copies": 2}),
    )
    (found,) = portability.compare(studies(moda, sweep))
    assert found.scores["plain"][0].rate == 500_000
    assert found.scores["plain"][0].architectural == pytest.approx(0.2)
    assert "left out 3 of 5 runs" in capsys.readouterr().err


def test_runs_of_one_share_of_the_memory_are_compared_by_rate(moda):
    plain = invented(n=100, seconds=1, memory_share=0.5)
    vector = invented(n=200, seconds=2, memory_share=0.5, implementation="vector")
    others = sweep_of(on_gpu(n=300, memory_share=0.5), on_gpu(n=100, memory_share=0.1))
    (found,) = portability.compare(studies(moda, plain, vector, others))
    assert [score.application for score in found.scores["plain"]] == [0.25, 1]


@pytest.mark.parametrize(
    ("change", "named"),
    [({"f_dec": 0.5}, "f_dec"), ({"precision": "double"}, "precision"), ({"n": 50}, "size")],
)
def test_different_problems_are_not_compared(moda, change, named):
    assert refusal(moda, *save(moda, invented(), on_gpu(**change))).endswith(f"differ in: {named}")


def test_the_table_is_printed_in_an_ascii_locale(moda):
    files = save(moda, invented("Z\N{LATIN SMALL LETTER A WITH DIAERESIS}hler"))
    done = plot(moda, "compare", *files, PYTHONIOENCODING="ascii")
    assert "100 x 100 x 100 cells" in done.stdout
    assert "Z?hler" in done.stdout


def test_labels_name_the_platforms(moda):
    files = save(moda, invented(least=0.5), invented(least=0.25), invented(seconds=9))
    done = plot(moda, "compare", *files, "--labels", "GCC", "Clang", "GCC")
    assert re.findall(r"^  plain +(\w+)", done.stdout, re.M) == ["GCC", "Clang", "Performance"]
    assert re.search(r"plain +Performance portability +33.3 %", done.stdout)


# The roofline.


def test_the_roofline_has_its_points_and_its_roof():
    def stage(bytes_per_cell, loads_per_cell, ceiling, share):
        keys = ("bytes_per_cell", "loads_per_cell", "ceiling", "share_of_ceiling")
        return dict(zip(keys, (bytes_per_cell, loads_per_cell, ceiling, share), strict=True))

    report = invented(
        stages={"transparency": 0.002, "shell_search": 0.1, "repair": 0.01, "tree_build": 1},
        model={
            "transparency": stage(8, 1, "memory", 0.4),
            "shell_search": stage(2, 100, "loads", 0.2),
            "repair": stage(1, 2, "launches", 0.5),
            "tree_build": stage(800, 0, "memory", 0.08),
        },
    )
    report["ceilings"] = {"bytes_per_second": 10e9, "loads_per_second": 5e9}
    axes = style.new_figure(6, 5).add_subplot()
    roofline.draw_roofline(axes, report, roofline.Limits((0.01, 100), (0.01, 10)))
    assert curves(axes) == {
        "Roof: 10 GB/s, 5 billion loads/s": [(0.01, 0.1), (0.5, 5), (100, 5)],
        "Transparency: 40 % of the memory ceiling": [(0.125, 0.5)],
        "Shell search: 20 % of the load ceiling": [(50, 1)],
        "Repair: 50 % of the launch ceiling": [(2, 0.2)],
    }

    axes = style.new_figure(6, 5).add_subplot()
    roofline.draw_shares(axes, report)
    assert [bar.get_width() for bar in axes.patches] == pytest.approx([40, 20, 50, 8])


def test_the_roof_agrees_with_the_program(moda):
    report = moda.json("--n", 60, "--threads", 1)
    points = [point for point in roofline.points_of(report) if point.ceiling != "launches"]
    assert points
    for point in points:
        share = point.loads_per_second / roofline.roof_at(report, point.loads_per_byte)
        assert share == pytest.approx(point.share_of_ceiling)


# Curves.


def test_throughput_has_a_curve_for_each_layout_tuning_and_file(moda):
    sweep = sweep_of(
        invented(n=200, seconds=2, memory_share=0.08, tune="a=1"),
        invented(n=100, seconds=1, memory_share=0.01, tune="a=1"),
        invented(n=100, seconds=2, memory_share=0.01, tune="a=2"),
        invented(n=100, seconds=0.5, memory_share=0.01, tune="a=1", ranks=2),
    )
    by_share, by_cells = throughput.draw(studies(moda, sweep, invented(seconds=4))).axes
    assert curves(by_share) == {
        "A: MODA, 1 thread, a=1": [(1, 1), (8, 4)],
        "A: MODA, 1 thread, a=2": [(1, 0.5)],
        "A: MODA, 2 ranks of 1 thread, a=1": [(1, 2)],
    }
    assert curves(by_cells) == {"B: MODA, 1 thread": [(1e6, 0.25)]}


def test_scaling_keeps_tunings_apart_and_matches_sizes_by_their_share(moda):
    runs, records = [], []
    for tune, threads, n, seconds, eta in [
        ("a=1", 1, 101, 4, 1),
        ("a=1", 2, 100, 2.5, 0.8),
        ("a=2", 1, 101, 6, 1),
        ("a=2", 2, 100, 5, 0.6),
    ]:
        runs.append(invented(n=n, seconds=seconds, threads=threads, tune=tune, memory_share=0.1))
        records.append(
            {"method": "moda", "n": n, "threads": threads, "ranks": 1, "tune": tune, "eta": eta}
        )
    sweep = sweep_of(*runs, efficiency=records, exponents={"moda": 1.25})
    times, efficiency, _ = scaling.draw(studies(moda, sweep)).axes
    assert curves(times) == {"MODA, exponent 1.25,\na=1": [(1e6, 2.5)], "MODA,\na=2": [(1e6, 5)]}
    assert list(curves(efficiency).values()) == [[(1, 1), (2, 0.8)], [(1, 1), (2, 0.6)]]


@pytest.mark.parametrize("sizes", [(48, 64), (64, 96), (100, 101), (100, 170), (50, 400)])
def test_the_labels_of_the_cells_keep_apart(moda, sizes):
    figure = scaling.draw(studies(moda, sweep_of(*(invented(n=n) for n in sizes))))
    FigureCanvasAgg(figure).draw()
    low, high = figure.axes[0].get_xlim()
    labels = figure.axes[0].get_xticklabels()
    boxes = [each.get_window_extent() for each in labels if low <= each.get_position()[0] <= high]
    assert len(boxes) >= 2
    assert all(left.x1 < right.x0 for left, right in itertools.pairwise(boxes))


def test_an_unfinished_sweep_and_a_lone_platform_are_named(moda, capsys):
    portability.compare(studies(moda, sweep_of(invented(), complete=False), invented()))
    notes = capsys.readouterr().err
    assert "is not finished" in notes
    assert "only one platform" in notes


def test_runs_on_a_mesh_are_named_by_its_root_and_miss_no_vector_path(moda):
    run = moda.json("--problem", "refined", "--n", 16, "--dim", 2, "--threads", 1)
    stages = scaling.draw(studies(moda, run)).axes[-1]
    assert [label.get_text() for label in stages.get_yticklabels()] == [
        "16 \N{MULTIPLICATION SIGN} 16"
    ]
    assert "Copy" in stages.get_legend_handles_labels()[1]
    table = plot(moda, "compare", *save(moda, run, run), "--labels", "a", "b").stdout
    assert f"{run['cells']} leaves on 3 levels" in table
    assert "vector" not in table


def test_a_periodic_box_is_another_problem(moda):
    boxes = [{"periodic": [0, 0, 0]}, {"periodic": [0, 0, 1]}]
    files = save(moda, invented(geometry=boxes[0]), on_gpu(geometry=boxes[1]))
    assert refusal(moda, *files).endswith("differ in: periodic")
    assert plot(moda, *save(moda, invented(geometry=boxes[0]), on_gpu())).returncode == 0


# Pictures of meshes.


def solve(moda, *arguments, output="out.h5"):
    moda.json(*arguments, "--threads", 1, "--accuracy", "off", "--output", output)
    return moda.folder / output


def panel(path, normal=None, energy_bin=0):
    """The axes that show a result's depth."""
    view = picture.View(normal, zoom=None, unit="cm", energy_bin=energy_bin, reference=None)
    return picture.draw([(path, None)], view).axes[0]


def tiles_of(axes):
    """The four corners of each tile that is painted, in their order round it, and its depth."""
    strip = axes.collections[0]
    nodes = np.asarray(strip.get_coordinates())
    corners = np.stack([nodes[0, ::2], nodes[1, ::2], nodes[1, 1::2], nodes[0, 1::2]], axis=1)
    return corners, 10 ** np.asarray(strip.get_array()).ravel()[::2]


def area_of(corners):
    x, y = corners.transpose(2, 0, 1)
    return abs((x * np.roll(y, 1, axis=1) - y * np.roll(x, 1, axis=1)).sum(axis=1)).sum() / 2


SIDES = {name: np.ptp(faces) for name, faces in sample_meshes.FACES.items()}
RING = np.pi * (3**2 - 0.5**2)


@pytest.mark.parametrize(
    ("name", "normal", "labels", "area"),
    [
        ("z,y,x", None, "x y", SIDES["x"] * SIDES["y"]),
        ("x,y,z", "y", "x z", SIDES["x"] * SIDES["z"]),
        ("z,x", None, "x z", SIDES["x"] * SIDES["z"]),
        ("z,phi,R", "z", "x y", RING),
        ("z,phi,R", "x", "y z", 2 * SIDES["R"] * SIDES["z"]),
        ("phi,theta,r", None, "Towards z", RING),
        ("phi,theta,r", "y", "x z", RING),
        ("r,theta,phi", "z", "x y", RING),
        ("theta,r", None, "R z", RING / 2),
        ("spare axes", "y", "R z", RING / 2),
        ("z,R", None, "R z", SIDES["R"] * SIDES["z"]),
        ("phi,r", None, "x y", RING),
        ("octree", "y", "x z", 2),
        ("quadtree", None, "x y", 2),
        ("nested boxes", None, "x y", 81),
    ],
)
def test_the_leaves_fill_the_plane_of_a_mesh_once(moda, name, normal, labels, area):
    axes = panel(solve(moda, *sample_meshes.ALL[name](moda).arguments), normal)
    assert [label.split()[0] for label in (axes.get_xlabel(), axes.get_ylabel())] == labels.split()
    # Chords from corner to corner would miss several per cent of a ring.
    assert area_of(tiles_of(axes)[0]) == pytest.approx(area, rel=1e-3)


@pytest.mark.parametrize("name", ["y,x", "theta,r", "phi,R", "quadtree"])
def test_each_tile_has_the_depth_of_its_leaf_in_the_chosen_bin(moda, name):
    mesh = sample_meshes.ALL[name](moda, bins=2)
    corners, depths = tiles_of(panel(solve(moda, *mesh.arguments), energy_bin=1))
    right, up = corners.mean(axis=1).T
    radius = np.hypot(right, up)
    known = {"x": right, "y": up, "r": radius, "R": radius, "theta": np.arctan2(right, up)}
    known["phi"] = np.arctan2(up, right) % (2 * np.pi)
    middles = np.column_stack([known[axis] for axis in mesh.names])

    depth_of = dict(zip(moda.load("kappa")[0].flat, moda.load("tau")[1].flat, strict=True))
    expected = np.zeros(len(depths))
    for opacity, faces in mesh.leaves.items():
        expected[((faces[:, 0] < middles) & (middles < faces[:, 1])).all(axis=1)] = depth_of[
            opacity
        ]
    assert depths == pytest.approx(expected)


def test_the_contour_of_a_uniform_disc_is_a_closed_circle(moda):
    faces = {"phi": np.linspace(0, 2 * np.pi, 25), "R": np.geomspace(0.5, 3, 41)}
    source = moda.write({"kappa": np.ones((24, 40)), "a": faces["phi"], "b": faces["R"]})
    options = ("--coordinates", "phi,R", "--edges", "a,b", "--method", "shortest")
    axes = panel(solve(moda, *source, *options, "--tau-boundary", 0))
    (line,) = axes.collections[-1].get_segments()
    assert np.hypot(*line.T) == pytest.approx(faces["R"][-2:].mean() - 2 / 3, rel=0.01)
    assert line[0] == pytest.approx(line[-1])


def test_a_mesh_of_one_dimension_is_a_curve(moda):
    mesh = sample_meshes.octree("x", moda)
    x, tau = panel(solve(moda, *mesh.arguments)).lines[0].get_data()
    assert x.tolist() == sorted(faces.mean() for faces in mesh.leaves.values())
    assert sorted(tau) == sorted(moda.load()[moda.load("role") != 0])


def test_a_sphere_is_a_map(moda):
    mesh = sample_meshes.one_block(
        "phi,theta,r", moda, r=np.array([1, 1.1]), theta=np.arange(1, 9) / 3
    )
    axes = panel(solve(moda, *mesh.arguments))
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("φ (radians)", "θ (radians)")
    assert area_of(tiles_of(axes)[0]) == pytest.approx(2 * np.pi * 7 / 3)


def test_a_plane_that_a_mesh_lacks_is_refused(moda):
    solve(moda, *sample_meshes.one_block("theta,r", moda).arguments)
    assert "one cell wide" in refusal(moda, "out.h5", "--normal", "z")
    solve(moda, *sample_meshes.one_block("z,phi,R", moda, phi=np.linspace(0.2, 1, 5)).arguments)
    assert "y = 0 misses the mesh" in refusal(moda, "out.h5", "--normal", "y")
    assert written(moda, "out.h5")[1] == "picture"


def test_the_error_of_a_mesh_is_against_its_exact_depth_a_grid_or_the_same_mesh(moda):
    problem = ("--dim", 2, "--method", "eikonal", "--n")
    mesh = results.load(solve(moda, "--problem", "refined", *problem, 64))
    grid = results.load(solve(moda, "--problem", "test1", *problem, 128, output="grid.h5"))
    for reference in (None, grid):
        assert 0 < np.nanmean(abs(results.relative_errors(mesh, reference))) < 0.05
    assert np.nanmax(abs(results.relative_errors(mesh, mesh))) == 0
    assert "on the same mesh" in refusal(moda, "grid.h5", "--reference", "out.h5")


@pytest.mark.parametrize(
    "geometry",
    [
        "--spacing 0.1",
        "--edges first,last",
        "--edges first,last --coordinates z,x",
        "--edges first,last --coordinates R,phi",
    ],
)
def test_a_path_is_broken_at_a_periodic_face(moda, geometry):
    """The way out is a gap at the low end of the periodic axis, and a wall stands behind it."""
    kappa = np.ones((12, 40))
    kappa[[1, -2]] = kappa[:, 4] = 50
    kappa[1, :4] = 1
    faces = {"first": np.linspace(1, 2.2, 13), "last": np.linspace(0, 2, 41)}
    options = ("--dataset", "kappa", "--periodic", 1, "--method", "shortest", *geometry.split())
    lines = panel(solve(moda, *moda.write({"kappa": kappa} | faces), *options)).lines
    steps = np.concatenate([np.diff(line.get_xydata(), axis=0) for line in lines])
    assert np.isnan(steps).any()
    assert np.nanmax(np.hypot(*steps.T)) < 0.4


def test_a_path_of_particles_is_broken_at_a_periodic_face(moda):
    path = shutil.copy(STORED / "particles.h5", moda.folder)
    with h5py.File(path, "a") as file:
        file.attrs["box_length"] = [0, 10, 0]
        file.pop("sample_paths", None)
        file["sample_paths"] = [[0, 0, 1, 0], [0, 8, 0.5, 0], [0, 8, 9.5, 0]]
    (points,) = results.load(path).paths
    assert np.isnan(points[:, 1]).tolist() == [False, False, True, False]


# The command line.


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("--n 20 --json", ("roofline.png", "roofline")),
        ("--particles 2000 --json", ("roofline.png", "roofline")),
        ("--n 12 --problem merger --energy 5,9 --json", ("scaling.png", "scaling")),
        ("sweep --n 8,12 --json", ("scaling.png", "scaling")),
        ("sweep --memory 0.01%,0.02% --json", ("throughput.png", "throughput")),
        ("--n 12 --output", ("tau.png", "picture")),
        ("--problem refined --n 16 --json", ("roofline.png", "roofline")),
        ("sweep --problem refined --n 16,32 --dim 2 --json", ("scaling.png", "scaling")),
        ("--problem refined --n 16 --output", ("tau.png", "picture")),
    ],
)
def test_the_file_chooses_the_command(moda, arguments, expected):
    name = "in.h5" if "--output" in arguments else "in.json"
    assert moda(*arguments.split(), name, "--threads", 1).returncode == 0
    assert written(moda, name) == expected


@pytest.mark.parametrize("command", ["scaling", "throughput", "roofline", "compare"])
def test_each_command_takes_a_run_and_a_sweep(moda, command):
    run = moda.json("--n", 12, "--threads", 1)
    sweep = moda.json("sweep", "--n", "8,12", "--threads", 1, "--methods", "moda")
    arguments = [*save(moda, run, sweep), "--labels", "a $1_{", "b", "--output", "figure"]
    assert written(moda, command, *arguments) == ("figure.png", command)


def test_the_files_of_the_release_are_drawn(moda):
    assert written(moda, STORED / "sweep.json")[1] == "scaling"
    assert written(moda, STORED / "report.json")[1] == "scaling"
    assert written(moda, STORED / "grid.h5", STORED / "particles.h5")[1] == "picture"
    assert "no model" in plot(moda, "compare", STORED / "report.json").stdout
    assert "has no ceilings" in refusal(moda, "roofline", STORED / "report.json")


def test_the_released_module_keeps_its_names():
    import results as released

    names = "Array ESCAPE_RADIUS LEAST_COUNTED_DEPTH Result exact_depth interpolated load radii"
    assert {*names.split(), "relative_errors"} <= set(dir(released))
    assert released.load(STORED / "bins.h5").title == "supernova: moda, as published"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_may_have_a_byte_order_mark(moda, encoding):
    path = moda.folder / "marked.json"
    path.write_text(json.dumps(invented()), encoding=encoding)
    assert reports.load(path).runs == [invented()]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("method,n\nmoda,8\n", "is not JSON"),
        ("[1]", "is not a report"),
        (json.dumps(invented() | {"seconds": None}), '"seconds" is missing'),
        (json.dumps(invented(hardware={})), "'cpu'"),
        (json.dumps(invented(verified=False)), "1 not verified"),
        (json.dumps(sweep_of()), "no runs"),
    ],
    ids=["csv", "list", "null", "damaged", "unverified", "empty"],
)
def test_a_bad_file_is_refused(moda, text, cause):
    (moda.folder / "bad.json").write_text(text)
    message = refusal(moda, "bad.json")
    assert "bad.json" in message
    assert cause in message


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.json", "cannot read absent.json"),
        ("roofline", "needs a file"),
        ("sweep.json --labels a b", "one name for each file"),
        ("sweep.json --zoom 3", "only for pictures"),
        ("picture sweep.json", "is not HDF5"),
        ("scaling grid.h5", "is HDF5"),
        ("sweep.json --output sweep.json", "would overwrite"),
        ("sweep.json --output link.png", "would overwrite"),
        ("particles.h5 --reference grid.h5 --output grid.h5", "would overwrite"),
        ("sweep.json --output absent/figure.png", "cannot write"),
    ],
)
def test_bad_arguments_are_refused(moda, arguments, cause):
    for name in ("sweep.json", "grid.h5", "particles.h5"):
        shutil.copy(STORED / name, moda.folder)
    (moda.folder / "link.png").symlink_to("sweep.json")
    assert cause in refusal(moda, *arguments.split())


def without(moda, package):
    """An environment in which Python cannot import the package."""
    folder = moda.folder / f"without_{package}"
    folder.mkdir()
    (folder / "sitecustomize.py").write_text(f"import sys\nsys.modules['{package}'] = None\n")
    return {"PYTHONPATH": str(folder)}


def test_a_missing_package_is_named_and_only_pictures_need_h5py(moda):
    lacking = without(moda, "matplotlib")
    assert "pip install matplotlib" in refusal(moda, STORED / "sweep.json", **lacking)
    assert plot(moda, "--help", **lacking).returncode == 0
    lacking = without(moda, "h5py")
    assert "pip install h5py" in refusal(moda, STORED / "grid.h5", **lacking)
    assert written(moda, STORED / "sweep.json", **lacking)[1] == "scaling"


def test_the_launcher_ignores_modules_in_the_folder_and_takes_another_python(moda):
    (moda.folder / "argparse.py").write_text("raise SystemExit(9)\n")
    assert plot(moda, "--help").returncode == 0
    assert "there is no absent-python" in refusal(moda, "--help", MODA_PYTHON="absent-python")
