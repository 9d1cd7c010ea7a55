"""The benchmark's verdicts, on stand-ins that report given figures. Nothing is timed."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "perf" / "against_release.py"


def stand_in(path, commit="0123456789ab", **changes):
    """A program that notes its folder and arguments, and prints a report."""
    report = {"seconds": 1, "checksum": "a", "cells": 10, "peak_memory_bytes": 100}
    report |= {"tau_max": 50, "error": {"mean": 0}, "build": {"commit": commit}} | changes
    path.parent.mkdir(exist_ok=True)
    name = path.parent.name
    path.write_text(f"#!/bin/sh\necho {name} \"$@\" >>calls\necho '{json.dumps(report)}'\n")
    path.chmod(0o755)
    return path


def benchmark(folder, only, old_commit="0123456789ab", **new_report):
    for name in ("moda_integrate_time", "moda"):
        old = stand_in(folder / "old" / name, old_commit)
        new = stand_in(folder / "new" / name, **new_report)
    command = [sys.executable, "-B", SCRIPT, old, new, "--rounds", "2", "--only", only]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("only", "new_report", "status"),
    [
        ("default", {"seconds": 1.04}, 0),
        ("default", {"seconds": 1.06}, 1),
        ("plain", {"seconds": 2.9, "peak_memory_bytes": 159}, 0),
        ("plain", {"seconds": 3.1}, 1),
        ("plain", {"peak_memory_bytes": 161}, 1),
        ("speed-up", {"seconds": 0.33}, 0),
        ("speed-up, eikonal", {"seconds": 0.34}, 1),
        ("speed-up, integrate", {"seconds": 0.66}, 0),
        ("speed-up, integrate", {"seconds": 0.67}, 1),
        ("particles", {"seconds": 9.9, "peak_memory_bytes": 2990}, 0),
        ("particles", {"seconds": 10.1}, 1),
        ("particles", {"peak_memory_bytes": 3010}, 1),
    ],
)
def test_a_missed_limit_sets_the_status(tmp_path, only, new_report, status):
    done = benchmark(tmp_path, only, **new_report)
    assert done.returncode == status, done.stderr
    assert ("MISSED" in done.stdout) == (status == 1)


def test_other_bits_are_a_failure(tmp_path):
    done = benchmark(tmp_path, "eikonal", checksum="b")
    assert done.returncode == 1
    assert "different bits" in done.stderr


@pytest.mark.parametrize("only", ["global", "default tree"])
def test_some_methods_may_round_differently_but_no_more(tmp_path, only):
    assert benchmark(tmp_path, only, checksum="b", tau_max=50.00001).returncode == 0
    done = benchmark(tmp_path, only, checksum="b", tau_max=50.01)
    assert done.returncode == 1
    assert "different depths" in done.stderr


@pytest.mark.parametrize("only", ["global", "default tree"])
def test_a_difference_away_from_the_deepest_point_is_a_failure_too(tmp_path, only):
    done = benchmark(tmp_path, only, checksum="b", error={"mean": 1e-4})
    assert done.returncode == 1
    assert "different depths" in done.stderr


@pytest.mark.parametrize(("only", "status"), [("default tree", 0), ("global", 1)])
def test_only_the_corrected_depths_may_differ_from_the_release(tmp_path, only, status):
    done = benchmark(tmp_path, only, old_commit="26800744881e", checksum="b", tau_max=60)
    assert done.returncode == status, done.stderr


def test_the_programs_take_turns_each_with_its_own_kernel(tmp_path):
    benchmark(tmp_path, "plain")
    calls = [line.split() for line in (tmp_path / "calls").read_text().splitlines()]
    kernels = [(call[0], call[call.index("--kernel") + 1]) for call in calls]
    assert kernels == [("old", "scalar"), ("new", "plain"), ("new", "plain"), ("old", "scalar")]
