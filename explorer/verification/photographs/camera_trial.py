"""The verdict on a photograph, with a second look at its camera before anything is held against the mesh."""

from __future__ import annotations

from dataclasses import replace

from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.verification.options import VerifyOptions
from explorer.verification.photographs.camera_origin import CameraOrigin
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.verdict import Verdict
from explorer.verification.verifier import verify


def verify_with_origin(
    scene: Scene,
    photograph: Photograph,
    origin: CameraOrigin,
    options: VerifyOptions,
    progress: Progress = SILENT,
) -> tuple[Verdict, tuple[str, ...]]:
    """The verdict, and the notes on its camera. Unless it accepts, the camera's other readings are tried."""
    doubts = origin.doubts_for(options.align)
    options = replace(options, camera_doubts=doubts)
    if origin.from_points:
        options = replace(options, placed_by="points", wide_search=True)
    origin = replace(origin, doubts=tuple(doubt for doubt in origin.doubts if doubt in doubts))
    share = 0.7 if origin.others else 1.0
    verdict = verify(scene, photograph, options, progress.part(0, share, on_preview=progress.on_preview))
    if verdict.accept:
        return verdict, origin.remarks

    better = []
    rest = progress.part(share, 1, "Trying other readings of the camera")
    # A rejection of another reading is of no interest, so it need not be tried with interreflection.
    quick = replace(options, bounces=scene.bounces)
    for k, other in enumerate(origin.others):
        step = rest.part(k / len(origin.others), (k + 1) / len(origin.others))
        try:
            camera = Camera.from_numbers(other.numbers, photograph.shape)
            trial = verify(replace(scene, camera=camera), photograph, quick, step)
        except InputError:
            continue
        if trial.accept and not other.remedy:
            return trial, (*origin.remarks, other.finding)
        if trial.accept:
            advice = f"it seems that {other.advice}"
            return verdict.with_camera_doubts(advice), (*origin.remarks, advice)
        if _fits_better(trial, verdict):
            better.append(f"the picture fits better, though perhaps by chance, if {other.advice}")
    if better:
        return verdict.with_camera_doubts(*better), (*origin.remarks, *better)
    return verdict, origin.remarks


def _fits_better(trial: Verdict, verdict: Verdict) -> bool:
    """A smaller angle alone says little, since a blank wall has one too."""
    if trial.high is None or verdict.low is None:
        return False
    return trial.high < verdict.low and (trial.explained or 0) > max(verdict.explained or 0, 0.5)
