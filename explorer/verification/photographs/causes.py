"""Why a photograph may not have been accepted. It is a diagnosis from rough images, and no proof.

Each innocent explanation is tried in turn: is the shape's fine detail there, once it is allowed for?
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import ndimage

from explorer.base.arrays import Array, even_spread, unit
from explorer.verification.photographs.estimate import PoseEstimate
from explorer.verification.photographs.evidence import (
    LEAST_PIXELS,
    fine_detail_match,
    one_channel,
)
from explorer.verification.photographs.fit import Cause
from explorer.verification.photographs.outliers import DropLimits
from explorer.verification.photographs.rough_fit import nearest_weights

_MUCH_OVEREXPOSED = 0.35
_MOST_HIDDEN = 0.7
_LEAST_HIDDEN = 0.08
_RIGHT_SHAPE = 0.55
"""A match of fine detail that other shapes do not reach."""
_GLOSS_GAIN = 0.5
"""The share of the squared error that highlights must explain."""
_SOME_DETAIL = 0.25
_SOME_GAIN = 0.15
"""From these on an explanation cannot be ruled out, though other shapes reach them too."""
_SHININESS = 10, 40, 160
_HALF_VECTORS = 400


def possible_causes(estimate: PoseEstimate, is_pose: Callable[[], bool]) -> tuple[Cause, ...]:
    """One, if the evidence singles it out.

    `is_pose` says whether another pose would do better. It is slow, and asked only where it matters.
    """
    tally = estimate.tally
    seen = tally.used + tally.dropped
    if tally.overexposed > _MUCH_OVEREXPOSED * (seen + tally.overexposed):
        return ("overexposure",)
    if seen < LEAST_PIXELS or not estimate.is_testable:
        return ("overexposure",) if seen + tally.overexposed >= LEAST_PIXELS > seen else ("too few pixels",)
    if is_pose():
        return ("pose",)
    glossy_detail, gain = _with_gloss(estimate)
    if gain > _GLOSS_GAIN and glossy_detail > _RIGHT_SHAPE:
        return ("gloss",)
    detail, hidden = _without_largest_blob(estimate)
    if hidden > _LEAST_HIDDEN and detail > _RIGHT_SHAPE:
        return ("something in front",)
    is_few = tally.used < LEAST_PIXELS and estimate.angle <= estimate.tau
    if is_few and not estimate.rough_evidence.mismatch:
        return ("too few pixels",)
    # Real highlights mirror the room, and are seldom matched in detail.
    is_possible: dict[Cause, bool] = {
        "something in front": hidden > _LEAST_HIDDEN and detail > _SOME_DETAIL,
        "gloss": gain > _SOME_GAIN and glossy_detail > _SOME_DETAIL,
        "too few pixels": is_few,
        "shape": True,
    }
    return tuple(cause for cause, possible in is_possible.items() if possible)


def _without_largest_blob(estimate: PoseEstimate) -> tuple[float, float]:
    """The match of fine detail if most pixels may be dropped, and the largest solid patch of those."""
    fit = estimate.trimmed(DropLimits(estimate.limits.error, _MOST_HIDDEN, 1.0))
    kept = estimate.whole(fit.kept)
    labels, _ = ndimage.label(ndimage.binary_opening(estimate.usable & ~kept))
    largest = np.bincount(labels.ravel())[1:].max(initial=0)
    images = one_channel(estimate.whole(estimate.model.image), estimate.whole(fit.nearest), kept)
    return fine_detail_match(*images, kept), largest / (estimate.own & estimate.usable).sum()


def _with_gloss(estimate: PoseEstimate) -> tuple[float, float]:
    """The match of fine detail with Blinn's highlights added, and the share of the error that they take."""
    model = estimate.model
    usable = estimate.usable
    matt = model.nearest(np.ones(len(model.image), bool))
    lobes = _highlights(estimate)
    channels = []
    for tint, values in zip(model.tints.T, model.image.T, strict=True):
        columns = np.hstack([model.columns * tint[:, None], lobes])
        channels.append(columns @ nearest_weights(columns, values))
    glossy = np.stack(channels, axis=1)
    gain = 1 - np.square(model.image - glossy).sum() / (np.square(model.image - matt).sum() or 1.0)
    images = one_channel(estimate.whole(model.image), estimate.whole(glossy), usable)
    return fine_detail_match(*images, usable), float(gain)


def _highlights(estimate: PoseEstimate) -> Array:
    """(m, k): (n·h)^s, for half vectors h that face the camera and several exponents s."""
    shading = estimate.shading
    normals = shading.mesh.normals[shading.lattice.faces]
    ones = replace(shading, albedo=np.ones(len(normals)), colours=normals)
    seen = unit(estimate.gbuffer.tints(ones)[estimate.usable])
    halves = even_spread(_HALF_VECTORS)
    cosines = np.maximum(seen @ halves[halves @ estimate.view.camera.R[2] < -0.3].T, 0)
    return np.hstack([cosines**shininess for shininess in _SHININESS])
