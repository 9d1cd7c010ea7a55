"""Reads the leaves of a mesh's result, and tells where they lie."""

from collections.abc import Sequence
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
ANGLES = ("theta", "phi")


class Leaves:
    """A field holds the values of the boxes in /leaves one after another, each in C order."""

    def __init__(self, file: h5py.File) -> None:
        self.coordinates: list[str] = file.attrs["coordinates"].split(",")
        self.root_faces: list[Array] = [file[f"mesh/root_faces_{axis}"][...] for axis in range(3)]
        self.long_axes = [axis for axis in range(3) if len(self.root_faces[axis]) > 2]
        self.block: Array = file["leaves/block"][...]
        self.first: Array = file["leaves/first"][...]
        self.extents: Array = file["leaves/extents"][...]
        self.starts: Array = np.append(0, np.cumsum(self.extents.prod(axis=1)))
        """The place in a field at which each box starts, and then the field's length."""
        self.faces: list[list[Array]] = [
            np.split(file[f"leaves/faces_{axis}"][...], np.cumsum(self.extents[:-1, axis] + 1))
            for axis in range(3)
        ]
        """By axis, and then by box."""

    def read(self, file: h5py.File, name: str, energy_bin: int | None) -> Array:
        """The bin is None if the field has no such axis."""
        field = file[name]
        chosen = ... if energy_bin is None else energy_bin
        mesh = file["mesh"]
        shapes = mesh["ghosts_below"][...] + mesh["extents"][...] + mesh["ghosts_above"][...]
        if isinstance(field, h5py.Group):
            boxes = sorted(field.values(), key=lambda box: box.attrs["block"])
            blocks = [box[chosen].reshape(shape) for box, shape in zip(boxes, shapes, strict=True)]
        else:
            blocks = field[chosen].reshape(len(shapes), *shapes[0])
        ends = self.first + self.extents
        parts = [
            blocks[block][tuple(map(slice, first, end))].ravel()
            for block, first, end in zip(self.block, self.first, ends, strict=True)
        ]
        return np.concatenate(parts)

    def are_like(self, other: "Leaves") -> bool:
        """Whether the values of two results lie in the same cells."""
        if not np.array_equal(self.extents, other.extents):
            return False
        return all(
            np.allclose(np.concatenate(own), np.concatenate(others), rtol=1e-6, atol=0)
            for own, others in zip(self.faces, other.faces, strict=True)
        )

    def centres_in(self, box: int) -> list[Array]:
        """Along each axis."""
        return [(faces[box][:-1] + faces[box][1:]) / 2 for faces in self.faces]

    def centre_of(self, place: int) -> list[float]:
        box = int(np.searchsorted(self.starts, place, side="right")) - 1
        cell = np.unravel_index(place - self.starts[box], self.extents[box])
        return [float(along[i]) for along, i in zip(self.centres_in(box), cell, strict=True)]

    def centres(self) -> Array:
        """The coordinates of all leaves, with shape (3, leaves)."""
        boxes = [
            np.meshgrid(*self.centres_in(box), indexing="ij") for box in range(len(self.block))
        ]
        return np.concatenate([np.reshape(box, (3, -1)) for box in boxes], axis=1)

    def is_full_turn(self, axis: int) -> bool:
        """The solver allows the same slack."""
        faces = self.root_faces[axis]
        missing = abs(2 * np.pi - (faces[-1] - faces[0]))
        return self.coordinates[axis] == "phi" and bool(missing < (faces[1] - faces[0]) / 2)

    def in_space(self, point: Sequence[Any] | Array) -> Array:
        """Turns three coordinates, or arrays of them, into x, y and z along the last axis."""
        known = dict(zip(self.coordinates, np.broadcast_arrays(*point), strict=True))
        if "theta" in known:
            known["R"] = known["r"] * np.sin(known["theta"])
            known["z"] = known["r"] * np.cos(known["theta"])
        if "phi" in known:
            is_axisymmetric = self.coordinates.index("phi") not in self.long_axes
            phi = 0 if is_axisymmetric else known["phi"]
            known["x"] = known["R"] * np.cos(phi)
            known["y"] = known["R"] * np.sin(phi)
        return np.stack([known[name] for name in "xyz"], axis=-1)

    def in_coordinates(self, points: Array) -> Array:
        """Turns rows of x, y and z into rows of the mesh's own coordinates."""
        x, y, z = points.T
        known = {"x": x, "y": y, "z": z, "R": np.hypot(x, y)}
        known["r"] = np.hypot(known["R"], z)
        known["theta"] = np.arctan2(known["R"], z)
        if "phi" in self.coordinates:
            known["phi"] = self.in_own_turn(np.arctan2(y, x))
        return np.stack([known[name] for name in self.coordinates], axis=-1)

    def in_own_turn(self, phi: Any) -> Any:
        """The same angle within the full turn that starts at the mesh's first face in phi."""
        start = self.root_faces[self.coordinates.index("phi")][0]
        return start + (phi - start) % (2 * np.pi)
