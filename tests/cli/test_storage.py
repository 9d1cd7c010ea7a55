"""The ways in which values are stored: packed, in pieces, compressed, and in other formats."""

import bz2
import gzip
import io
import lzma
import pickle
import struct

import ball
import h5py
import numpy as np
import pytest

RHO = ball.density(ball.radii(ball.centres(8), ball.centres(10), ball.centres(12)))
WIDTH = ("--spacing", 0.2)


def opacity(moda, *arguments):
    _, warnings = moda.solve(*arguments)
    assert warnings == ""
    return moda.load("kappa")


@pytest.mark.parametrize(
    ("dtype", "scale", "offset", "more"),
    [
        ("i2", 1e-4, 0, {}),
        ("i2", 1 / 65000, 0.50001, {"_FillValue": np.int16(-32768)}),
        ("u1", -1 / 250, 1, {}),
        ("i1", 1 / 250, 0, {"_Unsigned": "true"}),
        ("f4", 0.01, 0, {}),
    ],
)
def test_packed_values_are_unpacked(moda, dtype, scale, offset, more):
    packed = np.round((RHO - offset) / scale).astype("i8").astype(dtype)
    file = moda.write({"k": packed}, {"k": {"scale_factor": scale, "add_offset": offset} | more})
    np.testing.assert_allclose(opacity(moda, *file, *WIDTH), RHO, atol=0.51 * abs(scale))


def test_the_scale_factor_of_a_universe_is_no_packing(moda):
    _, warnings = moda.solve(*moda.write({"k": RHO}, {"k": {"scale_factor": 0.5}}), *WIDTH)
    assert "scale_factor, which is not applied" in warnings
    np.testing.assert_array_equal(moda.load("kappa"), RHO)


@pytest.mark.parametrize(
    ("mark", "attributes", "name"),
    [
        (1e20, {"k": {"_FillValue": np.float32(1e20)}}, "_FillValue"),
        (1e20, {"k": {"missing_value": [5.0, 1e20]}}, "missing_value"),
        (np.nan, {"k": {"_FillValue": np.float32("nan")}}, "_FillValue"),
        (7, {"k": {"valid_range": [0.0, 2.0]}}, "valid_range"),
        (7, {"k": {"valid_max": 2.0}}, "valid_max"),
        (9.96921e36, {"/": {"_NCProperties": "version=2"}}, "default _FillValue"),
    ],
)
def test_missing_values_are_refused_or_filled(moda, mark, attributes, name):
    values = RHO.astype("f4")
    values[3, 4, 5:7] = mark
    file = (*moda.write({"k": values}, attributes), *WIDTH)
    message = moda.refusal(*file)
    assert all(part in message for part in ("2 values", name, "--fill 0", "index (3, 4, 5)"))
    values[3, 4, 5:7] = 0.25
    np.testing.assert_array_equal(opacity(moda, *file, "--fill", 0.25), values)


def test_a_fill_value_of_zero_is_a_vacuum(moda):
    marks = {name: {"_FillValue": 0} for name in ("k", "mask")}
    file = moda.write({"k": RHO, "mask": (RHO == 0).astype("i1")}, marks)
    np.testing.assert_array_equal(opacity(moda, *file, "--escape-mask", "mask", *WIDTH), RHO)


def test_the_electron_fraction_may_be_missing_where_the_density_is(moda):
    rho, ye = np.where(RHO > 0, 1e18 * RHO, np.nan), np.where(RHO > 0, 0.3, np.nan)
    run = ("--dataset", "rho", "--ye", "ye", "--energy", 10, "--fill", 0, *WIDTH)
    found = opacity(moda, *moda.write({"rho": rho, "ye": ye}), *run)
    np.testing.assert_allclose(found, 1e18 * ball.neutrino_opacity(10, 0.3) * RHO, rtol=1e-12)
    ye[4, 5, 6] = np.nan
    assert "(4, 5, 6)" in moda.refusal(*moda.write({"rho": rho, "ye": ye}), *run)


def virtual(moda, file, sources, shape=RHO.shape):
    """Each source fills the next four planes."""
    layout = h5py.VirtualLayout(shape, "f8")
    for number, name in enumerate(sources):
        layout[4 * number : 4 * number + 4] = h5py.VirtualSource(name, "k", (4, *shape[1:]))
    with h5py.File(moda.folder / file, "w") as target:
        target.create_virtual_dataset("k", layout)
    return "--input", file, *WIDTH


def test_a_virtual_dataset_is_read_only_if_it_is_whole(moda):
    (moda.folder / "run").mkdir()
    moda.write({"k": RHO[:4]}, file="run/a%.h5")
    moda.write({"k": RHO[4:]}, file="run/b.h5")
    # A piece that has moved with its virtual file is found beside that.
    file = virtual(moda, "run/all.h5", ["a%%.h5", "/no/longer/there/b.h5"])
    np.testing.assert_array_equal(opacity(moda, *file), RHO)
    assert "would overwrite" in moda.refusal(*file, "--output", "run/b.h5")

    moda.write({"k": RHO[4:7]}, file="run/b.h5")
    assert "b.h5 is smaller" in moda.refusal(*file)
    moda.write({"other": RHO[4:]}, file="run/b.h5")
    assert "k in /no/longer/there/b.h5 cannot be opened" in moda.refusal(*file)
    virtual(moda, "run/b.h5", ["gone.h5"], (4, 10, 12))
    assert "gone.h5 cannot be opened" in moda.refusal(*file)


