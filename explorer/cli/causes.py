"""What `gnomon shadows` says of the terminator artefact, and of why points look dark."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from explorer.base.point_text import point_text

if TYPE_CHECKING:
    from explorer.cli.scene import SceneArguments
    from explorer.mesh.points import SurfacePoint
    from explorer.scene.scene import Scene
    from explorer.shadows.shadow import Shadow

Facts = tuple[dict[str, Any], list[tuple[str, str]]]

# Those that a point's state does not tell already.
_CAUSES = {
    "back_face": "the camera sees the back of its face",
    "terminator": "smooth shading would light it, but its facet faces away",
    "grazing": "the light grazes it",
    "albedo": "its albedo is low",
}


def cause_facts(
    shadow: Shadow, points: Sequence[SurfacePoint], scene: Scene, arguments: SceneArguments
) -> Facts:
    from explorer.shadows.causes import cause_seen_from

    eye = scene.camera.eye if arguments.given.keys() & {"view", "eye"} else None
    causes = [cause_seen_from(shadow, point, eye) for point in points]
    rows = [
        (f"Dark at {point_text(point.position(shadow.mesh))}", _CAUSES[cause])
        for point, cause in zip(points, causes, strict=True)
        if cause in _CAUSES
    ]
    return {"at_causes": causes}, rows


def terminator_facts(shadow: Shadow) -> Facts:
    from explorer.shadows.terminator import terminator_of

    found = terminator_of(shadow)
    if found is None:
        return {"terminator": None}, []
    rows = [
        ("Terminator artefact", f"{found.cut_off_area:.6g} is cut off by the facets' own shadow (exact)"),
        ("", f"{found.exposed_area:.3g} of that is in no other shadow, and so shows (estimated)"),
        ("", f"{found.unlit_area:.6g} is lit, but dark by smooth shading (exact)"),
    ]
    return {"terminator": found.as_json()}, rows if found.cut_off_area or found.unlit_area else []
