"""A verdict as it is shown: its words, its lights on the sphere, and its lighting in the viewport."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.settings import Settings
from explorer.app.study.shown_lighting import ShownLighting
from explorer.app.study.sky_maps import SkyMap, SphereLayer
from explorer.base.arrays import Array, even_spread
from explorer.plots.witness import STRAIN_COLOURS, least_strain, shows_witness
from explorer.scene.camera import as_vector
from explorer.scene.lighting import Lamp, Lighting

if TYPE_CHECKING:
    from explorer.cones.proof.proof import Proof
    from explorer.verification.verdict import Verdict

_BRIGHTEST = 0.8
"""Of white."""
# It keeps the colour bar's space, or the sphere would change its size under the mouse.
_AWAITED = SkyMap(
    "The witness follows when the light rests",
    lambda lights: np.full(len(lights), np.nan),
    0.0,
    smallest=-0.1,
    colour_map=STRAIN_COLOURS,
)


class VerdictOverlay:
    """What a verdict puts in other panels: the witness's map on the sphere, a lighting in the viewport."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._displays = controller.displays
        self._verdict: Verdict | None = None
        self._mapped: Proof | SkyMap | None = None
        self._found: ShownLighting | None = None
        self._lamps: ShownLighting | None = None
        controller.watch(Change.afresh, self._forget)

    @property
    def lit_as_found(self) -> bool:
        return self._found is not None and self._displays.shown_lighting is self._found

    def show(self, verdict: Verdict | None, of_open_mesh: bool, pending: bool) -> None:
        if verdict is not self._verdict:
            self._verdict = verdict
            self._put_out(self._found)
        # A map that the user has asked for stays.
        free = self._controller.study.settings.picker_map in ("none", "epsilon")
        if not (verdict and of_open_mesh and free):
            self._map(None)
        elif pending:
            self._map(_AWAITED if self._mapped else None)
        else:
            self._map(verdict.proof if shows_witness(verdict) else None)
        self._light_lamps()

    def light_as_found(self, on: bool) -> None:
        if on and self._verdict:
            self._found = ShownLighting(exposed(self._verdict))
            self._displays.light_with(self._found)
        else:
            self._put_out(self._found)
            self._light_lamps()

    def put_away(self) -> None:
        self._map(None)
        self._put_out(self._found)
        self._put_out(self._lamps)

    def _forget(self) -> None:
        self._verdict = None
        self.put_away()

    def _map(self, shown: Proof | SkyMap | None) -> None:
        if shown is not self._mapped:
            self._mapped = shown
            sky_map = shown if shown is None or isinstance(shown, SkyMap) else strain_map(shown)
            self._displays.show_on_sphere("witness", SphereLayer(sky_map=sky_map) if sky_map else None)

    def _light_lamps(self) -> None:
        """A mix of lights shines in the viewport too, whenever u rests."""
        settings = self._controller.study.settings
        old = self._lamps
        if not _held_lamps(settings) or settings.colouring != "shading":
            self._put_out(old)
        elif not (self._controller.moving or self.lit_as_found):
            lamps = lamplight(settings)
            same = old is not None and old.lighting == lamps.lighting
            self._lamps = old if same else lamps
            self._displays.light_with(self._lamps)

    def _put_out(self, shown_lighting: ShownLighting | None) -> None:
        if shown_lighting is not None and self._displays.shown_lighting is shown_lighting:
            self._displays.light_with(None)


def exposed(verdict: Verdict, brightest: float = _BRIGHTEST) -> Lighting:
    """Its lighting, for a mesh. An image's scale is arbitrary, so it is exposed for its brightest pixel."""
    lighting = verdict.lighting
    peak = float((verdict.proof or verdict).nearest.max())
    scale = brightest * verdict.camera.white / peak if verdict.camera and peak > 0 else 1.0
    return Lighting.of(lighting.directions, scale * lighting.weights, scale * lighting.ambient)


def _held_lamps(settings: Settings) -> tuple[Lamp, ...]:
    """Those that shine beside the study's own in a test of a mix."""
    options = settings.cone_options
    angles = options.mix if options.test == "mix" else ()
    return tuple(Lamp(as_vector(settings.scene.camera.light(*pair))) for pair in angles)


def trial_lighting(settings: Settings) -> Lighting:
    """That of the test image. A cone is about directions, so a sun that is down shines too."""
    own = tuple(replace(lamp, shines=True) for lamp in settings.lighting.lamps)
    return replace(settings.lighting, lamps=own + _held_lamps(settings))


def lamps_of(settings: Settings) -> Array:
    """(k, 3): the centres of the test image's lamps."""
    return trial_lighting(settings).directions


def lamplight(settings: Settings) -> ShownLighting:
    """Exposed so that the side that gets most light is about as bright as under one lamp."""
    lighting = trial_lighting(settings)
    lights = lighting.point_lights(settings.scene.compass)
    scale = 1 / (float((np.maximum(even_spread(100) @ lights.directions.T, 0) @ lights.weights).max()) or 1.0)
    environment = lighting.environment
    scaled = replace(
        lighting,
        lamps=tuple(replace(lamp, strength=scale * lamp.strength) for lamp in lighting.lamps),
        environment=environment and replace(environment, strength=scale * environment.strength),
        ambient=lighting.ambient * scale * float(lights.weights.sum()),
    )
    return ShownLighting(scaled, "The test image's lighting", hint="")


def strain_map(proof: Proof) -> SkyMap:
    """For a proof with a witness."""
    label = "How near to breaking the witness, estimated"
    return SkyMap(label, proof.strain_at, 0.0, smallest=least_strain(proof), colour_map=STRAIN_COLOURS)
