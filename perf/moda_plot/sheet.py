"""The leaves of a mesh that a surface cuts, on which one of the mesh's coordinates is constant."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from moda_plot.leaves import ANGLES, Array, Leaves

# Contours follow a sample of about this many cells at most, to keep their triangulation quick.
MOST_CONTOUR_CELLS = 200_000
# A triangle with an edge of more cells than this is a sliver along the rim, and is left out.
LONGEST_EDGE = 3
# An arc is drawn as chords that span this angle at most.
WIDEST_CHORD = math.radians(2)
POINTS_ON_A_SIDE = 60


def cells_cut(leaves: Leaves, held: int, value: float) -> dict[int, int]:
    """For each box that the surface cuts, the index of the cut cells on the axis that is held."""
    faces = leaves.faces[held]
    # A value on a face must choose the same side in all boxes, however their faces were rounded.
    nudge = min(np.diff(own).min() for own in faces) / 100
    value = min(value + nudge, max(own[-1] for own in faces) - nudge)
    return {
        box: int(np.searchsorted(own, value, side="right")) - 1
        for box, own in enumerate(faces)
        if own[0] <= value < own[-1]
    }


class Sheet:
    """Its points are pairs of the two coordinates that are not held."""

    def __init__(self, leaves: Leaves, held: int, value: float) -> None:
        self.leaves = leaves
        self.held = held
        self.value = value
        self.across = [axis for axis in range(3) if axis != held]

        cut = cells_cut(leaves, held, value)
        count = leaves.extents[list(cut)][:, self.across].prod(axis=1).sum()
        self.stride = math.ceil(math.sqrt(count / MOST_CONTOUR_CELLS))
        columns = zip(*(self.cells_of(box, index) for box, index in cut.items()), strict=True)
        # Each has a row for each cell. Its place is that of its value in a field.
        self.places, self.blocks, self.low, self.high, self.is_sampled = map(
            np.concatenate, columns
        )

    def cells_of(self, box: int, index: int) -> tuple[Array, ...]:
        leaves = self.leaves
        first, second = (leaves.faces[axis][box] for axis in self.across)
        rows, columns = np.indices((len(first) - 1, len(second) - 1)).reshape(2, -1)
        cells: list[Any] = [rows, columns]
        cells.insert(self.held, index)
        places = leaves.starts[box] + np.ravel_multi_index(cells, leaves.extents[box])
        blocks = np.full(len(places), leaves.block[box])
        low = np.column_stack([first[rows], second[columns]])
        high = np.column_stack([first[rows + 1], second[columns + 1]])
        is_sampled = (rows % self.stride == 0) & (columns % self.stride == 0)
        return places, blocks, low, high, is_sampled

    def coordinates_of(self, points: Array) -> list[Any]:
        """All three, of points whose last axis has the two that are not held."""
        coordinates: list[Any] = [points[..., 0], points[..., 1]]
        coordinates.insert(self.held, self.value)
        return coordinates

    def tiles(self) -> tuple[Array, Array]:
        """Cuts curved cells into tiles whose sides are nearly straight.

        Returns the cell of each tile, and its corners, with shape (2, tiles, 2, 2).
        """
        cells = np.arange(len(self.places))
        low, high = self.low, self.high
        for column, axis in enumerate(self.across):
            if self.leaves.coordinates[axis] in ANGLES:
                widths = high[:, column] - low[:, column]
                counts = np.ceil(widths / WIDEST_CHORD).astype(int)
                cells, low, high = (np.repeat(each, counts, axis=0) for each in (cells, low, high))
                steps = np.repeat(widths / counts, counts)
                within_cell = np.arange(len(cells)) - np.repeat(np.cumsum(counts) - counts, counts)
                low[:, column] += within_cell * steps
                high[:, column] = low[:, column] + steps
        corners = np.empty((2, len(cells), 2, 2))
        corners[..., 0] = np.stack([low[:, 0], high[:, 0]])[:, :, None]
        corners[..., 1] = np.column_stack([low[:, 1], high[:, 1]])
        return cells, corners

    def block_outlines(self) -> Array:
        """A closed line round the cut leaves of each block."""
        starts = np.unique(self.blocks, return_index=True)[1]
        low = np.minimum.reduceat(self.low, starts)[:, None]
        high = np.maximum.reduceat(self.high, starts)[:, None]
        corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
        sides = np.linspace(corners[:-1], corners[1:], POINTS_ON_A_SIDE, axis=1)
        return np.asarray(low + sides.reshape(-1, 2) * (high - low))

    def contours(self, values: Array, levels: Array, joins_turn: bool) -> list[Array]:
        """The lines on which the cells' values have those levels.

        They are found among the centres of the cells, with lengths counted in the root's cells.
        There, any sheet is a rectangle of square cells, which gives good triangles.
        """
        low = self.in_root_cells(self.low[self.is_sampled])
        high = self.in_root_cells(self.high[self.is_sampled])
        centres = (low + high) / 2
        widths = self.stride * (high - low).max(axis=1)
        values = values[self.is_sampled]
        for column, axis in enumerate(self.across):
            if joins_turn and self.leaves.is_full_turn(axis):
                # The first cells come again after the last, so that the lines close.
                is_first = centres[:, column] < widths
                again = centres[is_first]
                again[:, column] += len(self.leaves.root_faces[axis]) - 1
                centres = np.concatenate([centres, again])
                widths, values = (np.append(each, each[is_first]) for each in (widths, values))
        if not np.ptp(centres, axis=0).all():
            return []

        triangles = Triangulation(*centres.T)
        corners = triangles.triangles
        edges = np.linalg.norm(centres[corners] - centres[np.roll(corners, 1, axis=1)], axis=2)
        triangles.set_mask(edges.max(axis=1) > LONGEST_EDGE * widths[corners].max(axis=1))
        found = Figure().add_subplot().tricontour(triangles, values, levels)
        return [
            self.from_root_cells(line) for lines in found.allsegs for line in lines if len(line)
        ]

    def in_root_cells(self, points: Array) -> Array:
        columns = []
        for column, axis in enumerate(self.across):
            faces = self.leaves.root_faces[axis]
            columns.append(np.interp(points[:, column], faces, np.arange(len(faces))))
        return np.column_stack(columns)

    def from_root_cells(self, points: Array) -> Array:
        columns = []
        for column, axis in enumerate(self.across):
            faces = self.leaves.root_faces[axis]
            within_turn = points[:, column] % (len(faces) - 1)
            columns.append(np.interp(within_turn, np.arange(len(faces)), faces))
        return np.column_stack(columns)
