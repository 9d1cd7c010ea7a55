"""Particle problems, snapshots and tables."""

import xml.etree.ElementTree as ET

import h5py
import numpy as np
import pytest


def snapshot(moda, datasets, header=None):
    with h5py.File(moda.folder / "in.h5", "w") as file:
        for name, values in datasets.items():
            file[name] = values
        if header:
            file.require_group("Header").attrs.update(header)
    return "--input", "in.h5"


def depths(moda, *arguments):
    moda.json(*arguments, "--threads", 1, "--output", "out.h5")
    return moda.load()


@pytest.fixture
def expected(moda, star):
    points, kappa = star
    tau = depths(moda, *snapshot(moda, {"xyz": points, "kappa": kappa}))
    r = np.linalg.norm(points, axis=1)
    assert np.abs(tau - (0.01 + 2 / 3 - r + r**3 / 3)).mean() < 0.015  # so it is in input order
    return tau


@pytest.mark.parametrize(
    ("problem", "size", "limit"),
    [
        ("test1", ("1e5", "--leaf-size", 1), 0.06),
        ("test2", ("1e5", "--leaf-size", 1), 0.11),
        ("test1", ("1e6",), 0.05),
        ("test2", ("1e6",), 0.11),
    ],
)
def test_errors(moda, problem, size, limit):
    report = moda.json("--problem", problem, "--repeat", 1, "--particles", *size)
    assert 0 < report["error"]["mean"] < limit


@pytest.mark.parametrize("problem", ["test2", "test3", "white-dwarfs", "collision"])
@pytest.mark.parametrize("rule", [(), ("--paper",), ("--method", "shortest")])
def test_threads_do_not_change_the_checksum(moda, problem, rule):
    run = ("--problem", problem, "--particles", 20000, "--repeat", 1, *rule)
    assert len({moda.json(*run, "--threads", p)["checksum"] for p in (1, 2, 5)}) == 1


@pytest.mark.parametrize("count", [1, 2, 13, 500])
def test_few_particles(moda, count):
    assert moda.json("--particles", count)["cells"] == count


def test_layouts_are_recognised(moda, star, expected):
    points, rho = star
    x, y, z = points.T
    for datasets, naming in (
        ({"PartType0/Coordinates": points, "PartType0/Density": rho}, ()),
        ({"PartType1/Coordinates": points[:9], "PartType0/Coordinates": points,
          "PartType0/Densities": rho}, ()),
        ({"Step#0/x": x, "Step#0/y": y, "Step#0/z": z, "Step#0/rho": rho}, ()),
        ({"gas/where": points.T, "gas/d": rho}, ("--columns", "xyz=/gas/where,rho=/gas/d")),
    ):  # fmt: skip
        found = depths(moda, *snapshot(moda, datasets), "--quantity", "density", *naming)
        assert np.array_equal(found, expected)


def test_a_density_is_estimated_from_the_masses_in_a_header(moda, star):
    points, _ = star
    masses = {"MassTable": [4 * np.pi / 3 / len(points), 0]}
    file = snapshot(moda, {"PartType0/Coordinates": points}, masses)
    report = moda.json(*file, "--quantity", "density")
    assert report["estimated"] == ["density", "smoothing_length"]
    assert report["tau_max"] == pytest.approx(0.95, rel=0.15)
    (warning,) = moda.json(*file, "--quantity", "density", "--method", "shortest")["warnings"]
    assert warning.startswith("the density is estimated")


def test_phantom_types_and_removed_particles(moda, star):
    points, _ = star
    place = np.arange(len(points))
    h, types = np.where(place % 50 == 0, -0.1, 0.1), 1 + 2 * (place % 2)
    file = snapshot(
        moda,
        {
            "particles/xyz": points,
            "particles/h": h,
            "particles/itype": types,
            "header/massoftype": [2.0, 0.0, 4.0],
            "header/hfact": 1.2,
        },
    )
    assert (depths(moda, *file)[h < 0] == 0.01).all()
    assert moda.load("kappa") == pytest.approx(np.where(h < 0, 0, (1 + types) * 12**3))
    assert moda.json(*file, "--particle-type", 3)["cells"] == sum(types == 3)


