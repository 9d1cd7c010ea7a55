"""The scripts that validate and draw."""

import json

import matplotlib.image
import pytest


def is_drawn(path):
    return matplotlib.image.imread(path).std() > 0.05


def test_the_quick_validation_fills_the_table(moda):
    done = moda.script("validate.py", "--quick", "--program", moda.path)
    assert done.returncode == 0, done.stderr
    folder = moda.folder / "validation"
    rows = json.loads((folder / "table.json").read_text())
    assert len(rows) == 18
    assert sum(map(is_drawn, folder.glob("*.png"))) == 11
    # The script and the program each work out the exact depth.
    assert rows[0]["mean"] == pytest.approx(moda.json("--n", 60)["error"]["mean"], rel=0.01)


@pytest.mark.parametrize("form", ["--n 30,20,25", "--n 40 --dim 2", "--particles 3000"])
def test_a_picture_of_any_result(moda, form):
    moda.json("--problem", "merger", *form.split(), "--energy", "5,9", "--output", "out.h5")
    assert moda.script("picture.py", "out.h5", "--bin", 1, "--reference", "out.h5").returncode == 0
    assert is_drawn(moda.folder / "tau.png")
    assert "no bin 2" in moda.script("picture.py", "out.h5", "--bin", 2).stderr
