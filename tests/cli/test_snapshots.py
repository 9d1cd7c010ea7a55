"""What the particle files of simulation codes say about themselves."""

import ball
import h5py
import numpy as np
import pytest

COUNT = 8000
XYZ, R = ball.particles(COUNT)
RHO = ball.density(R)
MASS = ball.MASS / COUNT
H = 1.2 * np.cbrt(MASS / RHO)
DENSITY = ("--quantity", "density")
NEUTRINOS = ("--energy", 10, "--ye", 0.3)
GAS = {"PartType0/Coordinates": XYZ, "PartType0/Density": RHO}

# The tree's own error on this ball is about half of this. Each fault would be several times more.
TOLERANCE = 0.1


def phantom(moda, masses=(MASS,), header=None, **arrays):
    datasets = {f"particles/{name}": a for name, a in {"xyz": XYZ, "h": H, **arrays}.items()}
    values = {"massoftype": masses, "hfact": 1.2, **(header or {})}
    return moda.write(datasets | {f"header/{name}": value for name, value in values.items()})


@pytest.mark.parametrize("other", [4, 5, 7, -8])
def test_phantom_types_that_are_not_gas_do_not_dilute_it(moda, other):
    xyz, r = ball.particles(COUNT, seed=1)
    file = phantom(
        moda,
        [MASS] + [MASS / 100] * 7,
        xyz=np.r_[XYZ, xyz],
        h=np.r_[H, 1.2 * np.cbrt(MASS / ball.density(r))],
        itype=np.repeat([1, other], COUNT),
    )
    tau, warnings = moda.solve(*file, *DENSITY)
    assert ball.error(tau[:COUNT], R) < TOLERANCE
    assert f"{COUNT} particles that are not gas, of type {abs(other)}" in warnings
    tau, warnings = moda.solve(*file, *DENSITY, "--particle-type", abs(other))
    assert ball.error(tau[COUNT:], r, 0.01) < TOLERANCE
    assert warnings == ""


def test_phantom_without_gas_needs_a_type_if_it_has_several(moda):
    file = phantom(moda, [MASS] * 8, itype=7 + np.arange(COUNT) % 2)
    assert "types 7, 8; choose one" in moda.refusal(*file)


def test_phantom_one_fluid_dust_is_pointed_out(moda):
    assert "one-fluid dust" in moda.solve(*phantom(moda, header={"ndustsmall": 1}), *DENSITY)[1]


def test_phantom_refinement_halves_the_mass_at_each_level(moda):
    levels = 1 + np.arange(COUNT) % 3
    moda.solve(*phantom(moda, h=H / np.cbrt(2.0 ** (levels - 1)), apr_level=levels), *DENSITY)
    np.testing.assert_allclose(moda.load("kappa"), RHO, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "beside", "factor", "doubt"),
    [
        ("radiation_kappa", "u", 1, False),
        ("kappa", "radP", 1, False),
        ("nucleation_kappa", "u", 50 / 5**2, False),
        ("kappa", "alphw", 50 / 5**2, False),
        ("kappa", "u", 1, True),
    ],
)
def test_phantom_opacities_are_per_unit_mass(moda, name, beside, factor, doubt):
    arrays = {name: np.full(COUNT, 0.3), beside: np.zeros(COUNT)}
    file = phantom(moda, header={"udist": 5.0, "umass": 50.0}, **arrays)
    for naming in ((), ("--dataset", f"/particles/{name}"), ("--columns", f"kappa={name}")):
        _, warnings = moda.solve(*file, *naming)
        np.testing.assert_allclose(moda.load("kappa"), 0.3 * factor * RHO, rtol=1e-12)
        assert ("give --scale 2" in warnings) == doubt


def test_a_dataset_of_ones_own_in_a_phantom_dump_is_taken_as_it_is(moda):
    moda.solve(*phantom(moda, mine=3 * RHO, kappa=RHO), "--dataset", "/particles/mine")
    np.testing.assert_array_equal(moda.load("kappa"), 3 * RHO)


def test_phantom_states_its_units(moda):
    file = phantom(moda, header={"udist": 1e6, "umass": 1e29})
    assert (
        ball.error(moda.solve(*file, *NEUTRINOS)[0], R, 1e17 * ball.neutrino_opacity(10, 0.3))
        < TOLERANCE
    )


def on_datasets(name, a_name, h_name):
    return {
        "PartType0/Coordinates": {name: 1e6, a_name: 1, h_name: -1},
        "PartType0/Density": {name: 1e11, a_name: -3, h_name: 2},
    }


