"""Random towns that are wound rightly, on a grid so small that their buildings touch in every way."""

import numpy as np

from tests.support.mesh_files import CORNERS, QUADS


def building(random, side):
    low = np.r_[random.integers(0, side, 2), random.choice([0, 0, 0, 0, 1])]
    high = np.r_[random.integers(low[:2] + 1, side + 1), low[2] + random.choice([0.25, 1, 1, 2, 9])]
    corners = low + CORNERS * (high - low)
    has_floor = random.random() < 0.25
    polygons = [corners[list(quad)] for quad in QUADS[:4] + QUADS[4:5] * has_floor]
    eaves = corners[list(QUADS[5])]
    if random.random() < 0.8:
        return (*low, *high), [*polygons, eaves]
    apex = eaves.mean(axis=0) + np.array([0, 0, 1])
    return (*low, *high), polygons + [np.array([eaves[k - 1], eaves[k], apex]) for k in range(4)]


def rectangle(x0, y0, x1, y1):
    return np.array([(x0, y0, 0), (x1, y0, 0), (x1, y1, 0), (x0, y1, 0)], float)


def town(seed):
    """Vertices, and triangles that share none of them, as in STL."""
    random = np.random.default_rng(seed)
    side = random.integers(3, 7)
    buildings = dict(building(random, side) for _ in range(random.integers(1, 9)))
    # Ground that ends at a building's walls on all sides cannot be told from a floor that is wound wrongly.
    depth = side + any(not any(key[:2]) and key[3:5] == (side, side) for key in buildings)
    tiles = [rectangle(x, y, x + 1, y + 1) for x in range(side) for y in range(depth)]
    ground = [[], [rectangle(0, 0, side, depth)], tiles, [rectangle(-1, -1, side + 1, side)]][seed % 4]
    road = [rectangle(0, 1, side + 1, 2)] * (random.random() < 0.3)
    polygons = [polygon for polygons in buildings.values() for polygon in polygons] + ground + road
    polygons = [np.roll(polygon, random.integers(2), axis=0) for polygon in polygons]
    corners = np.concatenate([p[[0, 1, 2, 0, 2, 3][: 3 * len(p) - 6]] for p in polygons])
    if seed % 3 == 0:
        turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
        corners = corners @ (turn * np.linalg.det(turn))
    return corners, np.arange(len(corners)).reshape(-1, 3)
