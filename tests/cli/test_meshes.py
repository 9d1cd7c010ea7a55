"""Faces, curved and refined meshes and metrics, by way of the program."""

import functools
import json
import os
import resource

import ball
import h5py
import numpy as np
import pytest

METHODS = ["moda", "shortest", "eikonal"]
needs_mpi = pytest.mark.skipif("MODA_MPIEXEC" not in os.environ, reason="built without MPI")


def middles(faces):
    return (faces[1:] + faces[:-1]) / 2


def centres(*faces):
    return np.meshgrid(*map(middles, faces), indexing="ij")


def write_mesh(moda, faces, attributes=None, **fields):
    names = [f"faces{axis}" for axis in range(len(faces))]
    file = moda.write(fields | dict(zip(names, faces, strict=True)), attributes)
    return *file, "--dataset", "kappa", "--edges", ",".join(names)


def stretched(cells):
    """Faces from -1.2 to 1.2, which lie 2.4 times further apart at the ends."""
    return 1.2 * np.sinh(1.5 * np.linspace(-1, 1, cells + 1)) / np.sinh(1.5)


def turn(cells):
    return np.linspace(0, 2 * np.pi, cells + 1)


def half_turn(cells):
    return np.linspace(0, np.pi, cells + 1)


def outward(cells, last=1.2):
    return np.linspace(0, last, cells + 1)


def lumps(shape):
    """Smooth, and without any symmetry."""
    axes = np.meshgrid(*(np.arange(n) * 2 * np.pi / n for n in shape), indexing="ij")
    return np.exp(np.sin(axes[0] + 1) + np.cos(axes[1] + axes[2]) + np.sin(axes[2] + 2))