# Each describes units of 1e6 cm and 1e29 g. Its number is what a = 1/2 and h = 0.7 add to a column.
COSMOS = {"Time": 0.5, "Redshift": 1.0, "HubbleParam": 0.7, "Omega0": 0.3}
UNITS = {"UnitLength_in_cm": 1e6, "UnitMass_in_g": 1e29}
SWIFT = {"Header": {"Time": 77.0, "Scale-factor": 0.5}}
STATED = {
    "Arepo": ({"Header": COSMOS} | on_datasets("to_cgs", "a_scaling", "h_scaling"), 4 * 0.7),
    "Gadget-4": (
        {"Header": {"Time": 0.5}, "Parameters": {"HubbleParam": 0.7}}
        | on_datasets("to_cgs", "a_scaling", "h_scaling"),
        4 * 0.7,
    ),
    "EAGLE": (
        {"Header": {"ExpansionFactor": 0.5, "HubbleParam": 0.7}}
        | on_datasets("CGSConversionFactor", "aexp-scale-exponent", "h-scale-exponent"),
        4 * 0.7,
    ),
    "SWIFT": (
        SWIFT
        | on_datasets(
            "Conversion factor to CGS (not including cosmological corrections)",
            "a-scale exponent",
            "unused",
        ),
        4,
    ),
    "SWIFT's header": (
        SWIFT | {"Units": {"Unit length in cgs (U_L)": 1e6, "Unit mass in cgs (U_M)": 1e29}},
        4,
    ),
    "comoving header": ({"Header": COSMOS | UNITS}, 4 * 0.7),
    "a time that is no scale factor": (
        {"Header": COSMOS | UNITS, "Parameters": {"ComovingIntegrationOn": 0}},
        1,
    ),
    "no cosmology": ({"Header": UNITS | {"Time": 12.0, "Redshift": 0.0, "HubbleParam": 0.0}}, 1),
    "GIZMO": ({"Header": COSMOS | {"UnitLength_In_CGS": 1e6, "UnitMass_In_CGS": 1e29}}, 4),
}


@pytest.mark.parametrize("writer", STATED)
def test_stated_units_give_physical_neutrino_depths(moda, writer):
    attributes, cosmology = STATED[writer]
    _, warnings = moda.solve(*moda.write(GAS, attributes), *NEUTRINOS)
    expected = 1e17 * cosmology * ball.neutrino_opacity(10, 0.3) * RHO
    np.testing.assert_allclose(moda.load("kappa"), expected, rtol=1e-12)
    assert warnings == ""


def test_a_density_from_the_masses_of_the_header_has_their_unit(moda):
    header = COSMOS | UNITS | {"MassTable": [MASS, 0]}
    tau, _ = moda.solve(*moda.write({"PartType0/Coordinates": XYZ}, {"Header": header}), *NEUTRINOS)
    assert ball.error(tau, R, 2.8e17 * ball.neutrino_opacity(10, 0.3)) < TOLERANCE


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ((*NEUTRINOS, "--scale", 1e15), 1e15 * ball.neutrino_opacity(10, 0.3)),
        ((*NEUTRINOS, "--units", "1e5,1e12"), 1e17 * ball.neutrino_opacity(10, 0.3)),
        ((*NEUTRINOS, "--units", "cgs"), ball.neutrino_opacity(10, 0.3)),
        (DENSITY, 1),
        ((*DENSITY, "--units", "file", "--scale", 0.4), 0.4 * 2.8e17),
        ((*DENSITY, "--units", "geometric"), 1.98841e33 / 1.476625e5**2),
    ],
)
def test_the_options_have_the_last_word_on_units(moda, options, factor):
    moda.solve(*moda.write(GAS, {"Header": COSMOS | UNITS}), *options)
    np.testing.assert_allclose(moda.load("kappa"), factor * RHO, rtol=1e-12)


def test_units_of_a_header_are_not_those_of_datasets_that_a_user_added(moda):
    own = {"PartType0/cm": 1e6 * XYZ, "PartType0/grams": 1e11 * RHO}
    file = (*moda.write(GAS | own, {"Header": COSMOS | UNITS}), *NEUTRINOS)
    assert moda.solve(*file, "--columns", "xyz=/PartType0/cm,rho=grams")[1] == ""
    np.testing.assert_allclose(moda.load("kappa"), 1e11 * ball.neutrino_opacity(10, 0.3) * RHO)
    assert "states none for its density" in moda.solve(*file, "--columns", "rho=grams")[1]
    assert "add --units file" in moda.solve(*file, "--scale", 1e17)[1]


