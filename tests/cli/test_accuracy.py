"""What a run says of its own accuracy, and of options that it has no use for."""

import json
import os

import ball
import numpy as np
import pytest

needs_mpi = pytest.mark.skipif("MODA_MPIEXEC" not in os.environ, reason="built without MPI")


def long_cells():
    r = ball.radii(ball.centres(20), ball.centres(20), ball.centres(200))
    return 100 * ball.density(r), "0.12,0.12,0.012"


def wall_with_a_hole():
    """Most of the error lies in the few clear cells within the wall."""
    z, y, x = np.meshgrid(*[ball.centres(64)] * 3, indexing="ij")
    in_wall = (abs(np.sqrt(x**2 + y**2 + z**2) - 0.6) < 0.06) & ((x < 0) | (y**2 + z**2 > 0.02))
    return 0.5 + 300 * in_wall, 0.0375


def clumps():
    r = ball.radii(*[ball.centres(64)] * 3)
    coarse = np.random.default_rng(1).lognormal(0, 1.5, (16, 16, 16))
    return 30 * ball.density(r) * np.kron(coarse, np.ones((4, 4, 4))), 0.0375


def odd_sides():
    """The last coarse cell of each axis reaches beyond the grid."""
    values, spacing = clumps()
    return values[:45, :51, :57], spacing


def funnel(cells=64):
    """A narrow, clear channel gives the least paths of the cells around it."""
    z, y, x = np.meshgrid(*[ball.centres(cells)] * 3, indexing="ij")
    envelope = 300 * ball.density(np.sqrt(x**2 + y**2 + z**2))
    return envelope * np.where(x**2 + y**2 < 0.02, 1e-3, 1), 2.4 / cells


def saved(moda, field):
    values, spacing = field()
    return *moda.write({"kappa": values.astype("f4")}), "--spacing", spacing


def differences(moda, *arguments):
    """Against a run of shortest, by NumPy."""
    moda.json(*arguments, "--accuracy", "off", "--output", "out.h5")
    moda.json(*arguments, "--method", "shortest", "--output", "best.h5")
    best = moda.load(file="best.h5").astype(float)
    return np.abs(moda.load() / best - 1)[best > 0.1]


@pytest.mark.parametrize("method", ["moda", "shared-rays", "global-rays"])
def test_a_run_on_a_file_measures_its_distance_from_shortest(moda, method):
    run = (*saved(moda, long_cells), "--method", method)
    accuracy, expected = moda.json(*run)["accuracy"], differences(moda, *run)
    assert accuracy.pop("seconds") > 0
    assert accuracy == {
        "reference": "shortest",
        "mean": pytest.approx(expected.mean(), rel=1e-9),
        "p99": pytest.approx(np.percentile(expected, 99), rel=0.02),
        "max": pytest.approx(expected.max(), rel=1e-9),
        "cells": len(expected),
        "estimated": False,
        "standard_error": 0,
    }


@pytest.mark.parametrize("field", [long_cells, wall_with_a_hole, clumps, odd_sides])
def test_the_estimate_lies_within_a_third(moda, field):
    run = saved(moda, field)
    accuracy, expected = (
        moda.json(*run, "--accuracy", "estimate")["accuracy"],
        differences(moda, *run),
    )
    assert accuracy["estimated"]
    assert accuracy["mean"] == pytest.approx(expected.mean(), rel=1 / 3)
    assert accuracy["max"] <= 1.0001 * expected.max()  # No walk can undercut the least depth.


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_the_estimate_takes_steps_across_a_grid_of_two_planes(moda, axis):
    """Only the second plane is clear, and the coarse grid cannot tell the two apart."""
    r = ball.radii(ball.centres(96), ball.centres(96))
    kappa = np.stack([40 * ball.density(r), 10 * ball.density(r)], axis).astype("f4")
    escape = np.stack([r > 1, r > 1], axis).astype("u1")
    run = (*moda.write({"kappa": kappa, "escape": escape}), "--dataset", "kappa")
    run += ("--spacing", 0.025, "--escape-mask", "escape", "--escape-layer", 0)
    run += ("--method", "relax6")
    accuracy = moda.json(*run, "--accuracy", "estimate")["accuracy"]
    expected = differences(moda, *run)
    assert accuracy["mean"] == pytest.approx(expected.mean(), rel=1 / 3)
    assert accuracy["max"] <= 1.0001 * expected.max()


