"""A verdict as it is shown: its words, its lights on the sphere, and its lighting in the viewport."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from explorer.app.controller.controller import Controller
from explorer.app.study.settings import Settings
from explorer.app.study.shown_lighting import ShownLighting
from explorer.app.study.sky_maps import SkyMap, SphereLayer
from explorer.base.arrays import Array, even_spread
from explorer.cones.interval import FINEST_PRECISION
from explorer.plots.witness import STRAIN_COLOURS, least_strain, shows_witness
from explorer.scene.lighting import Lighting

if TYPE_CHECKING:
    from explorer.cones.proof.proof import Proof
    from explorer.verification.verdict import Verdict

_BRIGHTEST = 0.8
"""Of white."""
# It keeps the colour bar's room, or the sphere would change its size under the mouse.
_AWAITED = SkyMap(
    "The witness follows when the light rests",
    lambda lights: np.full(len(lights), np.nan),
    0.0,
    smallest=-0.1,
    colour_map=STRAIN_COLOURS,
)
_BY_ZONE = {
    "must accept": "Within τ of the stored cone. This verdict is not proven.",
    "buffer": "In the buffer of Lemma 2.3, where an impostor can lie too.",
    "must reject": "Beyond (1+η)τ from the stored cone. This verdict is not proven.",
}


class VerdictOverlay:
    """What a verdict puts in other panels: the witness's map on the sphere, a lighting in the viewport."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._displays = controller.displays
        self._verdict: Verdict | None = None
        self._mapped: Proof | SkyMap | None = None
        self._found: ShownLighting | None = None
        self._lamps: ShownLighting | None = None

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
            self._found = lighting_of(self._verdict)
            self._displays.light_with(self._found)
        else:
            self._put_out(self._found)
            self._light_lamps()

    def put_away(self) -> None:
        self._map(None)
        self._put_out(self._found)
        self._put_out(self._lamps)

    def _map(self, shown: Proof | SkyMap | None) -> None:
        if shown is not self._mapped:
            self._mapped = shown
            sky_map = shown if shown is None or isinstance(shown, SkyMap) else strain_map(shown)
            self._displays.show_on_sphere("witness", SphereLayer(sky_map=sky_map) if sky_map else None)

    def _light_lamps(self) -> None:
        """A mix of lights shines in the viewport too, whenever u rests."""
        settings = self._controller.study.settings
        old = self._lamps
        lamps = lamplight(settings)
        if len(lamps.lighting.lamps) < 2 or settings.colouring != "shading":
            self._put_out(old)
        elif not (self._controller.moving or self.lit_as_found):
            same = old is not None and old.lighting == lamps.lighting
            self._lamps = old if same else lamps
            self._displays.light_with(self._lamps)

    def _put_out(self, shown_lighting: ShownLighting | None) -> None:
        if shown_lighting is not None and self._displays.shown_lighting is shown_lighting:
            self._displays.light_with(None)


def reason_for(verdict: Verdict) -> str:
    if not verdict.proven:
        return _BY_ZONE[verdict.zone]
    tau = f"{verdict.detector.tau:.3g}°"
    count = len(lights_of(verdict)[0])
    lighting = f"{count} light{'s' * (count != 1)} and ambient light" if count else "ambient light"
    if verdict.proof is None:
        lighting = "some lighting"
    return {
        "accept": f"Proven: {lighting} can reproduce it within {tau}.",
        "reject": f"Proven: no lighting whatever comes within {tau}.",
        "undecided": f"τ = {tau} lies between the bounds, though they were refined.",
    }[verdict.verdict]


def is_too_wide(proof: Proof, precision: float) -> bool:
    return proof.high - proof.low > (FINEST_PRECISION if proof.verdict == "undecided" else precision)


def lights_of(verdict: Verdict) -> tuple[Array, Array]:
    """Those that explain the image, and their shares: the proof's, or else the stored ones."""
    return (verdict.proof.lights, verdict.proof.shares) if verdict.proof else verdict.lights


def lighting_of(verdict: Verdict) -> ShownLighting:
    """For a mesh's cone. An image's scale is arbitrary, so it is exposed for its brightest pixel."""
    cone = verdict.cone
    proof = verdict.proof
    count = len(verdict.cone.lights)
    if proof is not None:
        lights = proof.lights
        weights = proof.weights
        sky = proof.ambient_weight
    else:
        lights = cone.lights
        weights = verdict.weights[:count]
        sky = float(verdict.weights[count:].sum())
    peak = float((proof or verdict).nearest.max())
    scale = _BRIGHTEST * cone.camera.white / peak if cone.camera and peak > 0 else 1.0
    return ShownLighting(
        Lighting.of(lights, scale * weights, scale * (cone.ambient * float(weights.sum()) + sky))
    )


def lamps_of(settings: Settings) -> Array:
    """(k, 3): the lights of the test image, u first. They are equally strong."""
    options = settings.cone_options
    held = [settings.scene.camera.light(*angles) for angles in options.mix] if options.test == "mix" else []
    return np.array([settings.light, *held])


def lamplight(settings: Settings) -> ShownLighting:
    """Exposed so that the side that gets most light is about as bright as under one lamp."""
    lamps = lamps_of(settings)
    weight = 1 / float(np.maximum(even_spread(100) @ lamps.T, 0).sum(axis=1).max())
    sky = settings.lighting.ambient * weight * len(lamps)
    return ShownLighting(Lighting.of(lamps, weight, sky), "The test image's lighting", hint="")


def strain_map(proof: Proof) -> SkyMap:
    """For a proof with a witness."""
    label = "How near to breaking the witness, estimated"
    return SkyMap(label, proof.strain_at, 0.0, smallest=least_strain(proof), colour_map=STRAIN_COLOURS)