def test_a_numbered_series_with_a_hole_is_refused(moda):
    space = h5py.h5s.create_simple((0, 10, 12), (h5py.h5s.UNLIMITED, 10, 12))
    space.select_hyperslab((0, 0, 0), (h5py.h5s.UNLIMITED, 1, 1), (2, 1, 1), (2, 10, 12))
    plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    plist.set_virtual(space, b"part%b.h5", b"k", h5py.h5s.create_simple((2, 10, 12)))
    with h5py.File(moda.folder / "in.h5", "w") as file:
        h5py.h5d.create(file.id, b"k", h5py.h5t.IEEE_F64LE, space, dcpl=plist)
    for number in range(4):
        moda.write({"k": RHO[2 * number : 2 * number + 2]}, file=f"part{number}.h5")
    np.testing.assert_array_equal(opacity(moda, "--input", "in.h5", *WIDTH), RHO)
    (moda.folder / "part2.h5").unlink()
    assert "part2.h5 cannot be opened" in moda.refusal("--input", "in.h5")


def test_values_that_were_never_given_get_a_warning(moda):
    moda.write({"k": RHO[:4]}, file="a.h5")
    assert "no piece covers 480" in moda.solve(*virtual(moda, "in.h5", ["a.h5"]))[1]
    with h5py.File(moda.folder / "in.h5", "w") as file:
        file.create_dataset("some", RHO.shape, "f8", chunks=(3, 10, 12))[:3] = RHO[:3]
        file.create_dataset("none", RHO.shape, "f8")
    assert "2 of 3 chunks were never" in moda.solve("--input", "in.h5", "--dataset", "some")[1]
    assert "values were never" in moda.solve("--input", "in.h5", "--dataset", "none")[1]


def test_a_raw_file_must_be_long_enough(moda):
    with h5py.File(moda.folder / "in.h5", "w") as file:
        file.create_dataset("k", RHO.shape, "f8", external=[("k.raw", 0, h5py.h5f.UNLIMITED)])
    RHO.tofile(moda.folder / "k.raw")
    np.testing.assert_array_equal(opacity(moda, "--input", "in.h5", *WIDTH), RHO)
    RHO[:5].tofile(moda.folder / "k.raw")
    assert "k.raw is missing or too short" in moda.refusal("--input", "in.h5")


def test_no_other_grid_takes_the_place_of_a_lost_link(moda):
    file = moda.write({"kappa": h5py.ExternalLink("gone.h5", "/k"), "temperature": RHO})
    assert "/kappa is a link to /k in gone.h5" in moda.refusal(*file)
    assert "/kappa is a link to /k in gone.h5" in moda.refusal(*file, "--dataset", "kappa")


def npy(values, version=None):
    stream = io.BytesIO()
    np.lib.format.write_array(stream, values, version)
    return stream.getvalue()


def saved(moda, content, name="in.npy"):
    (moda.folder / name).write_bytes(content)
    return "--input", name


@pytest.mark.parametrize("seed", range(12))
def test_numpy_arrays_of_any_type_order_and_version(moda, seed):
    random = np.random.default_rng(seed)
    dtype = ["f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "b1"][seed]
    shape = [(13,), (13, 17), (5, 6, 7), (5, 1, 6, 7)][seed % 4]
    values = random.uniform(0, 100, shape).astype(
        "<>"[random.integers(2)] + dtype, "CF"[seed // 2 % 2]
    )
    moda.solve(*saved(moda, npy(values, (1 + seed % 3, 0))), *WIDTH)
    np.testing.assert_array_equal(moda.load("kappa"), values)
    assert moda.load().dtype == ("f4" if dtype in ("f2", "f4") else "f8")


def test_a_large_numpy_array_of_bins_in_fortran_order_arrives_whole(moda):
    values = np.arange(2 * 110 * 100 * 101, dtype="f4").reshape((2, 110, 100, 101), order="F")
    moda.solve(*saved(moda, npy(values)), "--bins", "--escape-layer", "48%")
    np.testing.assert_array_equal(moda.load("kappa"), values)


def test_particles_in_numpy_arrays(moda, star):
    points, kappa = star
    expected, _ = moda.solve(*moda.write({"xyz": points, "kappa": kappa}))
    table = saved(moda, npy(np.column_stack(star)))
    assert "--columns x=1" in moda.refusal(*table)
    np.testing.assert_array_equal(
        moda.solve(*table, "--columns", "x=1,y=2,z=3,kappa=4")[0], expected
    )
    assert 'named "5"' in moda.refusal(*table, "--columns", "x=1,y=2,kappa=5")

    fields = [("tag", "U3"), ("flag", "i1"), ("xyz", ">f8", (3,)), ("kappa", "f8")]
    records = np.zeros(len(kappa), np.dtype(fields, align=True))
    records["xyz"], records["kappa"] = star
    np.testing.assert_array_equal(moda.solve(*saved(moda, npy(records)))[0], expected)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (npy(RHO)[:-8], "too short"),
        (npy(RHO)[:40], "ends within its header"),
        (npy(RHO) * 2, "several arrays"),
        (npy(RHO[:0]), "empty array"),
        (npy(RHO + 1j), "type <c16"),
        (npy(np.array([None, 1])), "pickled"),
        (npy(RHO).replace(b"shape", b"shope"), "header is damaged"),
        (npy(RHO).replace(b"(8, 10, 12)", b"(9999999999999999,99999999999999)"), "too short"),
    ],
    ids=range(8),
)
def test_bad_numpy_files(moda, content, cause):
    assert cause in moda.refusal(*saved(moda, content))


