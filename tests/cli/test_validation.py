"""The scripts that validate and draw."""

import json
import shutil
from pathlib import Path

import matplotlib.image
import pytest


def is_drawn(path):
    return matplotlib.image.imread(path).std() > 0.05


def test_the_quick_validation_fills_the_table(moda):
    done = moda.script("validate.py", "--quick", "--program", moda.path)
    assert done.returncode == 0, done.stderr
    folder = moda.folder / "validation"
    rows = json.loads((folder / "table.json").read_text())
    assert len(rows) == 20
    assert sum(map(is_drawn, folder.glob("*.png"))) == 11
    # The script and the program each work out the exact depth.
    assert rows[0]["mean"] == pytest.approx(moda.json("--n", 60)["error"]["mean"], rel=0.01)


@pytest.mark.parametrize("form", ["--n 30,20,25", "--n 40 --dim 2", "--particles 3000"])
def test_a_picture_of_any_result(moda, form):
    moda.json("--problem", "merger", *form.split(), "--energy", "5,9", "--output", "out.h5")
    assert moda.script("picture.py", "out.h5", "--bin", 1, "--reference", "out.h5").returncode == 0
    assert is_drawn(moda.folder / "tau.png")
    assert "no bin 2" in moda.script("picture.py", "out.h5", "--bin", 2).stderr


def test_a_picture_of_two_particles_is_refused_with_the_cause(moda):
    moda.json("--particles", 2, "--output", "out.h5")
    done = moda.script("picture.py", "out.h5")
    assert done.returncode != 0
    assert "fewer than three particles" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (moda.folder / "tau.png").exists()


def test_the_axes_can_be_given_a_unit(moda, blob):
    moda.tau(blob)
    pictures = []
    for unit in ([], ["--unit", "cm"]):
        assert moda.script("picture.py", "out.h5", *unit).returncode == 0
        pictures.append((moda.folder / "tau.png").read_bytes())
    assert pictures[0] != pictures[1]


def regenerate(moda, *arguments):
    """A trial in the test's own folder. The last --program counts."""
    trial = ("--quick", "--output", moda.folder, "--program", moda.path)
    return moda.script("regenerate.py", *trial, *arguments)


def stored_runs(moda):
    return json.loads((moda.folder / "perf/current/runs.json").read_text())["runs"]


def test_a_failed_run_loses_no_other_and_is_resumed(moda):
    picky = moda.folder / "picky"
    picky.write_text(f'#!/bin/sh\ncase "$*" in *--paths*) exit 3;; esac\nexec "{moda.path}" "$@"\n')
    picky.chmod(0o755)
    done = regenerate(moda, "bins", "grids", "--program", picky)
    assert done.returncode == 1
    assert "ended with status 3" in done.stderr
    before = stored_runs(moda)
    page = moda.folder / "docs/performance.md"
    assert "Plain over vector" in page.read_text(encoding="utf-8")
    assert "Speed-up" not in page.read_text(encoding="utf-8")

    done = regenerate(moda, "bins", "grids", "--resume")
    assert done.returncode == 0, done.stderr
    after = stored_runs(moda)
    assert len(after) == len(before) + 1
    assert all(after[name] == record for name, record in before.items())
    assert "Speed-up" in page.read_text(encoding="utf-8")
    assert is_drawn(moda.folder / "docs/figures/stages.png")


def test_the_times_of_two_machines_are_not_mixed(moda):
    shutil.copytree(Path(__file__).parents[2] / "perf/current", moda.folder / "perf/current")
    before = stored_runs(moda)
    # A trial at small sizes counts as another machine, even where the stored times were measured.
    done = regenerate(moda, "particles")
    assert done.returncode == 1
    assert "another machine" in done.stderr
    assert stored_runs(moda) == before