@pytest.mark.parametrize(("cells", "bins"), [(88, 1), (40, 8)])
def test_the_standard_error_is_the_scatter_of_the_estimate(moda, cells, bins):
    """Moving the field within its box changes the sample, and nothing else."""
    values, spacing = funnel(cells)
    estimates = []
    for shift in range(0, 32, 2):
        moved = np.pad(values, ((0, 0), (0, 0), (shift, 32 - shift))).astype("f4")
        kappa = np.stack([moved * 2**b for b in range(bins)])
        run = (*moda.write({"kappa": kappa, "escape": (moved == 0).astype("u1")}), "--bins")
        run += ("--dataset", "kappa", "--escape-mask", "escape", "--spacing", spacing)
        estimates.append(moda.json(*run, "--accuracy", "estimate")["accuracy"])
    scatter = np.std([estimate["mean"] for estimate in estimates], ddof=1)
    stated = np.mean([estimate["standard_error"] for estimate in estimates])
    # Of 16 normal values, the scatter lies within these bounds in 999 cases out of 1,000.
    assert 0.45 < scatter / stated < 1.63


def test_a_large_grid_gets_an_estimate_unless_it_asks_otherwise(moda):
    run = ("--problem", "merger", "--n", 2050, "--dim", 2, "--repeat", 1, "--accuracy")
    estimate, exact = (moda.json(*run, way)["accuracy"] for way in ("on", "exact"))
    assert (estimate["estimated"], exact["estimated"]) == (True, False)
    assert estimate["mean"] == pytest.approx(exact["mean"], rel=1 / 3)


def thin_ring(moda, wall, within):
    """The least paths slip between the ring's cells, but the coarse grid closes those gaps."""
    r = ball.radii(ball.centres(2050), ball.centres(2050))
    kappa = wall * (abs(r - 0.6) < 4e-4) + within(r)
    return *moda.write({"k": kappa.astype("f4")}), "--spacing", 1.2e-3


def doubt_in(report):
    return "".join(warning for warning in report["warnings"] if "may be far off" in warning)


def test_a_sample_grows_until_its_mean_is_certain(moda):
    run = (*thin_ring(moda, 1e4, lambda r: 30 * (r < 0.3)), "--accuracy")
    estimate, exact = (moda.json(*run, way)["accuracy"] for way in ("estimate", "exact"))
    assert estimate["standard_error"] < estimate["mean"] / 12
    assert estimate["mean"] == pytest.approx(exact["mean"], rel=1 / 3)


def test_an_estimate_that_rests_on_a_few_cells_gives_way_to_all(moda):
    r = ball.radii(ball.centres(2050), ball.centres(2050))
    # This ring is too thick to have gaps, and the large errors lie in its own few cells.
    kappa = 1e4 * (abs(r - 0.6) < 4e-3) + 30 * (r < 0.05)
    run = (*moda.write({"k": kappa.astype("f4")}), "--spacing", 1.2e-3)
    report = moda.json(*run, "--accuracy", "estimate")
    assert report["accuracy"]["standard_error"] > report["accuracy"]["mean"] / 12
    assert "a few cells" in doubt_in(report)
    assert not moda.json(*run)["accuracy"]["estimated"]


def test_a_thin_wall_is_not_left_to_an_estimate(moda):
    run = (*thin_ring(moda, 3000, lambda r: 1), "--method", "global-rays")
    report = moda.json(*run)
    assert not report["accuracy"]["estimated"]
    assert not doubt_in(report)


@pytest.mark.parametrize(
    ("options", "contrast", "doubted"),
    [
        ("", 5, False),
        ("", 300, True),
        ("--method shared-rays", 2, False),
        ("--method shared-rays", 10, True),
        ("--method global-rays", 2, False),
        ("--method global-rays", 10, True),
        ("--paper --max-radius 16", 2, False),
        ("--paper --max-radius 16", 10, True),
    ],
)
def test_an_estimate_behind_a_pinhole_is_right_or_doubted(moda, options, contrast, doubted):
    z, y, x = np.meshgrid(*[ball.centres(64)] * 3, indexing="ij")
    r = np.sqrt(x**2 + y**2 + z**2)
    in_wall = abs(r - 0.6) < 0.0375
    in_wall[32, 32, 32:] = False
    kappa = 3 * np.exp(-2 * r**2) * np.where(in_wall, contrast, 1)
    run = (*moda.write({"k": kappa.astype("f4")}), "--spacing", 0.0375, *options.split())
    estimate, exact = (moda.json(*run, "--accuracy", way) for way in ("estimate", "exact"))
    if doubted:
        assert doubt_in(estimate)
    else:
        assert not doubt_in(estimate)
        assert estimate["accuracy"]["mean"] == pytest.approx(exact["accuracy"]["mean"], rel=1 / 3)


