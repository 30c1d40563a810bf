"""The work on one photograph: opening it, placing the mesh, aligning it, and the verdict that is kept."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from explorer.app.controller.controller import SURFACE, Controller
from explorer.app.controller.signal import Signal
from explorer.app.results.open_photograph import NO_PHOTOGRAPH, OpenPhotograph, open_photograph
from explorer.app.results.photo_camera_file import CameraFileLoader
from explorer.app.results.photo_placement import PhotoPlacement
from explorer.app.results.photo_points import PointPairEditor
from explorer.app.results.verdict_overlay import exposed
from explorer.app.results.verdict_record import PHOTOGRAPH_VERDICT
from explorer.app.study.changes import Change
from explorer.app.study.painted_mask import with_strokes
from explorer.app.study.photo_options import PhotoOptions
from explorer.app.study.shown_lighting import ShownLighting
from explorer.app.study.stored_results import StampedResult
from explorer.app.study.view import View
from explorer.base.progress import Progress
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera, as_vector
from explorer.scene.fingerprint import surface_stamp
from explorer.verification.options import VerifyOptions, default_background
from explorer.verification.photographs.by_hand import PoseHandle
from explorer.verification.photographs.camera_trial import verify_with_origin
from explorer.verification.verdict import Verdict

_NEARLY = math.cos(math.radians(25))
_QUESTION = SURFACE | Change.photo | Change.ambient | Change.bounces
"""The changes after which a verdict may be about something else."""


class PhotoController(PhotoPlacement):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.judged = Signal[[]]()
        self.problem = ""
        """Why the photograph that the settings name is not open."""
        self.passing: Camera | None = None
        """The pose that a running alignment has reached."""
        self.reading = controller.jobs.worker("Reading the photograph")
        self.judging = controller.jobs.worker("Verifying the photograph", cancellable=True)
        self.points = PointPairEditor(self)
        self.camera_file = CameraFileLoader(self, self.points)
        self._read_for: object = None
        self._question = self._stamp()
        self.judging.busy_changed.connect(self.changed.emit)
        controller.watch(Change.afresh, self._forget)
        controller.watch(_QUESTION | Change.results, self._follow)
        self._follow()

    @property
    def verdict(self) -> StampedResult[Verdict] | None:
        """The last one, if it is about what is set now. It stands even where the file has gone missing."""
        kept = self.study.result(PHOTOGRAPH_VERDICT) if self.options.file else None
        wanted = self._question + (self.open_photo.digest if self.open_photo else "")
        return kept if kept and kept.stamp.startswith(wanted) else None

    def open(self, path: Path, camera: Path | None = None) -> None:
        """Lay the mesh over a photograph. A camera file of the same name beside it comes with it."""
        options = PhotoOptions(str(path.absolute()), impostor=self.options.impostor)
        start = self.study.scene.camera

        def place(open_photo: OpenPhotograph) -> None:
            pose = start.for_picture(open_photo.photograph.shape)
            beside = (path.with_suffix(suffix) for suffix in (".json", ".yml", ".yaml"))
            found = camera or next((one for one in beside if one.is_file()), None)
            # A mesh is placed by hand on real photographs too, and those are seldom on black.
            background = default_background(found is not None) if open_photo.is_on_black else "any"
            if open_photo.lens is not None:
                pose = PoseHandle(pose, open_photo.mesh).with_fov(open_photo.lens.camera.fov)
            self._adopt(open_photo, replace(options, pose=pose.numbers, background=background))
            if found is not None:
                self.camera_file.load(found)

        self._read(options, place)

    def use(self, **changes: Any) -> None:
        """Another mask, decoding or impostor. One that cannot be read leaves all as it was."""
        self._read(
            replace(self.options, **changes),
            lambda open_photo: self._adopt(open_photo, replace(self.options, **changes)),
        )

    @property
    def verify_options(self) -> VerifyOptions:
        options = self.options
        ambient = self.study.settings.lighting.ambient
        bounces = None if options.try_bounces else self.study.scene.bounces
        return VerifyOptions(
            ambient,
            options.tau,
            bounces=bounces,
            background=options.background,
            grey=options.grey,
            ignore=options.ignore,
            placed_by=None if options.camera_file else "hand",
        )

    @property
    def camera_to_save(self) -> Camera | None:
        """With its doubts."""
        if kept := self.verdict:
            return kept.value.pose
        doubts = self.options.origin_for(aligning=False).doubts_for(aligning=False)
        return self.camera and self.camera.with_doubts(doubts)

    def verify(self, aligning: bool) -> None:
        open_photo = self.open_photo
        if open_photo is None or (camera := self.camera) is None:
            self.controller.complain(self.problem or NO_PHOTOGRAPH)
            return
        scene = replace(open_photo.scene, camera=camera, bounces=self.study.scene.bounces)
        strokes = self.options.strokes
        origin = self.options.origin_for(aligning)
        options = replace(self.verify_options, align=aligning)

        def work(progress: Progress) -> tuple[Verdict, tuple[str, ...]]:
            photograph = with_strokes(open_photo.photograph, strokes)
            return verify_with_origin(scene, photograph, origin, options, progress)

        def done(found: tuple[Verdict, tuple[str, ...]]) -> None:
            verdict, remarks = found
            self._keep(verdict, open_photo)
            if news := [remark for remark in remarks if remark not in origin.remarks]:
                self.controller.tell(f"About the camera: {'; '.join(news)}.")

        self.passing = None
        self.judging.submit(work, done, self._pass)

    @property
    def lighting(self) -> ShownLighting | None:
        """What was found for the open mesh, exposed so that the fit's brightest pixel is nearly white."""
        kept = None if self.options.impostor else self.verdict
        if kept is None or not kept.value.nearest.max() > 0:
            return None
        return ShownLighting(exposed(kept.value, 0.9), "As photographed", in_camera_image=True)

    @property
    def _shown_camera(self) -> Camera | None:
        return (self.judging.active and self.passing) or self.camera

    def _keep(self, found: Verdict, open_photo: OpenPhotograph) -> None:
        """The viewport and the sphere turn to the photograph's side. The camera of a cone is left alone."""
        study = self.study
        old = self.study.scene.camera
        assert found.pose is not None and found.camera is not None
        with study.gesture():
            self.set(pose=found.pose.numbers)
            if found.photograph is not None and found.photograph.move is not None:
                self.set(ended_at_bound=found.photograph.is_at_bound)
            if study.cone is None:
                study.update(camera=_from_side_of(found.camera, old, open_photo.mesh))
            study.set_view(View.fitted(study.mesh, found.camera))
        study.keep(
            PHOTOGRAPH_VERDICT.of(
                StampedResult(found, self._question + open_photo.digest, open_photo.mesh.name)
            )
        )
        self.judged.emit()

    def _pass(self, camera: Camera) -> None:
        self.passing = camera
        self.changed.emit()

    def _follow(self) -> None:
        if (question := self._stamp()) != self._question:
            self._question = question
            self.judging.cancel()
        if (wanted := self._files(self.options)) != self._read_for:
            self._read_for = wanted
            self.open_photo = None
            self.problem = ""
            self.reading.cancel()
            if self.options.file:
                self._read(self.options, self._take, self._fail)
        self.changed.emit()

    def _read(
        self,
        options: PhotoOptions,
        done: Callable[[OpenPhotograph], None],
        failed: Callable[[Exception], None] | None = None,
    ) -> None:
        scene = self.study.scene
        folder = self.study.file and self.study.file.parent
        self.reading.submit(lambda _: open_photograph(options, scene, folder), done, failed=failed)

    def _adopt(self, open_photo: OpenPhotograph, options: PhotoOptions) -> None:
        self.camera_file.forget()
        self.judging.cancel()
        self._read_for = self._files(options)
        self.open_photo = open_photo
        self.problem = ""
        self.study.update(photo=options)
        self.changed.emit()

    def _take(self, open_photo: OpenPhotograph) -> None:
        self.open_photo = open_photo
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.problem = str(error)
        self.changed.emit()

    def _forget(self) -> None:
        self.camera_file.forget()
        self.judging.cancel()
        self._read_for = None

    def _files(self, options: PhotoOptions) -> object:
        return options.file, options.mask, options.srgb, options.impostor, self.study.mesh

    def _stamp(self) -> str:
        if not self.options.file:
            return ""
        question = [replace(self.options, camera_file="", points=()), self.study.settings.lighting.ambient]
        bounces = self.study.scene.bounces
        return surface_stamp(self.study.mesh, *question, *[bounces] * bool(bounces))


def _from_side_of(wanted: Camera, old: Camera, mesh: Mesh) -> Camera:
    """The `old` camera, moved round the mesh to look as `wanted` does, unless it nearly does so already."""
    if np.einsum("ij,ij->i", wanted.axes, old.axes).min() > _NEARLY:
        return old
    distance = mesh.radius / math.sin(math.radians(old.fov) / 2)
    eye = mesh.centre + distance * wanted.axes[2]
    up = wanted.axes[1]
    return replace(old, eye=as_vector(eye), target=as_vector(mesh.centre), up=as_vector(up))
