"""What a photograph adds to a verdict: its pose, the pixels in use, and the evidence that they hold."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from explorer.base.arrays import Array
from explorer.scene.camera import Camera
from explorer.verification.options import Placing
from explorer.verification.photographs.evidence import Evidence
from explorer.verification.photographs.main_light import MainLight
from explorer.verification.photographs.move import PoseChange

Cause = Literal["pose", "something in front", "gloss", "overexposure", "too few pixels", "shape"]
_AT_BOUND = "the search for the pose ended at its bound"


@dataclass(frozen=True, eq=False)
class PhotoFit:
    pose: Camera
    """The photograph's camera, at the pose that the verdict is about."""
    used: Array
    """(H, W) bool, in the small camera that looks straight at the object: the pixels that were tested."""
    evidence: Evidence
    move: PoseChange | None = None
    """What the alignment did, if there was one."""
    angle_before: float | None = None
    """Degrees at the starting pose with no pixel dropped, estimated."""
    camera_doubts: tuple[str, ...] = ()
    """Clauses on why the camera may be wrong."""
    is_at_bound: bool = False
    """Whether the search for the pose ended at its bound."""
    dropped: Array | None = None
    """(H, W) bool: the worst pixels, which are not among those `used`. None if none was allowed to go."""
    colour: Array | None = None
    """(H, W, 3): the image, if it was tested in colour."""
    causes: tuple[Cause, ...] = ()
    """If it was not accepted: the likeliest, or several that the evidence does not tell apart."""
    main_light: MainLight | None = None
    placed_by: Placing | None = None

    @property
    def pose_with_doubts(self) -> Camera:
        """To hand on, so that no later rejection rests on it either."""
        return self.pose.with_doubts(self.camera_doubts + (_AT_BOUND,) * self.is_at_bound)

    @property
    def pose_doubt(self) -> str:
        """Why a proof for this pose is no ground to reject the photograph, or nothing."""
        return "; ".join(self.pose_with_doubts.doubts)
