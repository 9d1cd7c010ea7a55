"""Small meshes of every layout, for the tests of what is written and drawn.

Each leaf has an opacity of its own, so that it can be found again. Any other cell holds NO_LEAF.
"""

import itertools
from dataclasses import dataclass
from functools import partial

import h5py
import numpy as np

NO_LEAF = 1e6


@dataclass
class Mesh:
    arguments: tuple
    names: list[str]
    """The coordinates of the axes that have more than one cell."""
    leaves: dict[float, np.ndarray]
    """By its opacity, the low and the high face of each leaf on each of those axes."""


def in_space(**known):
    """An absent axis is at 0, except that theta is at the equator."""
    z = known.get("z", 0)
    from_axis = known.get("R")
    if "r" in known:
        theta = known.get("theta", np.pi / 2)
        from_axis, z = known["r"] * np.sin(theta), known["r"] * np.cos(theta)
    if from_axis is None:
        return known.get("x", 0), known.get("y", 0), z
    phi = known.get("phi", 0)
    return from_axis * np.cos(phi), from_axis * np.sin(phi), z


def numbered(faces, leaves):
    """The opacities of a box of new leaves, which join the others."""
    values = np.empty([len(each) - 1 for each in faces])
    for cell in np.ndindex(values.shape):
        values[cell] = 1 + len(leaves) / 1024
        leaves[values[cell]] = np.array([f[i : i + 2] for f, i in zip(faces, cell, strict=True)])
    return values


def with_bins(values, bins):
    """Each bin is twice as opaque as the one before."""
    return np.stack([values * 2**number for number in range(bins)]) if bins else values


def bin_options(bins):
    return ["--bins"] if bins else []


FACES = {
    "x": np.geomspace(1, 4, 8),
    "y": -np.geomspace(5, 2, 7),
    "z": np.sinh(np.linspace(-1, 1.5, 6)),
    "R": np.geomspace(0.5, 3, 8),
    "r": np.geomspace(0.5, 3, 8),
    "theta": np.linspace(0, np.pi, 7),
    "phi": np.linspace(0, 2 * np.pi, 13),
}


def one_block(coordinates, moda, bins=0, shape=None, **changed_faces):
    names = coordinates.split(",")
    faces = {name: (FACES | changed_faces)[name] for name in names}
    leaves = {}
    values = numbered(list(faces.values()), leaves)
    datasets = {f"{name}_faces": each for name, each in faces.items()}
    arguments = ("--coordinates", coordinates, "--edges", ",".join(datasets), "--dataset", "kappa")
    values = values.reshape(shape or values.shape)
    source = moda.write(datasets | {"kappa": with_bins(values, bins)})
    return Mesh((*source, *arguments, *bin_options(bins)), names, leaves)


def octree(names, moda, bins=0):
    """FLASH's layout: two root blocks, of which one is a parent, and all with guard cells."""
    dim, cells, guards = len(names), 4, 2
    roots = [(1, 2, np.zeros(dim), 1), (1, 1, np.eye(dim)[-1], 1)]
    children = [(2, 1, np.array(low), 0.5) for low in itertools.product((0, 0.5), repeat=dim)]
    blocks = roots + children
    leaves = {}
    values = np.full((len(blocks), *[cells + 2 * guards] * dim), NO_LEAF)
    bounds = np.zeros((len(blocks), 3, 2))
    for number, (_, node_type, low, width) in enumerate(blocks):
        bounds[number, :dim] = np.column_stack([low, low + width])[::-1]
        if node_type == 1:
            faces = [np.linspace(start, start + width, cells + 1) for start in low]
            values[number][(slice(guards, -guards),) * dim] = numbered(faces, leaves)
    values = np.expand_dims(values, tuple(range(1, 4 - dim)))

    sizes = [(f"n{name}b", cells if name in names else 1) for name in "xyz"]
    source = moda.write(
        {
            "dens": with_bins(values, bins),
            "bounding box": bounds,
            "refine level": [block[0] for block in blocks],
            "node type": [block[1] for block in blocks],
            "integer scalars": np.array(sizes, [("name", "S80"), ("value", "i4")]),
        }
    )
    return Mesh((*source, "--dataset", "dens", *bin_options(bins)), list(names), leaves)


def nested_boxes(moda, variable="A<&>::rho", iteration=0):
    """Carpet's layout: 9 points on each axis, and 8 finer ones from 2, in two boxes with ghosts.

    The faces of a leaf lie halfway to the next points of its own level.
    """
    leaves = {}

    def points(first, count, width):
        pairs = zip(first, count, strict=True)
        return numbered([low + width * (np.arange(n + 1) - 0.5) for low, n in pairs], leaves)

    root = points((0, 0, 0), (9, 9, 9), 1)
    fine = [points((z, 2, 2), (4, 8, 8), 0.5) for z in (2, 4)]
    for covered in root[2:6, 2:6, 2:6].flat:
        del leaves[covered]
    root[2:6, 2:6, 2:6] = NO_LEAF

    # The names of the fine boxes sort in another order than their blocks.
    boxes = {"rl=0 c=0": (root, (0, 0, 0), 1, 1)}
    for name, values, z in zip(("rl=1 c=9", "rl=1 c=10"), fine, (1.5, 3.5), strict=True):
        boxes[name] = (np.pad(values, 1, constant_values=NO_LEAF), (1.5, 1.5, z), 0.5, 0)
    with h5py.File(moda.folder / "in.h5", "w") as file:
        for name, (values, origin, width, is_outer) in boxes.items():
            box = file.create_dataset(f"{variable} it={iteration} tl=0 {name}", data=values)
            box.attrs.update(origin=origin, delta=[width] * 3)
            box.attrs.update(cctk_nghostzones=[1] * 3, cctk_bbox=[is_outer] * 6)
    return Mesh(("--input", "in.h5", "--dataset", variable), ["z", "y", "x"], leaves)


SYSTEMS = ["z,y,x", "x,y,z", "z,phi,R", "phi,theta,r", "r,theta,phi"]
SYSTEMS += ["y,x", "z,x", "theta,r", "z,R", "phi,R", "phi,r", "x", "r"]

# Each takes the program, and a number of bins if there are to be any.
CELL_CENTRED = {system: partial(one_block, system) for system in SYSTEMS} | {
    "spare axes": partial(one_block, "theta,r", shape=(1, 6, 1, 7)),
    "octree": partial(octree, "zyx"),
    "quadtree": partial(octree, "yx"),
    "binary tree": partial(octree, "x"),
}
ALL = CELL_CENTRED | {"nested boxes": nested_boxes}


def stored(moda, field, file="out.h5"):
    """The values of a field in a result. Those of boxes follow one another in one list."""
    with h5py.File(moda.folder / file) as result:
        if isinstance(result[field], h5py.Dataset):
            return result[field][...]
        return np.concatenate([box[...].ravel() for box in result[field].values()])
