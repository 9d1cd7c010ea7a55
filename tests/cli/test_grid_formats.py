"""What the grid files of simulation codes say about their geometry."""

import os

import ball
import h5py
import numpy as np
import pytest

# No two axes are alike, so that any mistake in their order shows.
SHAPE = (12, 16, 20)
WIDTHS = 2.4 / np.array(SHAPE)
Z, Y, X = (ball.centres(cells) for cells in SHAPE)
RHO = ball.density(ball.radii(Z, Y, X))
NEUTRINOS = ("--energy", 10, "--ye", 0.3)


def faces(cells):
    return np.linspace(-1.2, 1.2, cells + 1)


def openpmd(record, name="rho", datasets=None):
    path = f"data/0/meshes/{name}"
    return (datasets or {path: RHO}), {"/": {"openPMD": "1.1.0"}, path: record}


def pluto(*coordinates):
    nodes = {
        f"node_coords/{name}": x.astype("f4") for name, x in zip("XYZ", coordinates, strict=True)
    }
    return {"Timestep_3/vars/rho": RHO, **nodes}, {}


def nodes(*axes):
    return np.meshgrid(*axes, indexing="ij")[::-1]


def flash(blocks=1, geometry=b"cartesian"):
    table = np.array([(b"geometry   ", geometry + b"  ")], [("name", "S80"), ("value", "S80")])
    boxes = np.tile([-1.2, 1.2], (blocks, 3, 1))
    fields = {"dens": [RHO] * blocks, "refine level": [1] * blocks}
    return fields | {"bounding box": boxes, "string scalars": table}, {}


def athena(variables=1, blocks=1, coordinates="cartesian"):
    edges = {f"x{3 - axis}f": [faces(cells)] * blocks for axis, cells in enumerate(SHAPE)}
    root = {"NumMeshBlocks": blocks, "MeshBlockSize": SHAPE[::-1], "Coordinates": coordinates}
    return {"prim": [[RHO] * blocks] * variables, **edges}, {"/": root}


CELLS = tuple(map(faces, SHAPE))
CORNER = {"gridGlobalOffset": [-1.2] * 3}
FILES = {
    "openPMD": openpmd(CORNER | {"gridSpacing": WIDTHS, "dataOrder": "C", "geometry": "cartesian"}),
    "openPMD from Fortran": openpmd(CORNER | {"gridSpacing": WIDTHS[::-1], "dataOrder": "F"}),
    "openPMD vector": openpmd(CORNER | {"gridSpacing": WIDTHS}, "E", {"data/0/meshes/E/x": RHO}),
    "openPMD 2": openpmd(
        {
            "gridSpacing": WIDTHS / [1, 2, 4],
            "gridUnitSI": [1.0, 2, 4],
            "gridGlobalOffset": [-1.2, -0.6, -0.3],
        }
    ),
    "PLUTO": pluto(*nodes(*CELLS)),
    "FLASH": flash(),
    "Athena++": athena(),
    "Cholla": ({"density": RHO}, {"/": {"dims": SHAPE, "dx": WIDTHS, "bounds": [-1.2] * 3}}),
    "Carpet": ({"rho": RHO}, {"rho": {"delta": WIDTHS[::-1], "origin": [X[0], Y[0], Z[0]]}}),
    "HDF5 with centres": ({"rho": RHO, "x": X, "y": Y, "z": Z}, {}),
    "HDF5 with faces": ({"rho": RHO, "X": CELLS[0], "Y": CELLS[1], "Z": CELLS[2]}, {}),
}


@pytest.mark.parametrize("writer", FILES)
def test_the_geometry_comes_from_the_file(moda, writer):
    report = moda.json(*moda.write(*FILES[writer]), "--accuracy", "off", "--threads", 1)
    geometry = report["geometry"]
    assert writer.startswith(geometry["format"])
    assert geometry["spacing"][-3:] == pytest.approx(WIDTHS, rel=1e-6)
    assert geometry["corner"][-3:] == pytest.approx([-1.2] * 3, rel=1e-6)
    assert report["warnings"] == []


def with_scales(moda, scales, **attributes):
    """As netCDF attaches its coordinate variables."""
    file = moda.write({"rho": RHO, **scales}, attributes)
    with h5py.File(moda.folder / "in.h5", "a") as target:
        for axis, name in enumerate(scales):
            target[name].make_scale(name)
            target["rho"].dims[axis].attach_scale(target[name])
    return file


def test_dimension_scales_give_the_spacing_and_the_units(moda):
    units = {"up": {"units": "km"}, "north": {"units": "m"}, "east": {"units": "km"}}
    scales = {"up": Z[::-1], "north": 1e3 * Y, "east": X}
    file = with_scales(moda, scales, rho={"units": "kg m-3"}, **units)
    report = moda.json(*file, *NEUTRINOS)
    assert report["geometry"]["spacing"] == pytest.approx(WIDTHS)
    assert report["options"]["units"] == pytest.approx([1e5, 1e-3])


