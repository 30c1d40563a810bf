"""The true diameter of a set of points."""

import heapq

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from explorer.base.arrays import Array, lengths


def diameter(points: Array) -> float:
    """Exact, by branch and bound over pairs of clusters, so that a finely tessellated sphere is quick."""
    clusters = _clusters(points)
    centres = np.array([(cluster.min(axis=0) + cluster.max(axis=0)) / 2 for cluster in clusters])
    radii = np.array(
        [lengths(cluster - centre).max() for cluster, centre in zip(clusters, centres, strict=True)]
    )
    best = float(cdist(*2 * [np.array([cluster[0] for cluster in clusters])]).max())
    reach = np.triu(cdist(centres, centres) + radii + radii[:, None])
    pairs = [(-reach[i, j], i, j) for i, j in zip(*np.nonzero(reach > best), strict=True)]
    heapq.heapify(pairs)
    while pairs and -pairs[0][0] > best:
        _, i, j = heapq.heappop(pairs)
        ours = clusters[i][lengths(clusters[i] - centres[j]) + radii[j] > best]
        theirs = clusters[j][lengths(clusters[j] - centres[i]) + radii[i] > best]
        best = max(best, float(cdist(ours, theirs).max(initial=0)))
    return best


def _clusters(points: Array) -> list[Array]:
    order = KDTree(points, leafsize=64).indices
    pieces = [points[order]]
    while len(pieces) < 2048 and len(pieces[0]) > 128:
        pieces = [half for piece in pieces for half in (piece[: len(piece) // 2], piece[len(piece) // 2 :])]
    return pieces