def test_the_axes_of_a_table_may_have_different_units(moda):
    heading = "x[km] y[km] z[m] kappa[1/km]"
    np.savetxt(moda.folder / "in.txt", np.c_[XYZ * (1, 1, 1e3), RHO], header=heading)
    assert ball.error(moda.solve("--input", "in.txt")[0], R) < TOLERANCE


def test_code_units_without_factors_are_pointed_out(moda):
    file = moda.write(GAS)
    assert "--units geometric" in moda(*file, *NEUTRINOS).stderr
    assert "tau is flat" in moda(*file, *DENSITY, "--scale", 1e-9).stderr
    assert "does not state its units" in moda.refusal(*file, *DENSITY, "--units", "file")
    assert "no effect" in moda(*file, "--dataset", "Density", "--units", "geometric").stderr
    for bad in ("furlongs", "1e5", "0,1", "1,2,3"):
        assert "--units needs" in moda.refusal(*file, "--units", bad)


def pieces(moda, counts, header=None, bins=False):
    """Each piece has dark matter. One with a count of None has no group of gas."""
    first = 0
    for number, count in enumerate(counts):
        datasets = {"PartType1/Coordinates": XYZ[:50] / 9, "PartType1/Masses": RHO[:50]}
        if count is not None:
            part = slice(first, first + count)
            datasets |= {name: values[part] for name, values in GAS.items()}
            if bins:
                datasets["PartType0/kappa"] = [RHO[part], 2 * RHO[part]]
            first += count
        values = {"NumFilesPerSnapshot": len(counts), "NumPart_Total": [COUNT, 50], "Time": 1.0}
        moda.write(datasets, {"Header": values | (header or {})}, f"snap_7.{number}.hdf5")


def test_a_snapshot_is_read_whole_from_any_of_its_files(moda):
    whole, _ = moda.solve(*moda.write(GAS), *DENSITY)
    pieces(moda, [None, 3000, 0, *[500] * 10])
    for number in (0, 2, 11):
        tau, warnings = moda.solve("--input", f"snap_7.{number}.hdf5", *DENSITY)
        np.testing.assert_array_equal(tau, whole)
        assert warnings == ""
    assert len(moda.json("--input", "snap_7.0.hdf5")["sources"]) == 13
    assert "would overwrite" in moda.refusal(
        "--input", "snap_7.1.hdf5", "--output", "snap_7.0.hdf5"
    )


def test_the_bins_of_several_files_are_joined_bin_by_bin(moda):
    pieces(moda, [3000, 5000], bins=True)
    moda.solve("--input", "snap_7.1.hdf5", "--bins")
    np.testing.assert_array_equal(moda.load("kappa"), [RHO, 2 * RHO])


def test_a_snapshot_that_is_not_whole(moda):
    run = ("--input", "snap_7.0.hdf5", *DENSITY)
    pieces(moda, [3000, 4000])
    assert "counts 8000 particles of type 0, but there are only 7000" in moda(*run).stderr
    with h5py.File(moda.folder / "snap_7.1.hdf5", "a") as file:
        file["PartType0/Density"][5] = -1
    assert "index 5 of snap_7.1.hdf5" in moda.refusal(*run)
    with h5py.File(moda.folder / "snap_7.1.hdf5", "a") as file:
        del file["PartType0/Density"]
    assert "has values for rho" in moda.refusal(*run)
    with h5py.File(moda.folder / "snap_7.1.hdf5", "a") as file:
        file["Header"].attrs["Time"] = 2.0
    assert "another Time" in moda.refusal(*run)
    (moda.folder / "snap_7.1.hdf5").unlink()
    assert "snap_7.1.hdf5 is missing" in moda.refusal(*run)
    (moda.folder / "snap_7.0.hdf5").rename(moda.folder / "alone.hdf5")
    assert "the others are not read" in moda("--input", "alone.hdf5").stderr


def test_dark_matter_is_not_taken_for_gas_in_silence(moda):
    file = moda.write({"PartType1/Coordinates": XYZ, "PartType1/Masses": RHO})
    assert "has no gas" in moda.solve(*file, *DENSITY)[1]
    assert moda.solve(*file, *DENSITY, "--particle-type", 1)[1] == ""


def test_a_lost_link_is_not_replaced_by_an_estimate_in_silence(moda):
    lost = {"PartType0/Density": h5py.ExternalLink("gone.h5", "/rho"), "PartType0/Masses": RHO}
    assert "link to /rho in gone.h5" in moda.solve(*moda.write(GAS | lost), *DENSITY)[1]


def test_an_alias_of_a_group_is_that_group(moda):
    file = moda.write(GAS | {"GasParticles": h5py.SoftLink("/PartType0")})
    expected, _ = moda.solve(*file, *DENSITY)
    for naming in (
        ("--dataset", "/GasParticles/Density"),
        ("--dataset", "GasParticles/"),
        ("--columns", "xyz=/GasParticles/Coordinates"),
    ):
        np.testing.assert_array_equal(moda.solve(*file, *DENSITY, *naming)[0], expected)