@pytest.mark.parametrize(
    ("scales", "attributes", "cause"),
    [
        ({"phi": Z, "theta": Y, "r": X}, {}, "/phi is an angle"),
        ({"z": Z, "y": Y, "x": X}, {"y": {"units": "degrees_north"}}, "/y is an angle"),
        ({"time": Z, "y": Y, "x": X}, {}, "/time is a time"),
        ({"z": Z, "y": Y, "x": X}, {"z": {"units": "hPa"}}, 'units "hPa" and ""'),
        ({}, {"/": {"geometry": "Spherical"}}, "gives its coordinates as spherical"),
    ],
)
def test_a_grid_that_does_not_seem_uniform_needs_a_spacing(moda, scales, attributes, cause):
    file = with_scales(moda, scales, **attributes)
    assert cause in moda.refusal(*file)
    assert cause in moda.solve(*file, "--spacing", 1)[1]


def test_a_dimension_of_netcdf_without_a_variable_gives_no_coordinates(moda):
    bare = {"NAME": "This is a netCDF dimension but not a netCDF variable.        12"}
    scales = {"z": 0 * Z, "y": 0 * Y, "x": 0 * X}
    file = with_scales(moda, scales)
    with h5py.File(moda.folder / "in.h5", "a") as target:
        for name in scales:
            target[name].attrs.update(bare)
    assert "no cell width was found" in moda.solve(*file)[1]


def test_an_axis_of_unknown_kind_gets_a_warning(moda):
    assert "the axis /energy" in moda.solve(*with_scales(moda, {"energy": Z, "y": Y, "x": X}))[1]


@pytest.mark.parametrize("holder", ["/", "rho"])
def test_a_spacing_attribute_has_the_last_word(moda, holder):
    datasets = {"rho": RHO, "x": X**3, "y": Y, "z": Z}
    attributes = {name: {"units": "km"} for name in "xyz"} | {"rho": {"units": "1/cm"}}
    attributes[holder] = attributes.get(holder, {}) | {"spacing": 1e4}
    assert moda.json(*moda.write(datasets, attributes))["geometry"]["spacing"] == [1e4] * 3
    moda.solve("--input", "in.h5")
    np.testing.assert_array_equal(moda.load("kappa"), RHO)


@pytest.mark.parametrize(
    ("widths", "lists", "found"),
    [
        ({"dx": 2}, {}, True),
        ({"dx": 2, "dy": 2, "dz": 2}, {}, True),
        ({"dx": 2, "dy": 2}, {}, False),
        ({"dx": 2, "dy": 2, "dz": 1}, {}, False),
        ({"dx": 2}, {"z": Z}, False),
    ],
)
def test_a_width_serves_only_if_it_is_that_of_all_axes(moda, widths, lists, found):
    report = moda.json(*moda.write({"rho": RHO} | lists, {"/": widths}))
    assert report["geometry"]["spacing"] == [2 if found else 1] * 3


def test_a_grid_that_a_user_added_to_a_mesh_is_solved(moda):
    for datasets, attributes in (flash(3), athena(blocks=4), ({"a.vol": RHO}, {})):
        file = moda.write(datasets | {"mine": RHO}, attributes)
        assert moda.json(*file, "--dataset", "mine", "--spacing", 1)["cells"] == RHO.size


def test_lists_beside_a_grid_are_not_guessed_at(moda):
    cube = ball.density(ball.radii(X, X, X))
    assert "which axis is which" in moda.refusal(
        *moda.write({"k": cube, "x": X, "y": X, "z": 2 * X})
    )
    crossed = {"k": np.ones((20, 20, 12)), "x": X, "y": 2 * X, "z": Z}
    assert "which axis is which" in moda.refusal(*moda.write(crossed))
    assert "not evenly" in moda.refusal(*moda.write({"k": RHO, "z": Z**3}, {"/": {"dx": 1}}))
    assert "is an angle" in moda.refusal(*moda.write({"k": RHO, "r": X, "theta": Y, "phi": Z}))


def test_uneven_coordinates_make_a_mesh_unless_a_spacing_is_given(moda):
    for write in (
        lambda: with_scales(moda, {"z": Z**3, "y": Y, "x": X}),
        lambda: moda.write({"k": RHO, "x": X**3, "y": Y, "z": Z}),
        lambda: moda.write(*pluto(*nodes(CELLS[0], CELLS[1] ** 3, CELLS[2]))),
    ):
        assert moda.json(*write())["geometry"]["root_shape"] == list(SHAPE)
        assert moda.json(*write(), "--spacing", 1)["geometry"]["spacing"] == [1] * 3


