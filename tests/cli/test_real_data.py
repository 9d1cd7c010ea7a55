"""Output of real simulations. The depths are radial integrals of each file's own numbers."""

import os
from pathlib import Path

import numpy as np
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


def test_a_neutron_star_of_particles_without_a_density(moda):
    file = DATA / "flecsph-tov/tov_pp_50000_particles.h5part"
    report = moda.json("--input", file, "--quantity", "density", "--output", "out.h5")
    assert report["estimated"] == ["density"]
    tau, radius = moda.load(), np.linalg.norm(moda.load("positions"), axis=1)
    assert tau[radius.argmin()] == pytest.approx(8.7e20, rel=0.2)
    assert tau[radius > 1.42e6].max() < 0.02 * 8.7e20


@pytest.mark.parametrize(
    ("file", "kind", "count"),
    [
        ("phantom-disc/dustseparate_00000.h5", "Phantom", 2000),
        ("arepo-cluster/reduced_snap_247.hdf5", "Gadget", 12515),
    ],
)
def test_snapshots_run_as_they_are(moda, file, kind, count):
    report = moda.json("--input", DATA / file)
    assert (report["verified"], report["geometry"]["format"], report["cells"]) == (
        True,
        kind,
        count,
    )


def test_a_supernova_profile(moda):
    profile = ("--profile", DATA / "chimera-ccsn/Chimera100ms.dat", "--columns", "r=5,rho=7,ye=12")
    grid = ("--energy", 54, "--radius", 3e7, "--n", 300, "--dim", 2, "--output", "out.h5")
    assert moda.json(*profile, *grid)["neutrinosphere_radius"] == pytest.approx(152e5, rel=0.02)
    x = 2 * np.arange(300) - 299
    for km, depth in ((50, 61.2), (100, 4.38)):
        assert moda.load()[abs(np.hypot(x[:, None], x) - km) < 0.3] == pytest.approx(
            depth, rel=0.05
        )