def test_smoothing_lengths_may_span_five_decades(moda, star, expected):
    points, kappa = star
    h = np.geomspace(1e-4, 10, len(kappa))
    found = depths(moda, *snapshot(moda, {"xyz": points, "kappa": kappa, "h": h}))
    assert found.mean() == pytest.approx(expected.mean(), rel=0.03)


def test_an_output_is_an_input_and_has_its_xdmf(moda):
    first = moda.json("--problem", "white-dwarfs", "--particles", 5000, "--output", "a.h5")
    assert moda.json("--input", "a.h5", "--dataset", "/kappa")["tau_max"] == pytest.approx(
        first["tau_max"], rel=0.02
    )
    items = ET.parse(moda.folder / "a.xdmf").iter("DataItem")
    shapes = {item.text.split(":/")[1].strip(): item.get("Dimensions") for item in items}
    assert shapes == {"positions": "5000 3", "tau": "5000", "kappa": "5000"}


def rows(star, between, spell=str):
    return [between.join(map(spell, row)) for row in np.column_stack(star).tolist()]


TABLES = {
    "comments": lambda s: "\n".join(["# a star", "# x y z kappa", *rows(s, " "), "# the end"]),
    "title": lambda s: "\n".join(["Run 7 of 12", "", "x y z kappa", *rows(s, "   ")]),
    "commas": lambda s: "\n".join(['"x","y","z","kappa"', *rows(s, ",")]),
    "decimal commas": lambda s: "\n".join(["x;y;z;kappa", *rows(s, ";")]).replace(".", ","),
    "tabs and blanks": lambda s: "\r\n\r\n".join(["x\ty\tz\tkappa", *rows(s, "\t")]),
    "fortran": lambda s: "\n".join(
        ["X Y Z KAPPA", *rows(s, " ", lambda v: f"{v:.6E}".replace("E", "D"))]
    ),
    "ragged": lambda s: "\n".join(
        ["x y z kappa", *(row + " 7" * (i % 3) for i, row in enumerate(rows(s, " "), start=1))]
    ),
}


@pytest.mark.parametrize("form", TABLES)
def test_tables_as_people_save_them(moda, star, expected, form):
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        (moda.folder / "in.txt").write_bytes(TABLES[form](star).encode(encoding))
        assert np.array_equal(depths(moda, "--input", "in.txt"), expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x y z kappa\n0 0 0 1\n1 1 1o 1\n", "line 3, column 3"),
        ("x y z kappa\n0 0 0 1\n1 1 1\n", "line 3, column 4"),
        ("x y z kappa\n0 0 0 1\n\n1 nan 1 1\n", "line 4"),
        ("x y z kappa\n0 0 0 1\n1 1 1 -1\n", "line 3"),
        ("x;y;z;kappa\n0;0;0;1,5\n1;1;1;1.5\n", "one decimal mark"),
        ("x,y,z,kappa\n0,0,0,1\n#DIV/0!,1,1,1\n", "line 3, column 1"),
        ("x,y,z,kappa\n?,?,?,1\n1,1,1,1\n", "line 2"),
        ("x y z kappa\n", "no rows"),
        ("kappa\n1\n2\n", "no rows with two or more numbers"),
        ("0 0 0 1\n1 1 1 1\n", "--columns"),
        ("r rho\n0 1\n1 1\n", "--profile"),
    ],
)
def test_bad_tables(moda, text, cause):
    (moda.folder / "in.txt").write_text(text)
    assert cause in moda.refusal("--input", "in.txt", "--output", "out.h5")