def spherical_nodes():
    r, theta, phi = nodes(*(2 + f for f in CELLS))
    return r * np.sin(theta) * np.cos(phi), r * np.sin(theta) * np.sin(phi), r * np.cos(theta)


PLANES = {"rho": np.ones((6, 8, 8))}
MESHES = {
    "block 1 on level 0 overlap": flash(3),
    "negative radius": flash(geometry=b"spherical"),
    "no RootGridSize": athena(blocks=4),
    "starts at the negative radius -1.2": athena(coordinates="spherical_polar"),
    "no variable to solve": athena(variables=5),
    "not those of a Cartesian, a polar or a spherical": pluto(*spherical_nodes()),
    "geometry thetaMode": openpmd({"gridSpacing": WIDTHS[1:], "geometry": "thetaMode"}),
    "not Cartesian": (PLANES, {"rho": {"delta": WIDTHS, "MapIsCartesian": 0}}),
    "Parthenon": (PLANES, {"Info": {"NumMeshBlocks": 6}}),
    "GAMER": (PLANES | {"Info/KeyInfo": 0, "Tree/Son": 0}, {}),
    "Chombo": (PLANES, {"Chombo_global": {"SpaceDim": 3}}),
    "iharm3d": ({"prims": RHO, "header/metric": "MKS"}, {}),
    "UnstructuredGrid": (PLANES, {"VTKHDF": {"Type": "UnstructuredGrid"}}),
}


@pytest.mark.parametrize("cause", MESHES)
def test_meshes_that_cannot_be_solved_are_refused_with_the_cause(moda, cause):
    assert cause in moda.refusal(*moda.write(*MESHES[cause]))


def test_the_description_of_a_mesh_is_not_solved(moda):
    assert "describes the mesh" in moda.refusal(*moda.write(*flash()), "--dataset", "bounding box")
    file = moda.write(*FILES["PLUTO"])
    assert "describes the mesh" in moda.refusal(*file, "--dataset", "node_coords/X")


def test_the_grid_file_of_pluto_names_its_geometry(moda):
    file = moda.write(*FILES["PLUTO"])
    (moda.folder / "grid.out").write_text("# ****\n# DIMENSIONS: 3\n# GEOMETRY:   SPHERICAL\n")
    assert "geometry SPHERICAL" in moda.refusal(*file)
    (moda.folder / "grid.out").write_text("# GEOMETRY:   CYLINDRICAL\n")
    assert "--mirror 2" in moda.solve(*file)[1]


def test_openpmd_states_its_units(moda):
    record = {"gridSpacing": WIDTHS, "gridUnitSI": 1e3, "unitSI": 1e15}
    file = moda.write(*openpmd(record | {"unitDimension": [-3.0, 1, 0, 0, 0, 0, 0]}))
    assert moda.solve(*file, *NEUTRINOS)[1] == ""
    expected = 1e5 * 1e12 * ball.neutrino_opacity(10, 0.3) * RHO
    np.testing.assert_allclose(moda.load("kappa"), expected, rtol=1e-12)
    assert "--spacing is taken to be in cm" in moda.solve(*file, *NEUTRINOS, "--spacing", 1e4)[1]

    moda.solve(*moda.write(*openpmd(record | {"unitDimension": [-1.0, 0, 0, 0, 0, 0, 0]})))
    np.testing.assert_allclose(moda.load("kappa"), 1e15 * 1e3 * RHO, rtol=1e-12)

    charge = moda.write(*openpmd(record | {"unitDimension": [-3.0, 0, 1, 1, 0, 0, 0]}))
    assert "unitDimension (-3, 0, 1, 1, 0, 0, 0)" in moda.solve(*charge, *NEUTRINOS)[1]


@pytest.mark.parametrize(
    ("names", "attributes"),
    [
        (["H::rho it=8 tl=0 rl=1", "H::rho it=8 tl=0 rl=2"], {"delta": WIDTHS}),
        (["meshes/rho", "meshes/rho_lvl1"], {"gridSpacing": WIDTHS}),
        (["meshes/rho_lev00", "meshes/rho_lev01"], {"gridSpacing": WIDTHS}),
    ],
)
def test_a_level_tells_of_finer_ones(moda, names, attributes):
    root = {"/": {"openPMD": "1.1.0"}} if "gridSpacing" in attributes else {}
    file = moda.write(dict.fromkeys(names, RHO), dict.fromkeys(names, attributes) | root)
    coarse, fine = (moda.solve(*file, "--dataset", name)[1] for name in names)
    assert "finer levels" in coarse
    assert names[1] in coarse
    assert fine == ""


