"""A ball whose density is (1 - r^2)^2 out to r = 1, as a grid and as particles."""

import numpy as np

MASS = 32 * np.pi / 105


def density(r):
    return np.maximum(1 - r**2, 0) ** 2


def depth(r):
    """The integral of the density from r outward."""
    r = np.minimum(r, 1)
    return 8 / 15 - r + 2 * r**3 / 3 - r**5 / 5


def error(tau, r, factor=1):
    """The mean relative error in the inner part of the ball."""
    assert tau.shape == r.shape
    return np.abs(tau / factor / np.maximum(depth(r), 1e-30) - 1)[r < 0.6].mean()


def centres(cells):
    """Those of so many cells from -1.2 to 1.2."""
    return (np.arange(cells) + 0.5) * 2.4 / cells - 1.2


def radii(*axes):
    return np.sqrt(sum(x**2 for x in np.meshgrid(*axes, indexing="ij")))


def particles(count, seed=0):
    """Positions and radii of particles of equal mass, by rejection from an additive sequence."""
    steps = 1.1673039782614187 ** -np.arange(1.0, 5.0)
    points = (0.37 * seed + np.arange(1, 12 * count)[:, None] * steps) % 1
    xyz = 2 * points[:, :3] - 1
    xyz = xyz[points[:, 3] < density(np.linalg.norm(xyz, axis=1))][:count]
    assert len(xyz) == count
    return xyz, np.linalg.norm(xyz, axis=1)


def neutrino_opacity(energy, ye):
    """That of electron neutrinos, in cm^2/g."""
    return energy**2 * (1.015e-20 + 5.62e-20 * (1 - ye))
