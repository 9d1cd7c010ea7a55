"""Chooses a plane through a mesh, and draws the leaves in it with their true shapes."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from moda_plot import periodic, style
from moda_plot.leaves import Array, Leaves
from moda_plot.plane import Plane
from moda_plot.results import Result
from moda_plot.sheet import Sheet

# The outlines of more blocks than this would hide the cells.
MOST_OUTLINES = 1500
UNIT_VECTORS = np.eye(3)


def held_axis(leaves: Leaves, normal: str | None) -> int:
    """The axis whose coordinate is the same all over the plane."""
    names = leaves.coordinates
    absent = [axis for axis in range(3) if axis not in leaves.long_axes]
    if normal is None and absent:
        return absent[0]
    if "phi" not in names:
        held = names.index(normal or "z")
    elif normal != "z":
        held = names.index("phi")
    else:
        held = names.index("theta" if "theta" in names else "z")
    if absent and absent != [held]:
        raise ValueError("that plane is one cell wide; leave out --normal")
    return held


class MeshPlane(Plane):
    """Without a normal it is the plane of a 2D mesh, a meridional one, or that across z."""

    def __init__(
        self, result: Result, leaves: Leaves, normal: str | None, zoom: float | None
    ) -> None:
        self.leaves = leaves
        self.held = held_axis(leaves, normal)
        self.asked = normal
        name = leaves.coordinates[self.held]
        # A sphere or a cylinder is no plane, so it is drawn as a map.
        self.is_map = name in ("r", "R")
        self.phi: float | None = None
        """The angle that points to the right, if the plane is a meridional one."""
        super().__init__(result, {"x": 0, "y": 1}.get(name, 2), zoom)

    def cut(self) -> None:
        leaves = self.leaves
        deepest = leaves.centre_of(int(np.argmax(self.result.tau)))
        name = leaves.coordinates[self.held]
        values = [deepest[self.held]]
        if name == "phi":
            values = self.choose_meridian(deepest[self.held])
        elif name == "theta" and self.held in leaves.long_axes:
            values = [math.pi / 2]

        faces = leaves.root_faces[self.held]
        slack = (faces[1] - faces[0]) / 100
        values = [value for value in values if faces[0] - slack <= value <= faces[-1] + slack]
        if not values:
            raise ValueError(f"the plane {self.asked} = 0 misses the mesh; leave out --normal")
        self.sheets = [Sheet(leaves, self.held, value) for value in values]
        self.chosen = np.concatenate([sheet.places for sheet in self.sheets])
        self.centre = self.projected(deepest)

    def choose_meridian(self, of_deepest: float) -> list[float]:
        """Returns the angles of the plane's two halves, or the only one of an axisymmetric mesh."""
        if self.held not in self.leaves.long_axes:
            self.phi = 0
            return [of_deepest]
        self.phi = {None: of_deepest, "y": 0, "x": math.pi / 2}[self.asked]
        return [self.leaves.in_own_turn(angle) for angle in (self.phi, self.phi + math.pi)]

    def names_across(self) -> list[str]:
        if self.is_map:
            return ["phi", "theta" if "theta" in self.leaves.coordinates else "z"]
        if self.phi is None:
            return ["xyz"[axis] for axis in self.across]
        if self.held not in self.leaves.long_axes or self.asked is None:
            return ["R", "z"]
        return ["x" if self.asked == "y" else "y", "z"]

    def labels(self) -> list[str]:
        labels = [style.coordinate_label(name, self.unit) for name in self.names_across()]
        if self.phi is not None and self.held in self.leaves.long_axes and self.asked is None:
            labels[0] = f"Towards φ = {math.degrees(self.phi):.0f}° ({self.unit})"
        return labels

    def projected(self, coordinates: Any) -> Array:
        """Where points of the mesh appear. The last axis of the result runs right and up."""
        if self.is_map:
            shown = [coordinates[self.leaves.coordinates.index(n)] for n in self.names_across()]
            return np.stack(shown, axis=-1)
        directions = UNIT_VECTORS[self.across]
        if self.phi is not None:
            directions = np.array([(math.cos(self.phi), math.sin(self.phi), 0), (0, 0, 1)])
        return np.asarray(self.leaves.in_space(coordinates) @ directions.T)

    def projected_path(self, path: Array) -> Array:
        coordinates = self.leaves.in_coordinates(path)
        if self.is_map:
            flat = self.projected(coordinates.T)
            return periodic.broken(flat, flat, np.array([2 * math.pi, 0]))
        if self.phi is not None:
            # Seen from the side, a path would seem to run through the hole of a disc. So it is
            # turned about the axis, into the half of the plane that is nearer to its end.
            end = coordinates[-1, self.held]
            nearer = max(self.sheets, key=lambda sheet: math.cos(sheet.value - end))
            coordinates[:, self.held] = nearer.value
        return self.projected(coordinates.T)

    def of_each_sheet(self, values: Array) -> list[tuple[Sheet, Array]]:
        ends = np.cumsum([len(sheet.places) for sheet in self.sheets])
        return list(zip(self.sheets, np.split(values, ends[:-1]), strict=True))

    def paint(self, axes: Axes, values: Array, **look: Any) -> Any:
        """All tiles form one long strip, since matplotlib is slow with many small meshes."""
        corners, colours = [], []
        for sheet, own in self.of_each_sheet(values):
            cells, tiles = sheet.tiles()
            corners.append(self.projected(sheet.coordinates_of(tiles)).reshape(2, -1, 2))
            colours.append(own[cells])
        x, y = np.concatenate(corners, axis=1).transpose(2, 0, 1)
        # Every second cell of the strip only leads from one tile to the next, and is left blank.
        strip = np.full((1, x.shape[1] - 1), np.nan)
        strip[0, ::2] = np.concatenate(colours)
        painted = axes.pcolormesh(x, y, strip, rasterized=True, **look)
        self.outline_blocks(axes)
        return painted

    def outline_blocks(self, axes: Axes) -> None:
        count = sum(len(np.unique(sheet.blocks)) for sheet in self.sheets)
        if count > MOST_OUTLINES or len(np.unique(self.leaves.block)) == 1:
            return
        for sheet in self.sheets:
            lines = self.projected(sheet.coordinates_of(sheet.block_outlines()))
            outlines = LineCollection(list(lines), colors="0.75", linewidths=0.4)
            axes.add_collection(outlines, autolim=False)

    def contour(self, axes: Axes, values: Array, levels: Array, **look: Any) -> None:
        for sheet, own in self.of_each_sheet(values):
            lines = sheet.contours(own, levels, joins_turn=not self.is_map)
            shown = [self.projected(sheet.coordinates_of(line)) for line in lines]
            axes.add_collection(LineCollection(shown, **look), autolim=False)

    def aspect(self) -> str:
        return "auto" if self.is_map else "equal"