def test_bad_snapshots(moda, star):
    points, kappa = star
    assert "has shape (9" in moda.refusal(*snapshot(moda, {"xyz": points, "kappa": kappa[:9]}))
    assert "no particles" in moda.refusal(*snapshot(moda, {"xyz": points[:0], "kappa": kappa[:0]}))
    points[17, 2] = np.inf
    assert "index 17" in moda.refusal(*snapshot(moda, {"xyz": points, "kappa": kappa}))
    assert "needs" in moda.refusal("--particles", "1e9", status=3)
    assert "for grids" in moda.refusal("--particles", 100, "--method", "eikonal")


def test_a_third_coordinate_with_an_unusual_name_is_pointed_out(moda, star):
    points, kappa = star
    columns = {"x": points[:, 0], "y": points[:, 1], "posz": points[:, 2], "kappa": kappa}
    np.savetxt(moda.folder / "in.txt", np.column_stack(star), header=" ".join(columns))
    for file in (("--input", "in.txt"), snapshot(moda, columns)):
        assert "give --columns z=posz" in moda.solve(*file)[1]
        tau, warnings = moda.solve(*file, "--columns", "z=posz")
        assert tau.max() == pytest.approx(2 / 3, rel=0.15)
        assert warnings == ""
    assert "posz" not in moda.solve("--input", "in.txt", "--columns", "x=1,y=2")[1]


def test_a_legend_names_the_columns_by_their_numbers(moda, star, expected):
    legend = "1: kappa\n2: x (km)\n3: y (km)\n4: z (km)"
    np.savetxt(moda.folder / "in.txt", np.column_stack([star[1], star[0]]), header=legend)
    assert np.array_equal(depths(moda, "--input", "in.txt"), expected)


def test_a_stray_particle_is_pointed_out(moda, star):
    points, kappa = star
    h = np.full(len(kappa), 0.12)
    assert moda.solve(*snapshot(moda, {"xyz": points, "kappa": kappa, "h": h}))[1] == ""
    points[0] = 30, 30, 30
    for opacity, matters in ((0.5, True), (1e-4, False)):
        kappa[0] = opacity
        tau, warnings = moda.solve(*snapshot(moda, {"xyz": points, "kappa": kappa, "h": h}))
        assert (tau[0] > 1) == matters
        assert ("crosses empty space" in warnings) == matters


def test_a_sheet_that_is_all_surface_is_pointed_out(moda, star):
    sheet = snapshot(moda, {"xyz": star[0] * [1, 1, 1e-3], "kappa": star[1]})
    assert "of the particles lie at the surface" in moda.solve(*sheet)[1]


def test_masked_particles_do_not_count_as_surface(moda):
    points = np.random.default_rng(1).uniform(-1, 1, (60000, 3))
    outside = np.linalg.norm(points, axis=1) > 0.55
    assert outside.mean() > 0.9
    file = snapshot(moda, {"xyz": points, "kappa": np.ones(len(points)), "out": 1 * outside})
    assert moda.solve(*file, "--escape-mask", "out", "--method", "shortest")[1] == ""


def test_an_opacity_of_zero_is_pointed_out(moda, star):
    empty = snapshot(moda, {"xyz": star[0], "kappa": 0 * star[1]})
    assert "the opacity is zero everywhere" in moda.solve(*empty)[1]


def test_a_sweep_takes_particle_counts(moda):
    study = moda.json("sweep", "--particles", "1e3,4e3", "--threads", 1, "--repeat", 1)
    assert [run["cells"] for run in study["runs"]] == [1000, 4000]


@pytest.mark.parametrize("count", [4000, 20000])
def test_shortest_finds_a_way_out_for_a_particle_whose_steps_are_all_barred(moda, count):
    """Each of these sets has one such particle. Without a way out, its depth would overflow."""
    report = moda.json("--problem", "collision", "--particles", count, "--method", "shortest")
    assert report["verified"]
