"""What a user has asked of a scene and its lighting, by options, by arguments or in a lesson's step."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from explorer.base.errors import InputError
from explorer.mesh.material_options import AS_DEFAULT, ChosenTexture, MaterialOptions
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import DEFAULT_FOV, Camera, Vector, as_vector
from explorer.scene.directions import upright_axes
from explorer.scene.lighting import GivenLight, LightFrame
from explorer.scene.lighting_options import LightingOptions
from explorer.scene.scene import FACTS, Scene
from explorer.scene.source import Orientation


@dataclass(frozen=True)
class SceneOptions:
    """Each that is None, or is not among the `facts`, leaves what the sample or the study has."""

    light: GivenLight | None = None
    frame: LightFrame | None = None
    ambient: float | None = None
    lighting: LightingOptions = field(default_factory=LightingOptions)
    """Applied after `light`, which is only a place for the selected lamp."""
    colour: bool | None = None
    exposure: float | None = None
    """In stops."""
    view: tuple[float, float] | None = None
    eye: Vector | None = None
    target: Vector | None = None
    fov: float | None = None
    size: tuple[int, int] | None = None
    orientation: Orientation | None = None
    no_repairs: bool = False
    no_cutouts: bool = False
    cutout_budget: int | None = None
    texture: tuple[str, ...] = ()
    """Pictures that stand in for textures, each as NAME=FILE, FILE or FOLDER."""
    hide: tuple[str, ...] = ()
    """Parts to leave out, beside those that are hidden already."""
    no_shadow: tuple[str, ...] = ()
    """Parts that are to cast no shadow, beside those that cast none already."""
    facts: Mapping[str, Any] = field(default_factory=dict)
    """Values for the fields of `Scene`, by name."""

    @staticmethod
    def of(light: GivenLight | None = None, **given: Any) -> SceneOptions:
        """With the scene's facts named like any other option."""
        given = {name: value for name, value in given.items() if value is not None}
        facts = {name: given.pop(name) for name in FACTS if name in given}
        return SceneOptions(light, facts=facts, **given)

    def with_facts(self, **facts: Any) -> SceneOptions:
        return replace(self, facts={**self.facts, **facts})

    def loading(self) -> tuple[Orientation, bool, MaterialOptions, str | None]:
        """What `load_mesh` and `open_mesh` take after the mesh."""
        return self.orientation or "auto", not self.no_repairs, self.materials(), self.facts.get("glass")

    def materials(self, before: MaterialOptions = AS_DEFAULT) -> MaterialOptions:
        if self.no_cutouts and self.cutout_budget:
            raise InputError("give --no-cutouts or --cutout-budget, not both")
        budget = before.cutout_budget if self.cutout_budget is None else self.cutout_budget
        materials = replace(before, cutout_budget=0 if self.no_cutouts else budget)
        return materials.with_textures(*map(ChosenTexture.parsed, self.texture))

    def applied_to(self, scene: Scene, camera: Camera) -> Scene:
        parts = {"hidden": scene.hidden + self.hide, "shadowless": scene.shadowless + self.no_shadow}
        return replace(scene, camera=camera, **{**parts, **self.facts})

    def camera(self, mesh: Mesh, size: tuple[int, int]) -> Camera:
        """Placed by `eye` and `target`, or else framing the mesh from `view`."""
        up = self.facts.get("up", "y")
        fov = self.fov or DEFAULT_FOV
        if self.eye is None:
            if self.target is not None:
                raise InputError("--target needs --eye")
            return Camera.framing(mesh.subject, self.view or (0.0, 0.0), up, fov, size)
        if self.view is not None:
            raise InputError("give --view or --eye, not both")
        target = self.target or as_vector(mesh.subject.centre)
        return Camera(self.eye, target, as_vector(upright_axes(up)[1]), fov, *size)
