"""Output of real simulations. The depths are radial integrals of each file's own numbers."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("MODA_TEST_DATA", "")).resolve()
pytestmark = pytest.mark.skipif(
    not os.environ.get("MODA_TEST_DATA"), reason="MODA_TEST_DATA is not set"
)


def density(file, dataset):
    common = ("--quantity", "density", "--tau-boundary", 0, "--threads", 1, "--output", "out.h5")
    return "--input", DATA / file, "--dataset", dataset, *common


def test_an_octant_of_a_neutron_star(moda):
    star = density("carpet-tov-octant/rho.xyz.file_0.h5", "HYDROBASE::rho it=0 tl=0 rl=4 c=0")
    assert moda.json(*star, "--mirror", "0,1,2")["warnings"] == []
    assert moda.load()[0, 0, 0] == pytest.approx(5.474e-3, rel=0.05)
    assert "--mirror" in moda(*star).stderr


def test_a_plane_through_a_neutron_star(moda):
    star = density("carpet-tov-2d/rho.xy.h5", "HYDROBASE::rho it=0 tl=0 rl=3 c=0")
    assert moda.json(*star)["warnings"] == []
    assert moda.load()[24, 24] == pytest.approx(0.0551, rel=0.05)


def test_a_blast_wave_that_fills_its_box(moda):
    blast = density("pluto-blast/data.0001.flt.h5", "/Timestep_1/vars/rho")
    (warning,) = moda.json(*blast, "--spacing", 0.005)["warnings"]
    assert "edges are opaque" in warning
