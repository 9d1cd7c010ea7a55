"""VTK's own reader opens the XDMF files, and must find what the HDF5 files hold."""

import itertools
import json
import os
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import sample_meshes

READER = Path(__file__).with_name("read_xdmf.py")


@pytest.fixture(scope="module")
def read():
    """Reads a file in a process of its own, since the reader crashes on some mistakes."""
    python = os.environ.get("MODA_VTK_PYTHON")
    if not python:
        python = sys.executable
        probe = [python, "-c", "import vtkmodules.vtkIOXdmf2"]
        if subprocess.run(probe, capture_output=True, check=False).returncode != 0:
            pytest.skip("this Python lacks VTK's XDMF reader, and MODA_VTK_PYTHON is not set")

    def read_file(path, stride=1):
        command = [python, "-B", READER, path, str(stride)]
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=60, check=False
        )
        # The reader prints most of its errors, and goes on.
        assert (done.returncode, done.stderr) == (0, "")
        return json.loads(done.stdout)

    return read_file


def solve(moda, *arguments, output="out.h5"):
    report = moda.json(*arguments, "--threads", 1, "--output", output)
    assert not any("XDMF" in warning for warning in report["warnings"])
    return (moda.folder / output).with_suffix(".xdmf")


def solve_grid(moda, shape, bins, *arguments):
    """Every axis gets a spacing and a corner of its own, and every cell its own opacity."""
    stored_shape = (bins, *shape) if bins else shape
    moda.save(np.random.default_rng(1).uniform(1, 2, stored_shape))
    with h5py.File(moda.folder / "in.h5", "a") as file:
        file.attrs["spacing"] = 0.1 + 0.7 * np.arange(len(shape))
        file.attrs["corner"] = -1 / 3 - 5 * np.arange(len(shape))
    return solve(moda, "--input", "in.h5", *(["--bins"] if bins else []), *arguments)


def stored_fields(path):
    """The fields of a result, with each bin under the name that the XDMF file gives it."""
    with h5py.File(path) as file:
        fields = {name: file[name][...] for name in ("tau", "kappa")}
        if file.attrs["bins"] == 0:
            return fields
    return {f"{name}_{i}": one for name, bins in fields.items() for i, one in enumerate(bins)}


def assert_same_arrays(found, fields):
    assert found["arrays"].keys() == fields.keys()
    for name, values in fields.items():
        assert found["arrays"][name] == {"bytes": values.itemsize, "values": [*values.flat]}, name


def assert_same_grid(found, path):
    fields = stored_fields(path)
    assert_same_arrays(found, fields)
    shape = next(iter(fields.values())).shape
    long_axes = [axis for axis, cells in enumerate(shape) if cells > 1]
    # VTK lists x first, which is the last axis. It lays a plane in y and z, and a line along y.
    vtk_axes = {1: [1], 2: [2, 1], 3: [2, 1, 0]}[len(long_axes)]
    with h5py.File(path) as file:
        for axis, vtk_axis in zip(long_axes, vtk_axes, strict=True):
            assert found["nodes"][vtk_axis] == shape[axis] + 1
            assert found["origin"][vtk_axis] == file.attrs["corner"][axis]
            assert found["spacing"][vtk_axis] == file.attrs["spacing"][axis]


PLAIN_SHAPES = [(9,), (6, 9), (5, 6, 9)]
THIN_SHAPES = [(1, 9), (9, 1), (1, 9, 1), (1, 6, 9), (6, 1, 9), (6, 9, 1), (1, 5, 1, 6, 9)]


@pytest.mark.parametrize("bins", [0, 3])
@pytest.mark.parametrize("shape", PLAIN_SHAPES + THIN_SHAPES, ids=str)
def test_a_grid_has_its_values_and_its_place(moda, read, shape, bins):
    assert_same_grid(read(solve_grid(moda, shape, bins)), moda.folder / "out.h5")


@pytest.mark.parametrize("shape", [*PLAIN_SHAPES, (6, 1, 9)], ids=str)
def test_a_grid_can_have_one_bin(moda, read, shape):
    assert_same_grid(read(solve_grid(moda, shape, bins=1)), moda.folder / "out.h5")


