"""Particles with --periodic, whose box comes from their file, from --box, or from a problem."""

import os

import h5py
import numpy as np
import pytest

SIDES = np.array([12.0, 6.0, 30.0])
CUBES = np.indices(SIDES.astype(int)).reshape(3, -1).T
XYZ = CUBES + np.random.default_rng(1).uniform(0.25, 0.75, CUBES.shape)
ONES = np.ones(len(XYZ))
DEPTH = np.minimum(XYZ[:, 2], SIDES[2] - XYZ[:, 2])
SLAB = ("--periodic", "0,1")
BOX = ("--box", "12,6")
METHODS = ["moda", "shortest"]


def assert_is_slab(tau, depth=DEPTH):
    """A path over 26 neighbours is up to 13 % too long, and the surface blurs by half a spacing."""
    assert np.abs(tau - depth).mean() < 0.13 * depth.mean() + 0.5


def plain(moda, xyz=XYZ, **more):
    return moda.write({"positions": xyz, "kappa": ONES, **more})


def gadget(moda, attributes):
    return moda.write({"PartType0/Coordinates": XYZ, "PartType0/kappa": ONES}, attributes)


def h5part(moda, kinds):
    step = {f"Step#0/{name}": XYZ[:, axis] - 2 for axis, name in enumerate("xyz")}
    box = {"box": [-2.0, 10, -2, 4, -2, 28], "boundaryType": np.array(kinds, "i1")}
    return moda.write(step | {"Step#0/kappa": ONES}, {"Step#0": box})


def phantom(moda, faces):
    header = {"massoftype": [1.0], "hfact": 1.2, **faces}
    datasets = {f"header/{name}": value for name, value in header.items()}
    return moda.write(datasets | {"particles/xyz": XYZ - 2, "particles/h": 1.2 * ONES})


AREPO = {
    "Header": {"BoxSize": 6.0, "NumPart_Total_HighWord": [0]},
    "Config": {"LONG_X": 2.0, "LONG_Z": 5.0},
}
GADGET4 = {
    "Header": {"BoxSize": 48.0},
    "Config": {"PERIODIC": "", "LONG_X_BITS": 2.0, "LONG_Y_BITS": 3.0},
}
FILES_WITH_A_BOX = {
    "swift": (lambda moda: gadget(moda, {"Header": {"BoxSize": SIDES}}), 0),
    "arepo": (lambda moda: gadget(moda, AREPO), 0),
    "gadget4": (lambda moda: gadget(moda, GADGET4), 0),
    "sph-exa": (lambda moda: h5part(moda, [1, 1, 0]), -2),
    "phantom": (lambda moda: phantom(moda, {"xmin": -2, "xmax": 10, "ymin": -2, "ymax": 4}), -2),
}


@pytest.mark.parametrize("code", FILES_WITH_A_BOX)
def test_the_box_comes_from_the_file(moda, code):
    write, low = FILES_WITH_A_BOX[code]
    report = moda.json(*write(moda), *SLAB, "--tau-boundary", 0, "--output", "out.h5")
    assert report["verified"]
    assert_is_slab(moda.load())
    box = {"periodic": [1, 1, 0], "box_corner": [low, low, 0], "box_length": [12, 6, 0]}
    with h5py.File(moda.folder / "out.h5") as result:
        for key, values in box.items():
            assert report["geometry"][key] == list(result.attrs[key]) == values


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("precision", ["single", "double"])
def test_a_text_table_takes_its_box_from_the_option(moda, method, precision):
    far = np.array([1e6, -3, 0])
    np.savetxt(moda.folder / "in.txt", np.c_[XYZ + far, ONES], header="x y z kappa")
    run = ("--input", "in.txt", "--method", method, "--precision", precision)
    tau, warnings = moda.solve(*run, "--periodic", "1,0", "--box", "-3:3,1000000:1000012")
    assert_is_slab(tau)
    assert warnings == ""
    # With open faces, no particle lies deeper than half of the narrowest side.
    assert moda.solve(*run)[0].max() < 4


def test_the_option_overrides_the_box_of_the_file(moda):
    tau, _ = moda.solve(*gadget(moda, {"Header": {"BoxSize": 100.0}}), *SLAB, *BOX)
    assert_is_slab(tau)


def test_a_result_is_solved_again_in_its_own_box(moda):
    first = moda.json(*plain(moda), *SLAB, *BOX, "--output", "first.h5")
    assert moda.json("--input", "first.h5", *SLAB)["checksum"] == first["checksum"]
    report = moda.json(*plain(moda), "--output", "open.h5")
    assert report["geometry"]["periodic"] == [0, 0, 0]
    assert "states no periodic box" in moda.refusal("--input", "open.h5", *SLAB)


def test_particles_outside_the_box_are_wrapped_and_keep_their_positions(moda):
    periods = np.random.default_rng(2).integers(-(10**7), 10**7, XYZ.shape) * SIDES * [1, 1, 0]
    tau, warnings = moda.solve(*plain(moda, XYZ + periods), *SLAB, *BOX, "--precision", "single")
    assert_is_slab(tau)
    assert "far more than the period of 12 in x" in warnings
    np.testing.assert_array_equal(moda.load("positions"), XYZ + periods)


