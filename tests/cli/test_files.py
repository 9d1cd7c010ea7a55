"""Grids from HDF5 files, and the results that are written."""

from xml.etree import ElementTree

import h5py
import numpy as np
import pytest


@pytest.mark.parametrize(
    "storage",
    [
        {"dtype": ">f8"},
        {"dtype": "f4"},
        {"dtype": "f2"},
        {"dtype": ">i2"},
        {"dtype": "u1"},
        {"chunks": (4, 5, 6), "compression": "gzip", "shuffle": True},
        {"name": "a group/HYDRO::rho it=0 tl=0"},
    ],
)
def test_storage_does_not_change_the_result(moda, blob, storage):
    expected = moda.tau(blob)
    np.testing.assert_array_equal(moda.tau(blob, "--precision", "double", **storage), expected)


def test_a_file_is_solved_in_its_own_precision(moda, blob):
    assert moda.tau(blob.astype("f4")).dtype == np.float32
    assert moda.tau(blob).dtype == np.float64


def test_a_dataset_that_is_read_in_pieces_arrives_whole(moda):
    values = np.arange(150 * 100 * 90, dtype="f4").reshape(1, 150, 100, 90)
    moda.tau(values, "--escape-layer", "45%", chunks=(1, 7, 50, 50))
    np.testing.assert_array_equal(moda.load("kappa"), values)


@pytest.mark.parametrize("axis", range(4))
def test_an_axis_of_one_cell_is_kept_and_ignored(moda, blob, axis):
    expected = moda.tau(blob, "--spacing", "1,2,3")
    for spacing in ("1,2,3", ",".join(map(str, np.insert([1, 2, 3], axis, 99)))):
        tau = moda.tau(np.expand_dims(blob, axis), "--spacing", spacing)
        np.testing.assert_array_equal(tau, np.expand_dims(expected, axis))


def test_values_for_each_axis_follow_the_dataset(moda):
    tau = moda.tau(np.ones((1, 9, 200)), "--spacing", "2,5", "--mirror", 1, "--tau-boundary", 0)
    np.testing.assert_allclose(tau[0, :, 100], 2 * np.arange(8, -1, -1))


def test_units_do_not_matter(moda, blob):
    expected = moda.tau(blob.astype("f4"))
    tau = moda.tau((blob * 1e-20).astype("f4"), "--spacing", "1e20")
    assert np.abs(tau / expected - 1).mean() < 1e-4


def test_quantities_and_an_infinite_mean_free_path(moda, blob):
    with np.errstate(divide="ignore"):
        moda.tau(1 / blob, "--quantity", "mean-free-path", "--scale", 2)
    np.testing.assert_allclose(moda.load("kappa"), 2 * blob)
    moda.tau(blob, "--quantity", "density", "--scale", 0.25)
    np.testing.assert_array_equal(moda.load("kappa"), blob / 4)


def test_a_field_of_zeros_is_solved_and_pointed_out(moda):
    report = moda.json("--input", moda.save(np.zeros((9, 9, 9))), "--spacing", 1, "--threads", 1)
    assert report["tau_max"] == 0.01
    assert report["warnings"] == ["tau is flat, because the opacity is zero everywhere"]


@pytest.mark.parametrize(
    ("arguments", "inner"),
    [
        ((), (48, 98)),
        (("--escape-layer", 3), (44, 94)),
        (("--escape-layer", "10%"), (40, 80)),
        (("--paper",), (42, 84)),
        (("--mirror", "0,1"), (49, 99)),
    ],
)
def test_the_escape_layer(moda, arguments, inner):
    assert (moda.tau(np.ones((50, 100)), *arguments) > 0.01).sum() == np.prod(inner)


def test_a_mask_replaces_the_layer(moda):
    mask = np.zeros((12, 15), bool)
    mask[5, 6] = True
    moda.save(mask, "hole")
    moda.json(
        "--input", moda.save(np.ones((12, 15))), "--escape-mask", "hole", "--output", "out.h5"
    )
    np.testing.assert_array_equal(moda.load() == 0.01, mask)


def test_the_spacing_comes_from_the_file_or_with_a_warning(moda, blob):
    assert "--spacing" in moda("--input", moda.save(blob)).stderr
    with h5py.File(moda.folder / "in.h5", "a") as file:
        file["kappa"].attrs["delta"] = [1.0, 2.0, 3.0]
    report = moda.json("--input", "in.h5", "--threads", 1, "--accuracy", "off")
    assert (report["geometry"]["spacing"], report["warnings"]) == ([3, 2, 1], [])


def test_an_output_is_valid_input(moda, blob):
    tau = moda.tau(blob, "--spacing", "0.1,0.2,0.3", "--scale", 7)
    moda.json("--input", "out.h5", "--dataset", "/kappa", "--output", "again.h5")
    np.testing.assert_array_equal(moda.load(file="again.h5"), tau)


def test_the_attributes_hold_the_geometry_and_every_option(moda):
    report = moda.json("--n", "10,20,30", "--samples", 32, "--output", "out.h5")
    with h5py.File(moda.folder / "out.h5") as file:
        stored = {name: np.asarray(value).tolist() for name, value in file.attrs.items()}
    assert report["options"].items() <= stored.items()
    assert (stored["format_version"], stored["samples"], stored["f_dec"]) == (1, 32, 0.8)
    assert (stored["spacing"], stored["corner"]) == ([60, 30, 20], [-300] * 3)
    assert stored["checksum"] == report["checksum"]


def test_names_stay_text_in_xdmf_and_json(moda, blob):
    name = 'a <b> & "c" é'
    report = moda.json("--input", moda.save(blob, file=name), "--output", name + ".h5")
    assert report["problem"] == name
    grid = ElementTree.parse(moda.folder / (name + ".xdmf")).find("Domain/Grid")
    assert grid.find("Topology").get("Dimensions") == "22 27 38"
    assert grid.find("Attribute/DataItem").text == name + ".h5:/tau"


def test_compare_gives_the_norms_that_numpy_does(moda, blob):
    a, b = blob * 1.5 + 1, blob
    files = moda.save(a, "tau", "a.h5"), moda.save(b, "tau", "b.h5")
    found = moda.json("compare", *files)
    for key, order in (("l1", 1), ("l2", 2), ("linf", np.inf)):
        norms = [np.linalg.norm(values.ravel(), order) for values in (a - b, b)]
        assert found[key] == pytest.approx(norms[0] / norms[1])
    assert found["error"]["mean"] == pytest.approx((a[b > 0.1] / b[b > 0.1] - 1).mean())
    assert not found["identical"]
    assert moda("compare", *files, "--tolerance", 0.1).returncode == 1
    assert moda.json("compare", "a.h5", "a.h5", "--tolerance", 0)["identical"]
