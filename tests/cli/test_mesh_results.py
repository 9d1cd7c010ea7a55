"""The result of a mesh says where its values lie, and can be compared and solved again."""

import h5py
import numpy as np
import pytest
import sample_meshes
from sample_meshes import stored

AGAIN = ("--input", "out.h5", "--dataset", "kappa")


def solve(moda, *arguments, output="out.h5"):
    return moda.json(*arguments, "--threads", 1, "--accuracy", "off", "--output", output)


def boxes_of(file, field):
    return [file[field]] if isinstance(file[field], h5py.Dataset) else file[field].values()


# The layout.


def test_each_box_names_its_block(moda):
    solve(moda, *sample_meshes.nested_boxes(moda).arguments)
    with h5py.File(moda.folder / "out.h5") as file:
        for field in ("tau", "kappa", "role"):
            blocks = {name.split()[-1]: box.attrs["block"] for name, box in file[field].items()}
            assert blocks == {"c=0": 0, "c=9": 1, "c=10": 2}
        assert file["mesh/first"][...].tolist() == [[0, 0, 0], [4, 4, 4], [8, 4, 4]]


def test_the_boxes_of_an_octree_leave_out_parents_and_guard_cells(moda):
    solve(moda, *sample_meshes.octree("yx", moda).arguments)
    assert moda.load("mesh/cover").tolist() == [2, 0, 0, 0, 0, 0]
    assert moda.load("leaves/block").tolist() == [1, 2, 3, 4, 5]
    assert moda.load("leaves/first").tolist() == [[0, 2, 2]] * 5
    assert moda.load("leaves/extents").tolist() == [[1, 4, 4]] * 5


# Solving a result again.


@pytest.mark.parametrize("name", sample_meshes.ALL)
def test_a_result_gives_the_same_mesh_again(moda, name):
    first = solve(moda, *sample_meshes.ALL[name](moda).arguments)
    second = solve(moda, *AGAIN, output="again.h5")
    assert second["checksum"] == first["checksum"]
    assert second["shape"] == first["shape"]
    assert second["geometry"] == first["geometry"] | {"format": "moda"}
    assert moda.json("compare", "again.h5", "out.h5")["identical"]


def test_a_result_keeps_its_mirrors_and_periodic_axes(moda):
    faces = ("--mirror", 0, "--mirror-high", 1, "--periodic", 2)
    first = solve(moda, *sample_meshes.octree("zyx", moda).arguments, *faces)
    assert solve(moda, *AGAIN, output="again.h5")["checksum"] == first["checksum"]


def test_a_problem_is_repeated_with_its_escape_cells(moda):
    first = solve(moda, "--problem", "refined", "--n", 32, "--dim", 2)
    second = solve(moda, *AGAIN, "--escape-mask", "/escape", "--f-dec", 0.8, output="again.h5")
    assert second["checksum"] == first["checksum"]


def test_the_bins_of_a_result_need_their_option(moda):
    first = solve(moda, *sample_meshes.octree("yx", moda, bins=2).arguments)
    assert "holds 2 energy bins; give --bins" in moda.refusal(*AGAIN)
    assert solve(moda, *AGAIN, "--bins", output="again.h5")["checksum"] == first["checksum"]


def test_boxes_with_bins_are_solved_again(moda):
    neutrinos = ("--energy", "5,20", "--ye", 0.3, "--scale", 1e18)
    first = solve(moda, *sample_meshes.nested_boxes(moda).arguments, *neutrinos)
    assert solve(moda, *AGAIN, "--bins", output="again.h5")["checksum"] == first["checksum"]


def test_a_result_warns_that_it_lacks_its_metric(moda):
    solve(moda, *sample_meshes.one_block("y,x", moda).arguments, "--metric", "kappa")
    assert any("with a metric" in w for w in solve(moda, *AGAIN, output="again.h5")["warnings"])


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("z,y,x", "", "choose one with --dataset"),
        ("z,y,x", "--dataset rho", 'no field named "rho"'),
        ("z,y,x", "--dataset kappa --spacing 1", "neither --edges nor --spacing"),
        ("z,y,x", "--dataset kappa --bins", "has no axis of bins"),
        ("quadtree", "--dataset mesh/first", "but the mesh needs"),
        ("nested boxes", "--dataset xdmf/kappa/0", "is no group"),
    ],
)
def test_a_result_is_never_solved_as_a_grid(moda, name, options, cause):
    solve(moda, *sample_meshes.ALL[name](moda).arguments)
    assert cause in moda.refusal("--input", "out.h5", *options.split())