@pytest.mark.parametrize(("noise", "estimated"), [(0, True), (0.3, False)])
def test_noise_from_cell_to_cell_is_not_left_to_an_estimate(moda, noise, estimated):
    r = ball.radii(ball.centres(2050), ball.centres(2050))
    kappa = 30 * ball.density(r) * np.random.default_rng(1).lognormal(0, noise, r.shape)
    run = (*moda.write({"k": kappa.astype("f4")}), "--spacing", 1.2e-3, "--method", "shared-rays")
    # The rays' error is spread evenly, so the sample itself leaves no doubt.
    estimate = moda.json(*run, "--accuracy", "estimate")["accuracy"]
    assert estimate["standard_error"] < estimate["mean"] / 12
    assert moda.json(*run)["accuracy"]["estimated"] == estimated


def test_a_small_region_that_is_far_off_gets_a_warning(moda):
    report = moda.json(*saved(moda, funnel))
    assert report["accuracy"]["mean"] < 0.1
    assert report["accuracy"]["p99"] > 0.25
    assert "use --method shortest" in "".join(report["warnings"])


def test_a_poor_result_names_the_method_to_use(moda):
    done = moda(*saved(moda, long_cells))
    assert "use --method shortest" in done.stderr
    assert "consistent with the opacity" in done.stdout
    mean = moda.json(*saved(moda, long_cells))["accuracy"]["mean"]
    assert f"accurate to {100 * mean:.3g} %" in done.stdout
    r = ball.radii(*[ball.centres(40)] * 3)
    assert "shortest" not in moda(*moda.write({"k": 9 * ball.density(r)})).stderr


def test_measuring_changes_nothing_and_can_be_turned_off(moda):
    run = (*saved(moda, long_cells), "--threads", 1)
    measured, plain = moda.json(*run), moda.json(*run, "--accuracy", "off")
    assert "accuracy" not in plain
    assert (measured["checksum"], measured["counts"]) == (plain["checksum"], plain["counts"])


def test_the_peak_memory_leaves_out_the_reference(moda):
    run = ("--problem", "merger", "--n", 160, "--repeat", 1, "--accuracy")
    plain, measured = (moda.peak_bytes(moda.json(*run, way)) for way in ("off", "exact"))
    # The reference's depths alone take four bytes a cell.
    assert measured - plain < 2 * 160**3


@pytest.mark.parametrize("problem", ["clumpy", "merger"])
def test_a_problem_measures_only_if_asked(moda, problem):
    run = ("--problem", problem, "--n", 40, "--repeat", 1)
    assert "not checked: --accuracy on" in moda(*run).stdout
    found = moda.json(*run, "--accuracy", "on")["accuracy"]["mean"]
    assert found == pytest.approx(differences(moda, *run).mean(), rel=1e-9)


@pytest.mark.parametrize("method", ["shortest", "eikonal"])
def test_the_most_accurate_methods_are_not_measured(moda, method):
    run = (*saved(moda, long_cells), "--method", method, "--accuracy", "on")
    assert "accuracy" not in moda.json(*run)
    assert "not checked" in moda(*run).stdout


def test_particles_measure_their_distance_from_shortest(moda, star):
    run = moda.write({"xyz": star[0], "kappa": 9 * star[1]})
    accuracy, expected = moda.json(*run)["accuracy"], differences(moda, *run)
    assert accuracy["mean"] == pytest.approx(expected.mean(), rel=1e-9)
    assert (accuracy["cells"], accuracy["estimated"]) == (len(expected), False)
    assert "in 99 of 100 particles, against shortest" in moda(*run).stdout


