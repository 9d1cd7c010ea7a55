"""The box and the units of a radial profile."""

import ball
import numpy as np
import pytest

PLANE = ("--n", 101, "--dim", 2)


def profile(moda, heading, radii, values):
    np.savetxt(moda.folder / "in.txt", np.column_stack([radii, values]), header=heading)
    return "--profile", "in.txt"


@pytest.fixture
def core_in_a_wide_envelope(moda):
    radii = np.geomspace(1e-3, 1e4, 600)
    return profile(moda, "r kappa", radii, 1000 * ball.density(radii) + 1e-9)


def test_the_default_box_resolves_the_core(moda, core_in_a_wide_envelope):
    tau, warnings = moda.solve(*core_in_a_wide_envelope, "--n", 100, "--dim", 2)
    assert tau.max() == pytest.approx(1000 * ball.depth(0), rel=0.05)
    assert "--radius sets another" in warnings
    assert "not resolved" not in warnings


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ((*PLANE, "--radius", 1.1), ""),
        ((*PLANE, "--radius", 100), "the core of the profile is not resolved"),
        (("--particles", 1000, "--radius", 3), "the core of the profile is not resolved"),
        ((*PLANE, "--radius", 0.5), "a depth of 110 beyond --radius 0.5"),
    ],
)
def test_a_box_that_does_not_suit_the_profile(moda, core_in_a_wide_envelope, options, warning):
    _, warnings = moda.solve(*core_in_a_wide_envelope, *options)
    assert warning in warnings
    assert bool(warning) == bool(warnings)


@pytest.mark.parametrize(
    ("heading", "units"),
    [
        ("r[km] rho[g/cm^3]", 1e5),
        ("r [km]   rho [g cm^-3]", 1e5),
        ("Radius (m), Density (kg/m³)", 1e2 * 1e-3),
        ("r rho\n[R_sun] [g/cc]", 6.957e10),
        ("r rho\n 1: radius (km)\n 2: matter density (g cm^{-3})", 1e5),
        (" 1: radius (km)\n 2: matter density (g cm^{-3})", 1e5),
        ("r rho\nkm g/cm3", 1e5),
        ("r rho\nm kg/m3", 0.1),
        ("r[km] rho[g/cm3]\n- -", 1e5),
        ("A star (model 7)\nr rho", 1),
    ],
)
def test_units_in_a_heading(moda, heading, units):
    radii = np.linspace(0, 1, 200)
    file = profile(moda, heading, radii, 1e19 / units * ball.density(radii))
    tau, warnings = moda.solve(*file, *PLANE, "--energy", 10, "--ye", 0.3)
    assert tau.max() == pytest.approx(
        1e19 * ball.neutrino_opacity(10, 0.3) * ball.depth(0), rel=0.03
    )
    assert warnings == ""


def test_the_words_of_a_legend_are_not_counted_as_columns(moda):
    radii = np.linspace(0, 1, 200)
    legend = "1: zone\n2: mass\n3: radius\n4: density\n5: electron fraction"
    density, ye = 1e19 * ball.density(radii), np.full(200, 0.3)
    table = np.column_stack([np.arange(200), 7 * radii**3, radii, density, ye])
    np.savetxt(moda.folder / "in.txt", table, header=legend)
    tau, _ = moda.solve("--profile", "in.txt", *PLANE, "--energy", 10)
    assert tau.max() == pytest.approx(
        1e19 * ball.neutrino_opacity(10, 0.3) * ball.depth(0), rel=0.03
    )


@pytest.mark.parametrize(
    ("heading", "warning"),
    [
        ("r[leagues] rho", 'the unit "leagues"'),
        ("r[M] rho", 'the unit "M"'),
        ("r[km] rho", "states none for its density"),
        ("r rho[g/cm^3]", "tau is flat"),
    ],
)
def test_a_unit_that_is_unknown_or_missing_is_pointed_out(moda, heading, warning):
    file = profile(moda, heading, [0, 1], [1e12, 1e12])
    assert warning in moda.solve(*file, *PLANE, "--energy", 10, "--ye", 0.3)[1]


@pytest.mark.parametrize(
    ("heading", "options", "opacity", "warning"),
    [
        ("r[km] kappa[1/cm]", (), 2e5, "scaled by 100000"),
        ("r[km] kappa[km^-1]", (), 2, ""),
        ("r[km] kappa[1/cm]", ("--scale", 3), 6, "factor of 100000"),
        ("r[km] kappa[m]", ("--quantity", "mean-free-path"), 500, "scaled by 1000"),
        ("r[Mm] kappa[1/cm]", (), 2, "not both known"),
        ("r[M] kappa[1/M]", (), 2, ""),
        ("r[km] kappa[cm^2/g]", (), 2, "per unit mass"),
        ("r[km] kappa[g/cm^3]", (), 2, "--quantity density"),
        ("r[km] kappa[km]", (), 2, "--quantity mean-free-path"),
    ],
)
def test_an_opacity_in_another_unit_than_the_lengths(moda, heading, options, opacity, warning):
    _, warnings = moda.solve(*profile(moda, heading, [0, 1], [2, 2]), *PLANE, *options)
    assert moda.load("kappa").max() == pytest.approx(opacity)
    assert warning in warnings
    assert bool(warning) == bool(warnings)
