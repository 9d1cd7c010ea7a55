"""Generated problems, and the reports."""

import math

import numpy as np
import pytest

PROBLEMS = ["test1", "test2", "test3", "clumpy"]


def test_the_report_leads_with_the_figure_of_merit_and_the_verdict(moda):
    done = moda("--n", 32, "--threads", 1)
    lines = done.stdout.splitlines()
    assert (done.returncode, done.stderr) == (0, "")
    assert lines[0].startswith("Figure of merit")
    assert lines[1].split() == ["Verification", "passed"]
    assert any(line.startswith("shell_search") for line in lines)


def test_the_json_has_the_fixed_keys(moda):
    report = moda.json("run", "--n", "20,30,40", "--threads", 1, "--repeat", 1)
    fixed = {"format_version": 1, "problem": "test1", "method": "moda", "threads": 1, "ranks": 1}
    assert fixed.items() <= report.items()
    assert report["cells"] == 24000
    assert report["cells_per_second"] == pytest.approx(24000 / report["seconds"])
    assert 0 < sum(report["stages"].values()) <= report["seconds"]
    assert report["verified"] is True
    assert report["backend"] in moda("list").stdout
    assert report["peak_memory_bytes"] > 8 * 24000
    assert len(report["checksum"]) == 16


@pytest.mark.parametrize(("problem", "limit"), [("test1", 0.03), ("test2", 0.04)])
def test_the_mean_error_at_200_cells(moda, problem, limit):
    assert moda.json("--problem", problem, "--repeat", 1)["error"]["mean"] <= limit


def test_the_error_is_that_against_a_numerical_integral(moda):
    error = moda.json("--problem", "test2", "--n", 60, "--output", "out.h5")["error"]
    z, y, x = np.ogrid[-295:300:10, -295:300:10, -295:300:10]
    r = np.sqrt(x**2 + y**2 + z**2)

    def kappa(r):
        return 5 * np.exp(-(r**2) / 8000) + 2 * np.exp(-((r - 150) ** 2) / 1000)

    inward = np.cumsum(kappa(249 - (np.arange(249_000) + 0.5) / 1000)) / 1000
    exact = 0.01 + np.interp(249 - r, np.arange(1, 249_001) / 1000, inward, left=0)
    relative = np.abs(moda.load() / exact - 1)[exact > 0.1]
    np.testing.assert_allclose(moda.load("kappa"), kappa(r), rtol=1e-6)
    np.testing.assert_array_equal(moda.load("escape"), r >= 249)
    assert error["mean"] == pytest.approx(relative.mean(), rel=1e-4)
    assert error["p99"] == pytest.approx(np.quantile(relative, 0.99), rel=0.02)
    assert error["max"] == pytest.approx(relative.max(), rel=1e-4)


def test_test3_has_the_published_blobs(moda):
    moda.json("--problem", "test3", "--n", 30, "--output", "out.h5", "--precision", "double")
    z, y, x = np.ogrid[-290:300:20, -290:300:20, -290:300:20]
    first = ((x - 40) / 35) ** 2 + ((y - 40) / 30) ** 2 + ((z - 40) / 25) ** 2
    second = ((x + 40) / 45) ** 2 + ((y + 40) / 15) ** 2 + ((z + 40) / 30) ** 2
    expected = 120 * np.exp(-first) + 80 * np.exp(-second)
    np.testing.assert_allclose(moda.load("kappa"), expected, rtol=1e-11, atol=1e-300)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("shape", ["70,75,140", "300,333"])
def test_one_checksum_for_any_threads_kernel_and_schedule(moda, problem, shape):
    ways = [("--threads", p) for p in (1, 2, 5)] + [("--kernel", "scalar")]
    ways.append(("--schedule", "device", "--threads", 2))
    common = ("--problem", problem, "--n", shape, "--repeat", 1)
    assert len({moda.json(*common, *way)["checksum"] for way in ways}) == 1


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("shape", ["1", "2", "3", "7", "17", "1,1,50", "5,90,31", "3,200"])
def test_any_shape_verifies(moda, problem, shape):
    report = moda.json("--problem", problem, "--n", shape)
    assert report["cells"] == math.prod(report["shape"])
    assert report["verified"]


@pytest.mark.parametrize(
    "option",
    [
        ("--paper",),
        ("--precision", "double"),
        ("--f-dec", 0.3),
        ("--cos-limit", -1),
        ("--samples", 20),
        ("--max-radius", 2),
        ("--tau-boundary", 0),
        ("--escape-layer", "8%"),
        ("--scale", 3),
        ("--seed", 2),
    ],
)
def test_each_option_changes_the_result(moda, option):
    common = ("--problem", "clumpy", "--n", 48)
    assert moda.json(*common, *option)["checksum"] != moda.json(*common)["checksum"]


def test_kokkos_flags_pass_through(moda):
    old = moda.json("--n", 8)["build"]["kokkos"].startswith("3.")
    flag = "--kokkos-threads=1" if old else "--kokkos-num-threads=1"
    assert moda.json("--n", 8, flag)["threads"] == 1


def test_list_and_help_name_the_problems(moda):
    for command in (["list"], ["--help"], ["run", "--help"]):
        done = moda(*command)
        assert done.returncode == 0
        assert all(problem in done.stdout for problem in PROBLEMS)


@pytest.mark.parametrize("method", ["local-rays", "shared-rays", "global-rays"])
@pytest.mark.parametrize("shape", ["2", "7", "48", "5,90,31", "300,333"])
def test_the_baselines_verify_with_one_checksum(moda, method, shape):
    common = ("--method", method, "--problem", "test2", "--n", shape, "--repeat", 1)
    assert len({moda.json(*common, "--threads", p)["checksum"] for p in (1, 2)}) == 1