@pytest.mark.parametrize(
    ("dataset", "values", "cause"),
    [
        ("mesh/cover", [7, 1, 1], "holds 7"),
        ("mesh/level", [0, 1], "but the mesh needs (2)"),
        ("mesh/axes", [0, 1], "does not fit /mesh/axes"),
        ("mesh/root_faces_1", [0.0], "must list at least 2"),
        ("mesh/faces_2", [0.0, 1.0], "/mesh/faces_2"),
        ("role/A<&>::rho it=0 tl=0 rl=1 c=9", [0], "has no box for block 1"),
    ],
)
def test_a_damaged_result_is_refused(moda, dataset, values, cause):
    solve(moda, *sample_meshes.nested_boxes(moda).arguments)
    with h5py.File(moda.folder / "out.h5", "a") as file:
        del file[dataset]
        file[dataset] = values
    assert cause in moda.refusal(*AGAIN)


def test_unknown_coordinates_are_refused(moda):
    solve(moda, *sample_meshes.one_block("y,x", moda).arguments)
    with h5py.File(moda.folder / "out.h5", "a") as file:
        file.attrs["coordinates"] = "x,x,r"
    assert 'unknown coordinates "x,x,r"' in moda.refusal(*AGAIN)


# Comparing results.


@pytest.mark.parametrize("name", ["phi,theta,r", "octree", "nested boxes"])
@pytest.mark.parametrize("options", ["", "--energy 5,20 --ye 0.3 --scale 1e18"])
def test_a_comparison_counts_only_the_leaves(moda, name, options):
    mesh = sample_meshes.ALL[name](moda)
    bins = solve(moda, *mesh.arguments, *options.split())["bins"]
    solve(moda, *mesh.arguments, *options.split(), "--method", "relax6", output="other.h5")
    with h5py.File(moda.folder / "out.h5", "a") as file:
        for tau, role in zip(boxes_of(file, "tau"), boxes_of(file, "role"), strict=True):
            tau[...] = np.where(role[...] == 0, np.nan, tau)
    tau, reference = stored(moda, "tau"), stored(moda, "tau", "other.h5")
    change = abs(tau - reference)[~np.isnan(tau)]

    found = moda.json("compare", "out.h5", "other.h5")
    assert found["cells"] == bins * len(mesh.leaves)
    assert found["max_difference"] == change.max() > 0
    assert found["l1"] == pytest.approx(change.sum() / reference[~np.isnan(tau)].sum())
    for field in ("kappa", "/role", "mesh/level"):
        assert moda.json("compare", "out.h5", "other.h5", "--dataset", field)["identical"]


def test_boxes_are_matched_by_their_blocks_and_not_by_their_names(moda):
    solve(moda, *sample_meshes.nested_boxes(moda).arguments)
    solve(moda, *sample_meshes.nested_boxes(moda, "B::dens", 8).arguments, output="other.h5")
    assert moda.json("compare", "out.h5", "other.h5")["identical"]


def test_a_mesh_of_one_block_is_compared_with_a_grid(moda, blob):
    source = moda.write({"kappa": blob, "flat": np.ones_like(blob)})
    source += ("--dataset", "kappa", "--spacing", 1, "--method", "shortest")
    assert "root_shape" in solve(moda, *source, "--metric", "flat")["geometry"]
    solve(moda, *source, output="grid.h5")
    for files in (("out.h5", "grid.h5"), ("grid.h5", "out.h5")):
        found = moda.json("compare", *files)
        assert found["cells"] == blob.size
        assert found["linf"] < 1e-12


@pytest.mark.parametrize(
    ("dataset", "place", "value", "cause"),
    [
        ("mesh/first", (2, 2), 4, "do not have the same blocks"),
        ("role", (1, 0, 3, 3), 0, "have different leaves"),
        ("tau", (1, 0, 3, 4), np.inf, "NaN or infinite, first at index (1, 0, 3, 4)"),
    ],
)
def test_a_comparison_needs_the_same_leaves_with_finite_values(moda, dataset, place, value, cause):
    for output in ("out.h5", "other.h5"):
        solve(moda, *sample_meshes.octree("yx", moda).arguments, output=output)
    with h5py.File(moda.folder / "other.h5", "a") as file:
        file[dataset][place] = value
    assert cause in moda.refusal("compare", "out.h5", "other.h5")


@pytest.mark.parametrize(("name", "cause"), [("quadtree", "has shape"), ("nested boxes", "pieces")])
def test_different_meshes_are_not_compared(moda, name, cause):
    solve(moda, *sample_meshes.octree("zyx", moda).arguments)
    solve(moda, *sample_meshes.ALL[name](moda).arguments, output="other.h5")
    assert cause in moda.refusal("compare", "out.h5", "other.h5")
