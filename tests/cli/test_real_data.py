"""Output of real simulations. The depths are radial integrals of each file's own numbers."""

import os
from pathlib import Path

import h5py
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
    report = moda.json(*blast)
    assert report["geometry"]["spacing"] == pytest.approx([0.005, 0.005])
    (warning,) = report["warnings"]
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
        ("phantom-disc/dustseparate_00000.h5", "Phantom", 1000),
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


def test_a_neutron_star_in_geometric_units(moda):
    star = density("carpet-tov-octant/rho.xyz.file_0.h5", "HYDROBASE::rho it=0 tl=0 rl=4 c=0")
    star += ("--mirror", "0,1,2", "--energy", 10, "--ye", 0.1)
    assert "--units" in moda(*star).stderr
    column = 5.474e-3 * 1.98841e33 / 1.476625e5**2
    expected = column * 10**2 * (1.015e-20 + 0.9 * 5.62e-20)
    assert moda.json(*star, "--units", "geometric")["tau_max"] == pytest.approx(expected, rel=0.05)


def test_a_cluster_in_comoving_units(moda):
    file = DATA / "arepo-cluster/reduced_snap_247.hdf5"
    report = moda.json("--input", file, "--quantity", "density", "--units", "file")
    kpc, h = 3.085678e21, 0.6732117
    assert report["options"]["units"] == pytest.approx(
        [kpc / h, 1.989e43 * h**2 / kpc**3], rel=1e-12, abs=0
    )


def test_a_profile_whose_legend_gives_kilometres(moda):
    file = DATA / "nurates-profiles/DD2_M12980-12980_M1_LR_t_50ms_z_axis.txt"
    table = np.loadtxt(file)
    kappa = 20**2 * table[:, 2] * (1.015e-20 + 5.62e-20 * (1 - table[:, 4]))
    expected = 1e5 * (np.diff(table[:, 1]) * (kappa[1:] + kappa[:-1]) / 2).sum()
    star = ("--profile", file, "--columns", "r=2,rho=3,ye=5", "--energy", 20)
    assert moda.json(*star, "--n", 301, "--dim", 2)["tau_max"] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("file", "dataset", "cells"),
    [
        ("pluto-box/data.0000.dbl.h5", "/Timestep_0/vars/rho", 2 * np.pi / np.array([12, 10, 8])),
        ("enzo-halo/moving7_0010.cpu0000", "/Grid00000001/Density", [1 / 16] * 3),
    ],
)
def test_the_widths_of_the_cells(moda, file, dataset, cells):
    assert moda.json(*density(file, dataset))["geometry"]["spacing"] == pytest.approx(cells)


def test_a_coarse_level_names_the_finest(moda):
    level = density("carpet-tov-levels/rho.xyz.file_0.h5", "HYDROBASE::rho it=0 tl=0 rl=1 c=0")
    assert 'the finest is "/HYDROBASE::rho it=0 tl=0 rl=4 c=0"' in moda(*level).stderr


@pytest.mark.parametrize(
    ("file", "variable", "depth"),
    [
        ("carpet-tov-levels/rho.xyz.file_0.h5", "HYDROBASE::rho", 5.474e-3),
        ("athena-blast/Blast.out1.00001.athdf", "rho", 0.925),
        ("flash-blocks/FLASHtest.hdf5", "dens", 1.71),
    ],
)
def test_the_depth_of_a_refined_mesh(moda, file, variable, depth):
    report = moda.json(*density(file, variable), "--method", "shortest")
    assert report["tau_max"] == pytest.approx(depth, rel=0.06)


@pytest.mark.parametrize(("phi", "column"), [(1.5, 0.125), (4.7, 0.122)])
def test_the_midplane_of_a_disc(moda, phi, column):
    file = "athena-disc/disk.out1.00001.athdf"
    moda.json(*density(file, "rho"), "--method", "shortest")
    with h5py.File(DATA / file) as disc:
        distance = (
            (disc["x1v"][...][:, None, None, :] - 1) ** 2
            + (disc["x2v"][...][:, None, :, None] - np.pi / 2) ** 2
            + (disc["x3v"][...][:, :, None, None] - phi) ** 2
        )
    assert moda.load().flat[distance.argmin()] == pytest.approx(column, rel=0.06)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("phantom-native/hydro32_00020", "Phantom dump"),
        ("enzo-halo/moving7_0010", "Enzo dump"),
    ],
)
def test_what_is_not_solved_is_named(moda, file, cause):
    assert cause in moda.refusal("--input", DATA / file)
