"""Everything that follows the light, computed together so that all panels show the same one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from explorer.app.study.probe import ProbeReading, read_point
from explorer.app.study.settings import Settings
from explorer.base.arrays import Array
from explorer.base.parallel import cores, together
from explorer.base.progress import Progress
from explorer.mesh.lattice import lattice_of
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera, Vector

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from explorer.rendering.renderer import Bounces, Renderer
    from explorer.shadows.shadow import Shadow

PARTS_PANEL = "inspect/parts"


@dataclass(frozen=True, eq=False)
class LitMesh:
    """The mesh under one light."""

    light: Vector
    shadow: Shadow
    image: Array | None
    """(H, W): ȳ[u], without ambient light. None while the camera is not ready."""


@dataclass(frozen=True, eq=False)
class Frame:
    mesh: Mesh
    settings: Settings
    renderer: Renderer | None
    main: LitMesh
    other: LitMesh | None
    """Under u′, while that is in use."""
    bounced: Array | None
    """At the nodes of `lattice_of(mesh)`: the irradiance that bounces bring from u and the ambient light."""
    reading: ProbeReading | None
    most_bounced: float = 0.0
    """While `bounced` is shown, its largest value with all bounces: one scale for any number of them."""


def prepare_renderer(mesh: Mesh, camera: Camera, bounces: Bounces, progress: Progress) -> Renderer:
    """A renderer with its slow first steps taken, so that no frame waits for them."""
    from explorer.rendering.renderer import Renderer

    renderer = Renderer(mesh, camera, bounces, progress.part(0, 0.2 if bounces else 1, "Aiming the camera"))
    if bounces:
        renderer.interreflection(progress.part(0.2, 0.8, "Finding which patches see each other"))
        _blend(renderer, progress.part(0.8, 1))
    renderer.image(camera.axes[2])
    return renderer


def compute_frame(mesh: Mesh, settings: Settings, renderer: Renderer | None, last: Frame | None) -> Frame:
    """Whatever has not changed since the `last` frame is taken from it."""
    last = last if last is not None and last.mesh is mesh else None
    main = _lighting(mesh, settings.light, settings.shines, renderer, last)
    other = _lighting(mesh, settings.other, True, renderer, last) if settings.compares else None
    bounced = None
    arriving = None
    most = 0.0
    if renderer is not None and renderer.bounces:
        light = renderer.interreflection()
        emitted = (
            light.direct(np.array(settings.light)) * main.shadow.shines + settings.ambient * light.ambient()
        )
        arriving = light.irradiance(emitted, renderer.bounces)
        blend = _blend(renderer, Progress())
        bounced = blend @ arriving
        more = settings.colouring == "bounced" and renderer.bounces != "all" and light.converges
        most = float((blend @ light.irradiance(emitted, "all") if more else bounced).max())
    if settings.panel == PARTS_PANEL:
        _ = main.shadow.part_areas  # So that their list does not wait.
    reading = _reading(main.shadow, settings, renderer, arriving, last) if settings.probe else None
    return Frame(mesh, settings, renderer, main, other, bounced, reading, most)


def _lighting(
    mesh: Mesh, light: Vector, shines: bool, renderer: Renderer | None, last: Frame | None
) -> LitMesh:
    from explorer.shadows.shadow import Shadow

    olds = (last.main, last.other) if last else ()
    known = next((old for old in olds if old and (old.light, old.shadow.shines) == (light, shines)), None)
    if known and last and last.renderer is renderer:
        return known

    def whole_shadow() -> Shadow:
        shadow = known.shadow if known else Shadow(mesh, light, shines, cores())
        _ = shadow.gnomon, shadow.boundary, shadow.gnomon_length, shadow.areas  # So that no view waits.
        return shadow

    shadow, image = together(
        whole_shadow, lambda: None if renderer is None else renderer.image(light) * shines
    )
    return LitMesh(light, shadow, image)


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
    if renderer is None or arriving is None:
        return read_point(shadow, point, visibility, None)
    blend = renderer.interreflection().patches.blend(mesh, *point.arrays())
    return read_point(shadow, point, visibility, float((blend @ arriving)[0]))