@pytest.mark.parametrize("method", ["shortest", "relax6", "eikonal"])
def test_a_periodic_axis_has_no_first_cell(moda, method):
    kappa = lumps((14, 18, 22))
    options = ("--spacing", 1, "--periodic", "0,2", "--method", method)
    rolled = moda.tau(np.roll(kappa, (5, 9), (0, 2)), *options)
    np.testing.assert_allclose(np.roll(moda.tau(kappa, *options), (5, 9), (0, 2)), rolled, 1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_a_periodic_slab_has_the_depth_of_its_column(moda, method):
    z = ball.centres(80)
    kappa = np.broadcast_to(ball.density(z)[:, None, None], (80, 6, 6))
    file = moda.write({"kappa": kappa})
    tau, warnings = moda.solve(*file, "--spacing", 0.03, "--periodic", "1,2", "--method", method)
    assert warnings == ""
    assert ball.error(tau, np.broadcast_to(abs(z)[:, None, None], tau.shape)) < 0.01


@pytest.mark.parametrize("method", ["shortest", "eikonal"])
def test_a_high_mirror_is_a_low_one_turned_round(moda, method):
    kappa, options = lumps((14, 18, 22)), ("--spacing", 1, "--method", method)
    low = moda.tau(kappa, "--mirror", 1, *options)
    high = moda.tau(kappa[:, ::-1], "--mirror-high", 1, *options)
    np.testing.assert_allclose(high[:, ::-1], low, 1e-12)


@needs_mpi
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("ranks", [1, 4])
def test_ranks_join_periodic_faces(moda, method, ranks):
    run = (*moda.write({"kappa": lumps((40, 18, 36))}), "--spacing", 1, "--method", method)
    run += ("--periodic", "0,2", "--mirror-high", 1, "--max-radius", 16)
    alone, _ = moda.solve(*run)
    moda.json(*run, "--tau-boundary", 0, "--output", "out.h5", ranks=ranks)
    np.testing.assert_array_equal(moda.load(), alone)


def test_long_cells_have_an_error_below_a_tenth(moda):
    report = moda.json("--n", "1000,100,100", "--repeat", 1)
    assert report["error"]["mean"] < 0.1


def ball_on(coordinates):
    """The faces of a mesh, and each cell's distance from the centre of a ball that lies across
    the axis and the seam."""
    if coordinates == "z,y,x":
        faces = [stretched(40)] * 3
        z, y, x = centres(*faces)
    elif coordinates == "z,phi,R":
        faces = [stretched(40), turn(48), outward(26, 1.3)]
        z, phi, radius = centres(*faces)
        x, y = radius * np.cos(phi) - 0.2, radius * np.sin(phi)
    elif coordinates == "phi,theta,r":
        faces = [turn(32), half_turn(20), outward(26, 1.3)]
        phi, theta, r = centres(*faces)
        x, y = r * np.sin(theta) * np.cos(phi) - 0.15, r * np.sin(theta) * np.sin(phi)
        z = r * np.cos(theta) - 0.1
    elif coordinates == "theta,r":
        faces = [half_turn(64), outward(52, 1.3)]
        theta, r = centres(*faces)
        x, y, z = r * np.sin(theta), 0, r * np.cos(theta) - 0.2
    else:
        faces = [stretched(80), outward(40)]
        (z, x), y = centres(*faces), 0
    return faces, np.sqrt(x**2 + y**2 + z**2)


@pytest.mark.parametrize(("method", "bound"), [("moda", 0.1), ("shortest", 0.1), ("eikonal", 0.02)])
@pytest.mark.parametrize("coordinates", ["z,y,x", "z,phi,R", "phi,theta,r", "theta,r", "z,R"])
def test_a_ball_has_its_depth_in_all_coordinates(moda, coordinates, method, bound):
    faces, r = ball_on(coordinates)
    mesh = write_mesh(moda, faces, kappa=ball.density(r))
    tau, warnings = moda.solve(*mesh, "--coordinates", coordinates, "--method", method)
    assert warnings == ""
    assert ball.error(tau, r) < bound


@pytest.mark.parametrize("method", METHODS)
def test_a_constant_metric_is_another_spacing(moda, method):
    """Lengths of 2, 1 and 1/2 scale exactly, so that even ties break alike."""
    kappa = lumps((14, 18, 22))
    one, faces = np.ones_like(kappa), [np.arange(n + 1.0) for n in kappa.shape]
    mesh = write_mesh(moda, faces, kappa=kappa, four=4 * one, one=one, quarter=one / 4)
    diagonal, _ = moda.solve(*mesh, "--metric", "four,one,quarter", "--method", method)
    factor, _ = moda.solve(*mesh, "--metric", "four", "--method", method)
    flat, _ = moda.solve(*mesh, "--method", method)
    np.testing.assert_allclose(factor, 2 * flat, 1e-12)
    if method == "shortest":
        uniform, _ = moda.solve(*mesh[:4], "--spacing", "2,1,0.5", "--method", method)
        np.testing.assert_allclose(diagonal, uniform, 1e-12)


def test_the_components_of_a_full_metric_follow_the_axes_of_the_file(moda):
    """The cell at (a, b) lies at y = a and x = b + a / 2."""
    faces = [np.linspace(-1.2, 1.2, 81), np.linspace(-1.8, 1.8, 121)]
    a, b = centres(*faces)
    r, one = np.hypot(a, b + a / 2), np.ones_like(a)
    mesh = write_mesh(moda, faces, kappa=ball.density(r), aa=1.25 * one, ab=one / 2, bb=one)
    tau, _ = moda.solve(*mesh, "--metric", "aa,ab,bb", "--method", "shortest")
    assert ball.error(tau, r) < 0.03
    assert "eikonal" in moda.refusal(*mesh, "--metric", "aa,ab,bb", "--method", "eikonal")


def test_the_names_of_a_metric_say_which_axis_they_are_for(moda):
    kappa = lumps((14, 18, 22))
    one, faces = np.ones_like(kappa), [np.arange(n + 1.0) for n in kappa.shape]
    mesh = write_mesh(moda, faces, kappa=kappa, gxx=one / 4, gyy=one, gzz=4 * one)
    run = (*mesh, "--method", "shortest", "--metric")
    expected, _ = moda.solve(*mesh[:4], "--spacing", "2,1,0.5", "--method", "shortest")
    tau, warnings = moda.solve(*run, "gxx,gyy,gzz", "--coordinates", "z,y,x")
    np.testing.assert_allclose(tau, expected, 1e-12)
    assert "--metric" not in warnings
    assert "gxx is taken for the first" in moda.solve(*run, "gxx,gyy,gzz")[1]


@pytest.mark.parametrize(("spacing", "is_long"), [("1,1,4", False), ("1,1,5", True)])
def test_long_cells_get_a_warning_about_the_reference(moda, spacing, is_long):
    file = moda.write({"kappa": lumps((14, 18, 22)), "one": np.ones((14, 18, 22))})
    run = (*file, "--dataset", "kappa", "--spacing", spacing, "--accuracy", "on")
    for as_mesh in ((), ("--metric", "one")):
        assert ("--method eikonal" in moda.solve(*run, *as_mesh)[1]) == is_long


def test_a_rounded_root_gets_a_warning(moda):
    (warning,) = moda.json("--problem", "refined", "--n", 20, "--repeat", 1)["warnings"]
    assert "rounded to (16, 16, 16)" in warning


@pytest.mark.parametrize("shape", [(320, 400), (72, 80, 88)])
def test_the_shells_that_a_mesh_skips_hold_no_hit(moda, shape):
    """Single clear cells are hits for a few cells each, far from any steep slope."""
    kappa = np.exp(-2 * ball.radii(*map(ball.centres, shape)))
    kappa.flat[np.random.default_rng(1).integers(kappa.size, size=6)] /= 3
    mesh = write_mesh(moda, [np.arange(n + 1.0) for n in shape], kappa=kappa)
    run = ("--f-dec", 0.7, "--accuracy", "off", "--output", "out.h5")
    every_shell = moda.json(*mesh[:4], "--spacing", 1, "--kernel", "plain", *run)
    expected = moda.load()
    skipping = moda.json(*mesh, *run)
    np.testing.assert_allclose(moda.load(), expected, 1e-12)
    loads = [report["counts"]["shell_search"]["samples"] for report in (skipping, every_shell)]
    assert loads[0] < loads[1]


def test_a_mask_on_a_mesh(moda):
    faces, r = ball_on("theta,r")
    mesh = write_mesh(moda, faces, kappa=np.ones_like(r), outside=(r > 0.9).astype(np.uint8))
    options = ("--coordinates", "theta,r", "--escape-mask", "outside", "--method", "eikonal")
    tau, _ = moda.solve(*mesh, *options)
    np.testing.assert_array_equal(moda.load("role") == 2, r > 0.9)
    assert abs(tau - np.maximum(0.9 - r, 0)).max() < 0.04


def test_bins_share_paths_on_a_mesh(moda):
    faces, r = ball_on("z,R")
    bins = np.stack([ball.density(r), 4 * ball.density(r), ball.density(2 * r)])
    mesh = write_mesh(moda, faces, kappa=bins)
    tau, _ = moda.solve(*mesh, "--coordinates", "z,R", "--bins", "--paths", 2)
    np.testing.assert_allclose(tau[1], 4 * tau[0], 1e-12)
    assert ball.error(tau[2], 2 * r, 0.5) < 0.05


def test_the_neutrinosphere_of_an_axisymmetric_star(moda):
    faces = [half_turn(16), outward(200, 1.2e6)]
    r = centres(*faces)[1] / 1e6
    mesh = write_mesh(moda, faces, kappa=1e12 * ball.density(r))
    star = (*mesh, "--coordinates", "theta,r", "--energy", 20, "--ye", 0.3, "--tau-boundary", 0)
    radii = np.linspace(1, 0, 1000)
    depths = 1e18 * ball.neutrino_opacity(20, 0.3) * ball.depth(radii)
    expected = 1e6 * np.interp(2 / 3, depths, radii)
    assert moda.json(*star)["neutrinosphere_radius"] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_three_levels_are_nearly_as_good_as_the_middle_one_everywhere(moda, method):
    """A third of the leaves lie on each level, and where those meet the error must not rise."""
    run = ("--problem", "test1", "--repeat", 1, "--method", method)
    uniform, refined = moda.json(*run, "--n", 96), moda.json(*run, "--n", 48, "--levels", 3)
    assert refined["geometry"]["levels"] == 3
    assert refined["error"]["mean"] < 1.5 * uniform["error"]["mean"]


def test_the_cells_of_a_refined_problem_are_its_leaves(moda):
    report = moda.json("--problem", "refined", "--n", 32, "--repeat", 1, "--output", "out.h5")
    with h5py.File(moda.folder / "out.h5") as result:
        assert report["cells"] == np.count_nonzero(result["role"]) == result["tau"].size
    assert report["cells"] < 4 * 32**3


@pytest.mark.usefixtures("host_threads")
@pytest.mark.parametrize("method", METHODS)
def test_threads_give_the_same_bits(moda, method):
    run = ("--problem", "clumpy", "--n", 32, "--levels", 3, "--repeat", 1, "--method", method)
    assert len({moda.json(*run, "--threads", count)["checksum"] for count in (1, 2, 3)}) == 1


@needs_mpi
@pytest.mark.parametrize("ranks", [1, 3])
def test_ranks_gather_a_refined_problem(moda, ranks):
    run = ("--problem", "refined", "--n", 32, "--repeat", 1, "--output", "out.h5")
    alone, tau, role = moda.json(*run), moda.load(), moda.load("role")
    gathered = moda.json(*run, ranks=ranks)
    assert gathered["checksum"] == alone["checksum"]
    assert gathered["error"] == pytest.approx(alone["error"])
    np.testing.assert_array_equal(moda.load(), tau)
    np.testing.assert_array_equal(moda.load("role"), role)


@needs_mpi
def test_solver_ranks_share_the_bins_of_a_mesh_with_a_metric(moda):
    faces, r = ball_on("z,R")
    fields = {"kappa": np.stack([ball.density(r), ball.density(2 * r)]), "psi4": 1 + r}
    run = (*write_mesh(moda, faces, **fields), "--coordinates", "z,R", "--bins", "--metric", "psi4")
    alone, _ = moda.solve(*run)
    moda.json(*run, "--solver-ranks", 2, "--tau-boundary", 0, "--output", "out.h5", ranks=4)
    np.testing.assert_array_equal(moda.load(), alone)
    assert "gather" in moda.refusal(*run, "--decomposition", "halo", ranks=2)


def test_a_sweep_studies_the_refined_problem(moda):
    study = ("--problem", "refined", "--n", "16,32", "--threads", 1, "--repeat", 1)
    done = moda("sweep", *study, "--json", "-")
    assert done.returncode == 0, done.stderr
    small, large = json.loads(done.stdout)["runs"]
    assert (small["method"], large["verified"]) == ("moda", True)
    assert large["cells"] == moda.json(*study[:3], 32, "--repeat", 1)["cells"]


def test_a_mesh_that_does_not_fit_is_refused_at_once(moda):
    assert "2^31 cells" in moda.refusal("--problem", "refined", "--n", 20000)
    limit = functools.partial(resource.setrlimit, resource.RLIMIT_AS, (2**32, 2**32))
    assert "memory" in moda.refusal("--problem", "refined", "--n", 640, status=3, preexec_fn=limit)


FACES = [np.arange(7.0), np.arange(9.0)]
ONE = np.ones((6, 8))


def with_value(index, value, array=ONE):
    changed = array.copy()
    changed[index] = value
    return changed


@pytest.mark.parametrize(
    ("fields", "options", "words"),
    [
        ({"faces1": with_value(4, 2.5, FACES[1])}, "", ["axis 2 (x)", "face 4", "z,y,x"]),
        ({"faces1": np.arange(5.0)}, "", ["faces1", "9"]),
        ({"faces1": FACES[1] - 2}, "--coordinates z,R", ["negative", "-2"]),
        ({}, "--coordinates theta,r", ["theta", "6"]),
        ({"g": with_value((2, 5), -1)}, "--metric g", ["positive definite", "2, 5"]),
        ({"g": with_value((2, 5), np.nan)}, "--metric g", ["positive definite", "2, 5"]),
        ({"g": ONE, "h": with_value((3, 1), 2, 0 * ONE)}, "--metric g,h,g", ["definite", "3, 1"]),
        ({"g": ONE}, "--metric g,g,g,g", ["--metric names 4"]),
        ({"grr": ONE}, "--metric grr,grr,grr", ["00, 01 and 11", "grr"]),
        ({"g": ONE.T}, "--metric g", ["/g", "shape"]),
        ({"kappa": with_value((4, 3), -1)}, "", ["negative", "4, 3"]),
        ({}, "--periodic 0,1", ["no way out"]),
        ({}, "--periodic 0 --mirror 1 --mirror-high 1", ["no way out"]),
        ({}, "--periodic 0 --mirror 0", ["periodic", "mirror"]),
        ({}, "--periodic 2", ["--periodic names axis 2"]),
        ({}, "--method local-rays", ["local-rays"]),
        ({}, "--paper", ["--paper"]),
    ],
)
def test_a_bad_mesh_is_refused_with_its_place(moda, fields, options, words):
    file = moda.write({"kappa": ONE, "faces0": FACES[0], "faces1": FACES[1]} | fields)
    message = moda.refusal(
        *file, "--dataset", "kappa", "--edges", "faces0,faces1", *options.split()
    )
    assert [word for word in words if word not in message] == [], message


def test_a_grid_with_no_way_out_is_refused(moda):
    file = moda.write({"kappa": ONE})
    assert "no way out" in moda.refusal(*file, "--spacing", 1, "--periodic", "0,1")