def test_a_plane_is_periodic_along_one_axis(moda):
    squares = np.indices((20, 40)).reshape(2, -1).T + 0.5
    file = moda.write({"positions": squares, "kappa": np.ones(len(squares))})
    tau, _ = moda.solve(*file, "--periodic", 0, "--box", 20)
    assert_is_slab(tau, np.minimum(squares[:, 1], 40 - squares[:, 1]))
    assert "only the axes 0 to 1" in moda.refusal(*file, "--periodic", 2, "--box", 20)


def test_the_density_is_estimated_across_the_faces(moda):
    file = moda.write({"positions": CUBES + 0.5, "m": ONES})
    moda.solve(*file, *SLAB, *BOX, "--quantity", "density")
    np.testing.assert_allclose(moda.load("kappa")[DEPTH > 4], 1, rtol=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_a_closed_box_needs_a_mask_or_a_void(moda, method):
    run = (*plain(moda, sheet=XYZ[:, 2] < 1), "--method", method, "--periodic", "0,1,2")
    assert "there is no way out" in moda.refusal(*run, "--box", "12,6,30")
    tau, _ = moda.solve(*run, "--box", "12,6,30", "--escape-mask", "sheet")
    assert_is_slab(tau, np.abs((XYZ[:, 2] - 0.5 + 15) % 30 - 15))
    assert_is_slab(moda.solve(*run, "--box", "12,6,9:49")[0])


def test_an_open_axis_is_still_joined_and_the_warnings_name_the_option(moda):
    across = (XYZ + np.array([0, 0, 25])) % [12, 6, 40]
    gas = {"PartType0/Coordinates": across, "PartType0/kappa": ONES}
    file = moda.write(gas, {"Header": {"BoxSize": [12.0, 6, 40]}})
    assert "fill its box in x, y. If" in moda.solve(*file)[1]
    assert "join them with --periodic 0,1,2" in moda.solve(*file)[1]
    tau, warnings = moda.solve(*file, *SLAB)
    assert_is_slab(tau)
    assert "periodic box in z, so" in warnings
    assert "fill its box" not in warnings


@pytest.mark.parametrize(
    ("problem", "axes"),
    [(("test1",), "0,1,2"), (("test2", "--dim", 2), "1"), (("collision",), "2")],
)
def test_a_problem_has_a_box_of_its_own(moda, problem, axes):
    report = moda.json("--problem", *problem, "--particles", "2e4", "--periodic", axes)
    assert report["verified"]
    geometry = report["geometry"]
    assert ",".join(map(str, np.flatnonzero(geometry["periodic"]))) == axes
    assert geometry["box_length"][-1] == -2 * geometry["box_corner"][-1] > 0


@pytest.mark.parametrize("method", METHODS)
def test_threads_and_ranks_do_not_change_the_checksum(moda, method):
    run = (*plain(moda), *SLAB, *BOX, "--method", method)
    checksums = {moda.json(*run, "--threads", threads)["checksum"] for threads in (1, 2, 5)}
    if "MODA_MPIEXEC" in os.environ:
        checksums.add(moda.json(*run, ranks=2)["checksum"])
    assert len(checksums) == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--periodic 0", "in.h5 states no periodic box along axis 0; give its faces with --box"),
        ("--periodic 3 --box 1", "names axis 3, but the particles have only the axes 0 to 2"),
        ("--periodic 1,1 --box 6", "names axis 1 more than once"),
        ("--periodic 0,1 --box 1,2,3", "--box has 3 entries, but --periodic has 2"),
        ("--periodic 0 --box 0", "a number above 0"),
        ("--periodic 0 --box inf", "a number"),
        ("--periodic 0 --box nan:1", "a number"),
        ("--periodic 0 --box 2:1", "a finite length above 0"),
        ("--periodic 0 --box -1e308:1e308", "a finite length above 0"),
        ("--periodic 0 --box 1e20", "but the particles span only"),
        ("--box 12", "--box goes with --periodic"),
    ],
)
def test_bad_options_are_refused(moda, options, cause):
    assert cause in moda.refusal(*plain(moda), *options.split())


@pytest.mark.parametrize("size", [-1.0, np.inf, np.nan])
def test_a_bad_box_in_a_file_is_refused(moda, size):
    file = gadget(moda, {"Header": {"BoxSize": size}})
    assert "must be positive and finite" in moda.refusal(*file, *SLAB)


def test_an_axis_that_the_file_leaves_open_needs_the_option(moda):
    assert "no periodic box along axis 1" in moda.refusal(*h5part(moda, [1, 0, 0]), *SLAB)
    assert "no periodic box along axis 0" in moda.refusal(*phantom(moda, {}), *SLAB)


def test_only_a_file_of_particles_takes_a_box(moda):
    box = ("--periodic", 0, "--box", 4)
    assert "--box describes a file" in moda.refusal("--particles", 100, *box)
    grid = moda.save(np.ones((4, 4, 4)))
    assert "--box is for particles" in moda.refusal("--input", grid, *box)
