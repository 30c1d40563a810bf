"""Everything that follows the light, computed together so that all panels show the same one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from explorer.app.study.lighting_images import ImageRequest, LightingImages, Preparation, lighting_images
from explorer.app.study.probe import ProbeReading, read_lighting, read_point
from explorer.app.study.settings import Settings
from explorer.app.study.shadow_map_frame import ShadowMapFrame, depth_map_for, shadow_map_frame
from explorer.app.study.shadow_map_settings import SHADOW_MAP_COLOURINGS
from explorer.app.study.surface_bounces import arriving_light
from explorer.app.study.surface_light import SurfaceLight, surface_light
from explorer.base.arrays import Array
from explorer.base.parallel import cores, together
from explorer.base.progress import Progress
from explorer.mesh.lattice import lattice_of
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Vector
from explorer.scene.lighting import Lamp, Lighting
from explorer.scene.scene import Scene

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from explorer.rendering.renderer import Renderer
    from explorer.shadows.shadow import Shadow

Demand = Literal["pair", "parts", "light_count_error", "shadow_map"]
"""A view can ask for the bounds' two lights, the parts' areas, a map's lights' error, or a shadow map."""


@dataclass(frozen=True, eq=False)
class LitMesh:
    """The mesh under one white point light of strength 1."""

    lamp: Lamp
    shadow: Shadow
    image: Array | None
    """(H, W): ȳ[u], without ambient light. None unless two lights are compared and the camera is ready."""

    @property
    def light(self) -> Vector:
        return self.lamp.direction


@dataclass(frozen=True, eq=False)
class Frame:
    mesh: Mesh
    settings: Settings
    renderer: Renderer | None
    main: LitMesh
    """Under u, the centre of the selected lamp."""
    pair: tuple[LitMesh, LitMesh] | None
    """Under u and u′, while they are compared. The bounds are about directions, so these always shine."""
    bounced: Array | None
    """At the nodes of `lattice_of(mesh)`: the grey irradiance that bounces bring, while it is needed."""
    reading: ProbeReading | None
    surface_light: SurfaceLight
    """The whole lighting, for the viewport."""
    images: LightingImages | None
    """None while the camera, or a slow first step for this kind of lighting, is not ready."""
    shaded_bounces: Array | None
    """(nodes, 3) or grey: the bounced irradiance that the viewport shades with."""
    most_bounced: float = 0.0
    """While `bounced` is shown, its largest value with all bounces: one scale for any number of them."""
    shadow_map: ShadowMapFrame | None = None
    """Of u, while it is shown."""

    def is_lit_like(self, settings: Settings) -> bool:
        own = self.settings
        same = (own.lighting, own.light, own.other) == (settings.lighting, settings.light, settings.other)
        return same and own.shadow_map == settings.shadow_map

    @property
    def other(self) -> LitMesh | None:
        """Under u′."""
        return self.pair[1] if self.pair else None

    @property
    def coloured(self) -> LitMesh:
        """The light by which the surface is coloured."""
        return self.pair[0] if self.pair and self.settings.colouring == "difference" else self.main


def prepare_renderer(scene: Scene, progress: Progress) -> Renderer:
    """A renderer with its slow first steps taken, so that no frame waits for them."""
    from explorer.rendering.shared import shared_renderer

    renderer = shared_renderer(scene, progress.part(0, 0.2 if scene.bounces else 1, "Aiming the camera"))
    if scene.bounces:
        renderer.interreflection(progress.part(0.2, 0.8, "Finding which patches see each other"))
        _blend(renderer, progress.part(0.8, 1))
    renderer.image(scene.camera.axes[2])
    return renderer


def compute_frame(
    settings: Settings,
    renderer: Renderer | None,
    demands: frozenset[Demand],
    prepared: frozenset[Preparation],
    last: Frame | None,
) -> Frame:
    """Whatever has not changed since the `last` frame is taken from it."""
    mesh = settings.scene.mesh
    last = last if last is not None and last.mesh is mesh else None
    compared = renderer if "pair" in demands else None
    centre = Lamp(settings.light, shines=settings.lamp.shines)
    wants_map = "shadow_map" in demands or settings.colouring in SHADOW_MAP_COLOURINGS
    last_map = last.shadow_map if last else None
    main, images, depth_map = together(
        lambda: _lit_mesh(mesh, centre, compared, last),
        lambda: _images(settings, renderer, prepared, last),
        lambda: depth_map_for(settings, last_map) if wants_map else None,
    )
    mapped = shadow_map_frame(settings, main.shadow, depth_map, last_map) if depth_map else None
    pair = None
    if "pair" in demands:
        first = main if main.shadow.shines else _lit_mesh(mesh, Lamp(settings.light), renderer, last)
        pair = first, _lit_mesh(mesh, Lamp(settings.other), renderer, last)
    bounced = None
    arriving = None
    most = 0.0
    needs_bounced = settings.probe or settings.colouring == "bounced" or settings.has_one_plain_lamp
    if renderer is not None and renderer.bounces and needs_bounced:
        light = renderer.interreflection()
        emitted = renderer.emitted(settings.lighting, quick=True)
        arriving = light.irradiance(emitted, renderer.bounces)
        blend = _blend(renderer, Progress())
        bounced = blend @ arriving
        more = settings.colouring == "bounced" and renderer.bounces != "all" and light.converges
        most = float((blend @ light.irradiance(emitted, "all") if more else bounced).max())
    if "parts" in demands:
        _ = main.shadow.part_areas  # So that their list does not wait.
    reading = _reading(main.shadow, settings, renderer, arriving, last) if settings.probe else None
    last_light = last.surface_light if last else None
    surface = surface_light(mesh, settings.lighting, settings.scene.compass, main.shadow, last_light)
    shaded = None
    if renderer is not None and renderer.bounces and not settings.lighting.unshadowed:
        shaded = bounced
        if settings.in_colour or not settings.has_one_plain_lamp or settings.lighting.is_approximated:
            shaded = _blend(renderer, Progress()) @ arriving_light(renderer, surface, settings.in_colour)
    return Frame(
        mesh, settings, renderer, main, pair, bounced, reading, surface, images, shaded, most, mapped
    )


def _images(
    settings: Settings, renderer: Renderer | None, prepared: frozenset[Preparation], last: Frame | None
) -> LightingImages | None:
    request = ImageRequest.of(settings).within(prepared)
    if renderer is None or request is None:
        return None
    if last and last.renderer is renderer and last.images and last.images.request == request:
        return last.images
    return lighting_images(renderer, request, Progress(), quick=True)


def _lit_mesh(mesh: Mesh, lamp: Lamp, renderer: Renderer | None, last: Frame | None) -> LitMesh:
    from explorer.shadows.shadow import Shadow

    olds = (last.main, *(last.pair or ())) if last else ()
    known = next((old for old in olds if old.lamp == lamp), None)
    if known and last and (last.renderer is renderer if known.image is not None else renderer is None):
        return known

    def whole_shadow() -> Shadow:
        shadow = known.shadow if known else Shadow.of(mesh, lamp, cores())
        _ = shadow.gnomon, shadow.boundary, shadow.gnomon_length, shadow.areas  # So that no view waits.
        return shadow

    if renderer is None:
        return LitMesh(lamp, whole_shadow(), None)
    shadow, image = together(whole_shadow, lambda: renderer.render(Lighting((lamp,))))
    return LitMesh(lamp, shadow, image)


def _blend(renderer: Renderer, progress: Progress) -> csr_array:
    """From the patches to the lattice's nodes."""
    mesh = renderer.mesh
    patches = renderer.interreflection().patches
    lattice = lattice_of(mesh)
    return mesh.cache.get(
        "patch blend", lambda: patches.blend(mesh, lattice.faces, lattice.weights, progress)
    )


def _reading(
    shadow: Shadow, settings: Settings, renderer: Renderer | None, arriving: Array | None, last: Frame | None
) -> ProbeReading:
    from explorer.shadows.sky import visibility_at

    mesh = shadow.mesh
    point = settings.probe
    assert point is not None
    if last and last.reading and last.reading.point == point:
        visibility = last.reading.visibility
    else:
        visibility = float(visibility_at(mesh, *point.arrays())[0])
    bounced = None
    if renderer is not None and arriving is not None:
        bounced = float((renderer.interreflection().patches.blend(mesh, *point.arrays()) @ arriving)[0])
    reading = read_point(shadow, point, visibility, bounced)
    if settings.has_one_plain_lamp:
        return reading
    return replace(reading, whole=read_lighting(mesh, point, settings.lighting, settings.scene.compass))