@needs_mpi
@pytest.mark.parametrize("sharing", [("--decomposition", "halo"), ("--solver-ranks", 2)])
def test_ranks_measure_what_one_process_does(moda, sharing):
    run = ("--problem", "merger", "--n", 30, "--energy", "5,20", "--max-radius", 6, "--repeat", 1)
    run += ("--accuracy", "on")
    alone, shared = moda.json(*run)["accuracy"], moda.json(*run, *sharing, ranks=3)["accuracy"]
    for key in ("mean", "p99", "max", "cells"):
        assert shared[key] == pytest.approx(alone[key])


@needs_mpi
def test_ranks_measure_particles_as_one_process_does(moda):
    run = ("--problem", "collision", "--particles", 5000, "--repeat", 1, "--accuracy", "on")
    alone, shared = moda.json(*run)["accuracy"], moda.json(*run, ranks=3)["accuracy"]
    for key in ("mean", "p99", "max", "cells"):
        assert shared[key] == pytest.approx(alone[key])


@needs_mpi
def test_halos_are_held_to_the_bound_of_one_process(moda):
    run = ("--problem", "test2", "--n", 60, "--repeat", 1)
    assert moda.json(*run, ranks=2)["error"]["bound"] == moda.json(*run)["error"]["bound"]


@pytest.mark.parametrize(
    ("size", "checked"), [(("--n", 60), True), (("--n", 20), False), (("--particles", 500), False)]
)
def test_a_bound_above_30_percent_is_no_check(moda, size, checked):
    error = moda.json(*size)["error"]
    assert error["checked"] == checked == (error["bound"] <= 0.3)
    text = moda(*size).stdout
    assert ("accurate to" in text, "not checked" in text) == (checked, not checked)


@pytest.mark.parametrize("size", [("--n", 21), ("--particles", 3000)])
def test_a_failed_verification_has_status_1_and_keeps_its_files(moda, size):
    sound = moda.json(*size)
    if "device" in sound:
        pytest.skip("the tool that does the damage reaches only the host's memory")
    version = int(sound["build"]["kokkos"].split(".")[0])
    variable = "KOKKOS_PROFILE_LIBRARY" if version < 4 else "KOKKOS_TOOLS_LIBS"
    damaging = os.environ | {variable: os.environ["MODA_SABOTEUR"]}
    done = moda(*size, "--json", "out.json", "--output", "out.h5", env=damaging)
    assert done.returncode == 1
    assert "verification failed: tau is not finite, or is below tau_boundary" in done.stderr
    assert "FAILED" in done.stdout
    assert "consistent" not in done.stdout
    assert not json.loads((moda.folder / "out.json").read_text())["verified"]
    assert moda.load().min() == 0


@pytest.mark.parametrize(
    ("options", "idle"),
    [
        ("--n 9 --method shortest --f-dec 0.6 --samples 9", "--f-dec --samples"),
        ("--n 9 --method local-rays --max-radius 3 --cos-limit 0.5", "--cos-limit --max-radius"),
        ("--n 9 --method eikonal --paper", "--paper"),
        ("--n 9 --method global-rays --kernel plain", "--kernel"),
        ("--n 9 --method shortest --accuracy on", "--accuracy"),
        ("--n 9 --method eikonal --accuracy exact", "--accuracy"),
        ("--particles 9 --kernel plain", "--kernel"),
        ("--particles 9 --method shortest --leaf-size 3", "--leaf-size"),
        ("--n 9 --paths 1 --seed 4 --mpi-buffers staged", "--paths --seed --mpi-buffers"),
        ("--n 9 --problem clumpy --seed 4 --f-dec 0.6 --samples 9 --paper --kernel plain", ""),
        ("--n 9 --method shortest --paper", ""),
    ],
)
def test_options_without_an_effect_are_named(moda, options, idle):
    warnings = moda.json(*options.split(), "--threads", 1)["warnings"]
    assert [text.split(" has no effect")[0] for text in warnings] == idle.split()


def test_particles_are_all_compared_even_if_an_estimate_is_asked_for(moda):
    report = moda.json("--particles", 9, "--accuracy", "estimate", "--threads", 1)
    idle, too_few_particles = report["warnings"]
    assert idle.startswith("--accuracy has no effect")
    assert "off in the mean" in too_few_particles
