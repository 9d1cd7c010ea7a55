"""Neutrino opacities, energy bins and radial profiles."""

import numpy as np
import pytest


def test_opacities_by_species_kind_and_energy(moda, blob):
    rho, ye = 1e10 * blob, np.broadcast_to(np.linspace(0, 1, 37), blob.shape)
    moda.save(ye, "ye", moda.save(rho, "rho"))
    report = moda.json(
        *("--input", "in.h5", "--dataset", "rho", "--ye", "ye", "--output", "out.h5"),
        *("--energy", "3,20", "--species", "nue,anue,nux", "--neutrino-opacity", "total,effective"),
    )
    expected = []
    for targets in (1 - ye, ye, 0):
        scattering, absorption = 1.015e-20 * rho, 5.62e-20 * rho * targets
        total = scattering + absorption
        expected += [k * e**2 for k in (total, np.sqrt(absorption * total)) for e in (3, 20)]
    assert report["bins"] == 12
    assert np.allclose(moda.load("kappa"), expected, rtol=1e-12, atol=0)
    assert (moda.load()[-1] == 0.01).all()


def test_bins_are_solved_alone_or_share_paths(moda, blob):
    bins = np.array([blob, blob[::-1], 4 * blob, blob**1.1])
    alone = np.array([moda.tau(values) for values in bins])
    assert np.array_equal(moda.tau(bins, "--bins"), alone)

    report = moda.json("--input", "in.h5", "--bins", "--paths", 2, "--output", "out.h5")
    sharing = [b for b, source in enumerate(report["path_bins"]) if source != b]
    assert report["path_bins"][1] == 1
    assert len(sharing) == 2
    counted = alone[sharing] > 0.1
    error = abs(moda.load()[sharing] / alone[sharing] - 1)[counted].mean()
    assert 0 < report["added_error"]["mean"] == pytest.approx(error, rel=1e-3)


@pytest.mark.parametrize("inward", [False, True])
@pytest.mark.parametrize("form", [("--n", 200, "--dim", 2), ("--particles", 4e4, "--dim", 2)])
def test_a_profile_with_uneven_rows(moda, inward, form):
    r = np.linspace(0, 3, 40) ** 2
    table = np.column_stack([r, 20 * np.exp(-r)])[:: -1 if inward else 1]
    np.savetxt(moda.folder / "profile.txt", table, header="r kappa")
    report = moda.json("--profile", "profile.txt", *form, "--tau-boundary", 0)
    assert report["tau_max"] == pytest.approx(20, rel=0.12)


def test_bad_profiles(moda):
    path = moda.folder / "profile.txt"
    path.write_text("r rho\n0 5\n2 3\n1 2\n3 1\n")
    assert "line 4" in moda.refusal("--profile", path, "--quantity", "density")
    path.write_text("r rho\n0 5\n2 3\n")
    assert "--ye" in moda.refusal("--profile", path, "--energy", 10)


@pytest.mark.parametrize(("problem", "n"), [("supernova", 300), ("merger", 100)])
def test_the_models_agree_with_the_eikonal_method(moda, problem, n):
    run = ("--problem", problem, "--n", n, "--repeat", 1)
    assert 100 < moda.json(*run, "--output", "moda.h5")["neutrinosphere_radius"] < 170
    moda.json(*run, "--method", "eikonal", "--output", "eikonal.h5")
    assert 0 < moda.json("compare", "moda.h5", "eikonal.h5")["error"]["mean"] < 0.15
