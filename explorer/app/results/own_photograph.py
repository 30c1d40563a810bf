"""A cone accepts its own photographs whatever they show, so they are no test of it."""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.cones.cone import Cone

_SAME = 1e-5
"""Of the brightest pixel: rounding, and no more."""


def remark_if_own(cone: Cone, image: Array, progress: Progress) -> str:
    """For a full cone. The pixels decide, since two folders often use the same names."""
    if cone.source != "photographs" or cone.shape != image.shape:
        return ""
    columns = np.asarray(cone.images)
    lengths = cone.solver.dictionary.lengths
    pixels = (image.ravel() / abs(image).max()).astype(columns.dtype)
    likeness = np.divide(pixels @ columns, lengths, out=np.full(len(lengths), -np.inf), where=lengths > 0)
    index = int(likeness.argmax())
    if abs(columns[:, index] / abs(columns[:, index]).max() - pixels).max() > _SAME:
        return ""
    remark = "This is one of the cone's own photographs."
    if np.count_nonzero(lengths) < 2:
        return remark
    (angle,) = cone.solver.left_out_angles(np.array([index]), progress)
    return f"{remark} Left out, it is {angle:.2f}° from the cone of the others."