def test_a_piece_of_a_box_says_so(moda):
    root = {"dims": [24, 16, 20], "dx": WIDTHS, "bounds": [0.0] * 3, "offset": [12, 0, 0]}
    assert "piece of a box of (24, 16, 20)" in moda.solve(*moda.write({"d": RHO}, {"/": root}))[1]
    name = "H::rho it=0 tl=0 rl=0 c=3"
    half = moda.write({name: RHO[:6]}, {name: {"delta": WIDTHS}})
    assert "one of several components" in moda.solve(*half)[1]


def enzo_e(moda, upper=1.0, blocks=("B__",)):
    """Matter that fills its box, inside three ghost zones."""
    block = {
        "enzo_CellWidth": [0.1, 0.2, 1.0],
        "enzo_GridLeftEdge": [0.0] * 3,
        "enzo_GridStartIndex": [3, 3, 0],
        "enzo_GridDimension": [16, 11, 1],
        "upper": [1.0] * 3,
    }
    datasets = {f"{name}/field_density": np.ones((11, 16)) for name in blocks}
    return moda.write(datasets, {"/": {"upper": [upper] * 3}} | dict.fromkeys(blocks, block))


def test_the_ghost_zones_of_enzo_e_add_no_depth(moda):
    for mirror in ((), ("--mirror", 1), ("--mirror-high", 0), ("--periodic", 0)):
        run = (*mirror, "--method", "shortest")
        bare, _ = moda.solve(*moda.write({"k": np.ones((5, 10))}), "--spacing", "0.2,0.1", *run)
        tau, _ = moda.solve(*enzo_e(moda), *run)
        assert tau.max() == pytest.approx(bare.max(), rel=1e-12)
    assert "one block of a mesh" in moda.solve(*enzo_e(moda, upper=2.0))[1]
    assert "2 blocks from Enzo-E" in moda.refusal(*enzo_e(moda, blocks=("B0__", "B1__")))


def octant(moda, first, ghost_points=3):
    """Carpet's points from `first` on, which counts spacings from the planes of symmetry."""
    axes = [
        width * (start + np.arange(cells))
        for width, start, cells in zip((0.05, 0.06, 0.04), first, (27, 23, 33), strict=True)
    ]
    attributes = {
        "delta": [0.04, 0.06, 0.05],
        "origin": [axis[0] for axis in axes[::-1]],
        "cctk_nghostzones": [ghost_points] * 3,
    }
    r = ball.radii(*axes)
    return (*moda.write({"rho": ball.density(r)}, {"rho": attributes}), "--mirror", "0,1,2"), r


@pytest.mark.parametrize("first", [(-3, -3, -3), (-2.5, -2.5, -2.5), (0, 0, 0), (0.5, -2, -1.5)])
def test_the_mirrors_of_carpet_lie_at_the_coordinate_zero(moda, first):
    file, r = octant(moda, first)
    tau, warnings = moda.solve(*file, "--method", "eikonal")
    assert ball.error(tau, r) < 0.01  # That includes the ghost points.
    assert warnings == ""
    np.testing.assert_allclose(moda.load("kappa"), ball.density(r), rtol=1e-9)

    # Half of a point on a mirror lies behind it. At this scale, tau is 2/3 at a radius of 0.4.
    scale = 2 / 3 / 1.015e-18 / ball.depth(0.4)
    neutrinos = ("--energy", 10, "--species", "nux", "--scale", scale, "--tau-boundary", 0)
    report = moda.json(*file, "--method", "eikonal", *neutrinos)
    assert report["neutrinosphere_radius"] == pytest.approx(0.4, rel=0.025)


def test_a_result_with_ghost_points_is_valid_input(moda):
    file, _ = octant(moda, (-3, -2.5, 0))
    tau, _ = moda.solve(*file)
    (moda.folder / "out.h5").rename(moda.folder / "first.h5")
    again, _ = moda.solve("--input", "first.h5", "--dataset", "kappa", "--mirror", "0,1,2")
    np.testing.assert_array_equal(again, tau)


def test_an_octant_without_its_mirrors_gets_a_warning(moda):
    file, _ = octant(moda, (-3, -14, -2.5))
    assert "give --mirror 0,2" in moda.solve(*file[:2])[1]


def test_a_mirror_away_from_the_plane_of_symmetry_gets_a_warning(moda):
    assert "low end of axis 1" in moda.solve(*octant(moda, (-3, -9, 0))[0])[1]


@pytest.mark.skipif("MODA_MPIEXEC" not in os.environ, reason="built without MPI")
@pytest.mark.parametrize("decomposition", ["halo", "gather"])
def test_ranks_write_the_same_ghost_points(moda, decomposition):
    file, _ = octant(moda, (-3, -2.5, -1))
    file += ("--max-radius", 8, "--energy", "5,9", "--ye", 0.1, "--units", "geometric")
    alone, _ = moda.solve(*file)
    np.testing.assert_array_equal(
        moda.solve(*file, "--decomposition", decomposition, ranks=4)[0], alone
    )