@pytest.mark.parametrize("bins", [0, 2])
@pytest.mark.parametrize(("precision", "size"), [("single", 4), ("double", 8)])
def test_a_grid_keeps_its_precision(moda, read, precision, size, bins):
    found = read(solve_grid(moda, (6, 1, 9), bins, "--precision", precision))
    assert_same_grid(found, moda.folder / "out.h5")
    assert {array["bytes"] for array in found["arrays"].values()} == {size}


@pytest.mark.parametrize("bins", [0, 2])
@pytest.mark.parametrize("shape", [(4, 6, 8), (1, 6, 8), (4, 1, 6, 8)], ids=str)
def test_every_second_cell_can_be_read_alone(moda, read, shape, bins):
    found = read(solve_grid(moda, shape, bins), stride=2)
    every_second = (slice(None, None, 2),) * len(shape)
    fields = stored_fields(moda.folder / "out.h5")
    assert_same_arrays(found, {name: values[every_second] for name, values in fields.items()})


@pytest.mark.parametrize(
    ("dim", "energies", "precision"),
    [
        (2, "10", "single"),
        (2, "10,20", "double"),
        (3, "10", "double"),
        (3, "10,20,30", "single"),
    ],
)
def test_particles_have_their_values_and_their_places(moda, read, dim, energies, precision):
    cloud = ("--problem", "supernova", "--particles", 300, "--dim", dim)
    found = read(solve(moda, *cloud, "--energy", energies, "--precision", precision))
    fields = stored_fields(moda.folder / "out.h5")
    assert len(fields) == 2 * len(energies.split(","))
    assert_same_arrays(found, fields)
    assert found["points"] == moda.load("positions").tolist()
    assert found["cells"] == len(found["points"])


@pytest.mark.parametrize(
    "name",
    [
        "a <b> & \"c\" 'é' ]]>.h5",
        " spaces  around .h5 ",
        "\ttab, return\r and\nline.h5",
        "12:30:00.h5",
        "étoile 100% $HOME #1?.h5",
        "CORE",
        "a folder: with a colon/.hidden.h5",
    ],
    ids=repr,
)
def test_a_file_can_have_an_awkward_name(moda, read, name):
    (moda.folder / name).parent.mkdir(exist_ok=True)
    assert_same_grid(read(solve(moda, "--n", "5,6,7", output=name)), moda.folder / name)


@pytest.mark.parametrize("name", ["a\\b.h5", "a\x01b.h5", os.fsdecode(b"a\xffb.h5")], ids=ascii)
def test_a_name_that_the_reader_cannot_open_gets_a_warning(moda, name):
    report = moda.json("--n", 5, "--threads", 1, "--output", name)
    assert any("XDMF cannot refer" in warning for warning in report["warnings"])


# Meshes.


def values_in(boxes, name):
    return np.concatenate([box["arrays"][name]["values"] for box in boxes])


def corners_in(boxes):
    return np.concatenate([box["cells"] for box in boxes])


def assert_same_leaves(moda, boxes, mesh, bins=0):
    """Each leaf is there once, with the values that the result has for it, and no other cell."""
    suffixes = [f"_{number}" for number in range(bins)] or [""]
    opacities = values_in(boxes, "kappa" + suffixes[0])
    assert sorted(opacities) == sorted(mesh.leaves)
    stored = {n: sample_meshes.stored(moda, n).reshape(len(suffixes), -1) for n in ("tau", "kappa")}
    place_of = {opacity: place for place, opacity in enumerate(stored["kappa"][0])}
    places = [place_of[opacity] for opacity in opacities]
    for name, field in stored.items():
        for suffix, values in zip(suffixes, field, strict=True):
            assert np.array_equal(values_in(boxes, name + suffix), values[places])
    return opacities