def test_values_of_particles_are_not_solved_as_a_line(moda):
    file = moda.write({"mesh/points": XYZ, "fields/rho": RHO})
    assert "--columns xyz=/mesh/points" in moda.refusal(*file, "--dataset", "fields/rho")
    file = moda.write({"PartType0/IntCoordinates": XYZ}, {"Header": {"NumPart_ThisFile": [COUNT]}})
    assert "no dataset Coordinates" in moda.refusal(*file)


@pytest.mark.parametrize(
    ("attributes", "periods"),
    [
        ({"Header": {"BoxSize": 3.0}}, [3, 3, 3]),
        ({"Header": {"BoxSize": [3.0, 4.0, 5.0]}}, [3, 4, 5]),
        (
            {"Header": {"BoxSize": 3.0, "NumPart_Total_HighWord": [0]}, "Config": {"LONG_X": 2.0}},
            [6, 3, 3],
        ),
    ],
)
def test_a_ball_across_the_corner_of_a_periodic_box_is_joined(moda, attributes, periods):
    wrapped = GAS | {"PartType0/Coordinates": (XYZ + np.array([0.1, -0.3, 0])) % periods}
    tau, warnings = moda.solve(*moda.write(wrapped, attributes), *DENSITY)
    assert ball.error(tau, R) < TOLERANCE
    assert "periodic box in x, y, z" in warnings
    assert np.ptp(moda.load("positions") - XYZ, axis=0).max() < 1e-12


def test_other_periodic_boxes(moda):
    wrapped = (XYZ + 2) % 4 - 2
    wrapped[:, 1] = (XYZ[:, 1] + 4) % 4 - 2
    step = {f"Step#0/{name}": wrapped[:, axis] for axis, name in enumerate("xyz")}
    box = {"Step#0": {"box": [-2.0, 2.0] * 3, "boundaryType": [0, 1, 0]}}
    tau, _ = moda.solve(*moda.write(step | {"Step#0/rho": RHO}, box), *DENSITY)
    assert ball.error(tau, R) < TOLERANCE
    tau, _ = moda.solve(*phantom(moda, header={"ymin": -2, "ymax": 2}, xyz=wrapped), *DENSITY)
    assert ball.error(tau, R) < TOLERANCE


@pytest.mark.parametrize(
    ("shift", "attributes"),
    [
        (1.5, {"Header": {"BoxSize": 3.0}}),
        (0, {"Header": {"BoxSize": 1.0}}),
        (0, {"Header": {"BoxSize": 3.0}, "Parameters": {"InitialConditions:periodic": "0"}}),
        (0, {"Header": {"BoxSize": 3.0}, "Config": {"NTYPES": 6.0}}),
    ],
)
def test_particles_stay_where_no_periodic_face_cuts_them(moda, shift, attributes):
    points = (XYZ + shift) % 3
    file = moda.write(GAS | {"PartType0/Coordinates": points}, attributes)
    assert moda.solve(*file, *DENSITY)[1] == ""
    np.testing.assert_array_equal(moda.load("positions"), points)


def test_a_periodic_box_that_is_full_gets_a_warning(moda):
    points = np.random.default_rng(1).random((COUNT, 3))
    file = moda.write(GAS | {"PartType0/Coordinates": points}, {"Header": {"BoxSize": 1.0}})
    assert "fill its box in x, y, z. If that is periodic" in moda.solve(*file, *DENSITY)[1]


def test_openpmd_particles_have_offsets_and_weights(moda):
    species = "data/5/particles/ions"
    cells = np.floor(XYZ / 0.25)
    datasets = {f"{species}/weighting": np.full(COUNT, 1e3), "data/5/meshes/rho": np.ones((9, 9))}
    attributes = {"/": {"openPMD": "1.1.0"}, f"{species}/mass": {"value": MASS / 1e3}}
    for axis, name in enumerate("xyz"):
        datasets[f"{species}/position/{name}"] = XYZ[:, axis] - 0.25 * cells[:, axis]
        datasets[f"{species}/positionOffset/{name}"] = cells[:, axis].astype("i4")
        attributes[f"{species}/position/{name}"] = {"unitSI": 2.0}
        attributes[f"{species}/positionOffset/{name}"] = {"unitSI": 0.5}
    tau, _ = moda.solve(*moda.write(datasets, attributes), "--dataset", species, *DENSITY)
    assert ball.error(tau, R) < TOLERANCE