def test_gzipped_text_gives_the_same_result(moda, star):
    text = "\n".join(["x y z kappa", *(" ".join(map(str, row)) for row in np.column_stack(star))])
    expected, _ = moda.solve(*saved(moda, text.encode(), "in.txt"))
    halves = gzip.compress(text[:999].encode()) + gzip.compress(text[999:].encode())
    for content in (gzip.compress(text.encode("utf-16")), halves, halves + bytes(70)):
        np.testing.assert_array_equal(moda.solve(*saved(moda, content, "in.gz"))[0], expected)
    assert "truncated" in moda.refusal(*saved(moda, halves[:-30], "in.gz"))


def test_the_limit_of_a_text_holds_once_it_is_unpacked(moda):
    saved(moda, gzip.compress(b"# " + b"n" * (2 << 20)), "deck.gz")
    assert "more than the limit of 1 MiB" in moda.refusal("--config", "deck.gz")


def record(content, order="<"):
    """As Fortran writes it."""
    return struct.pack(order + "i", len(content)) + content + struct.pack(order + "i", len(content))


def npz():
    stream = io.BytesIO()
    np.savez(stream, RHO)
    return stream.getvalue()


FOREIGN = [
    ("Phantom dump", record(struct.pack("<idiii", 60769, 60878, 60878, 1, 690706)), "sarracen"),
    (
        "Phantom dump",
        record(struct.pack(">ifiii", 60769, 60878, 60878, 1, 690706), ">"),
        "phantom2hdf5",
    ),
    ("Gadget binary", record(bytes(256)), "SnapFormat 3"),
    ("Gadget binary", record(b"HEAD" + bytes(4), ">"), "pynbody"),
    ("Tipsy", struct.pack(">d6i", 0.5, 9, 3, 4, 5, 0, 0), "pynbody"),
    ("Fortran", record(bytes(4)), "FortranFile"),
    ("legacy VTK", b"# vtk DataFile Version 3.0\nx y\nASCII\n1 2\n3 4\n", "PyVista"),
    ("VTK XML", b'<?xml version="1.0"?>\n<VTKFile type="ImageData">', "PyVista"),
    ("XDMF", b'<?xml version="1.0"?>\n<Xdmf Version="2.0">', "HDF5 file"),
    ("FITS", b"SIMPLE  =                    T", "astropy"),
    ("AMReX", b"HyperCLaw-V1.1\n1\ndensity\n", "yt"),
    ("hierarchy of an Enzo", b"\nGrid = 1\nTask = 0\nGridDimension = 22 22 22\n", ".cpu"),
    ("classic netCDF", b"CDF\x02" + bytes(28), "nccopy"),
    (".npz", npz(), "unzip"),
    ("pickle", pickle.dumps([1.0]), "numpy.save"),
    ("bzip2", bz2.compress(b"1 2"), "unpack"),
    ("xz", lzma.compress(b"1 2"), "unpack"),
    ("gzip has compressed", gzip.compress(npy(RHO)), "gunzip"),
    ("FITS", gzip.compress(b"SIMPLE  =                    T"), "astropy"),
    ("no known format", RHO.tobytes(), "yt"),
]


@pytest.mark.parametrize(("name", "content", "cure"), FOREIGN, ids=[row[0] for row in FOREIGN])
def test_other_formats_are_named_with_a_way_to_convert_them(moda, name, content, cure):
    message = moda.refusal(*saved(moda, content, "file"))
    assert name in message
    assert cure in message


@pytest.mark.parametrize(
    ("member", "name"),
    [("Level_0", "AMReX"), (".zarray", "Zarr"), ("amr_00007.out00001", "RAMSES")],
)
def test_formats_that_are_folders_are_named(moda, member, name):
    (moda.folder / "run" / member).mkdir(parents=True)
    assert name in moda.refusal("--input", "run", "--dataset", "rho")