def assert_same_mesh(moda, boxes, mesh, bins=0, tolerance=1e-6):
    opacities = assert_same_leaves(moda, boxes, mesh, bins)
    for opacity, found in zip(opacities, corners_in(boxes), strict=True):
        corners = np.array(
            [
                sample_meshes.in_space(**dict(zip(mesh.names, corner, strict=True)))
                for corner in itertools.product(*mesh.leaves[opacity])
            ]
        )
        distances = np.linalg.norm(corners[:, None] - found, axis=2)
        assert distances.shape == (len(corners), len(corners))
        assert distances.min(axis=0).max() < tolerance
        assert distances.min(axis=1).max() < tolerance


@pytest.mark.parametrize("bins", [0, 2])
@pytest.mark.parametrize("name", sample_meshes.CELL_CENTRED)
def test_a_mesh_has_its_leaves_in_their_places(moda, read, name, bins):
    mesh = sample_meshes.CELL_CENTRED[name](moda, bins)
    assert_same_mesh(moda, read(solve(moda, *mesh.arguments)), mesh, bins)


def test_a_mesh_can_have_single_precision_and_an_awkward_name(moda, read):
    mesh = sample_meshes.one_block("theta,r", moda)
    xdmf = solve(moda, *mesh.arguments, "--precision", "single", output="<12:30> & é.h5")
    boxes = read(xdmf)
    xdmf.with_suffix(".h5").rename(moda.folder / "out.h5")
    assert_same_mesh(moda, boxes, mesh)
    assert boxes[0]["arrays"]["tau"]["bytes"] == 4


def test_the_cells_of_a_thin_shell_keep_their_shape(moda, read):
    mesh = sample_meshes.one_block("theta,r", moda, r=1e8 + np.arange(8))
    assert_same_mesh(moda, read(solve(moda, *mesh.arguments)), mesh)


def test_only_a_curved_mesh_needs_nodes(moda):
    for system, has_nodes in {"z,y,x": False, "y,x": False, "z,phi,R": True}.items():
        solve(moda, *sample_meshes.one_block(system, moda).arguments)
        with h5py.File(moda.folder / "out.h5") as file:
            assert ("xdmf/nodes" in file) == has_nodes


def test_the_cells_of_nested_points_fill_their_space_once(moda, read):
    mesh = sample_meshes.nested_boxes(moda)
    boxes = read(solve(moda, *mesh.arguments))
    assert {box["level"] for box in boxes} == {"level 0", "level 1"}
    points = np.array([mesh.leaves[k].mean(axis=1) for k in assert_same_leaves(moda, boxes, mesh)])
    low, high = corners_in(boxes).min(axis=1), corners_in(boxes).max(axis=1)
    assert np.all((low < points[:, ::-1]) & (points[:, ::-1] < high))

    shared = np.minimum(high[:, None], high) - np.maximum(low[:, None], low)
    volumes = shared.clip(0).prod(axis=2)
    assert volumes.trace() == volumes.sum() == 9**3


@pytest.mark.parametrize("dim", [2, 3])
def test_a_problem_on_an_octree_has_its_opacity_at_each_centre(moda, read, dim):
    boxes = read(solve(moda, "--problem", "test1", "--levels", 2, "--n", 16, "--dim", dim))
    radii = np.linalg.norm(corners_in(boxes).mean(axis=1), axis=1)
    assert values_in(boxes, "kappa") == pytest.approx(5 * np.exp(-radii / 30), rel=1e-5)


@pytest.mark.skipif("MODA_MPIEXEC" not in os.environ, reason="built without MPI")
@pytest.mark.parametrize(("name", "bins"), [("phi,theta,r", 2), ("octree", 2), ("nested boxes", 0)])
def test_ranks_write_the_same_mesh_as_one_process(moda, read, name, bins):
    mesh = sample_meshes.ALL[name](moda, bins) if bins else sample_meshes.ALL[name](moda)
    alone = read(solve(moda, *mesh.arguments))
    solver_ranks = ("--solver-ranks", max(bins, 1))
    moda.json(*mesh.arguments, *solver_ranks, "--output", "ranks.h5", ranks=3)
    assert read(moda.folder / "ranks.xdmf") == alone
