"""From a mesh to a cone, and to what is known of its accuracy."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone
from explorer.cones.epsilon import Estimate, measure_epsilon
from explorer.cones.interval import obstacle_to_delta
from explorer.cones.subject import ConeRenderer, LightChoice

if TYPE_CHECKING:
    from explorer.cones.adaptive import Growth
    from explorer.cones.proof.delta import CertifiedCone
    from explorer.cones.proven import LemmaBound
    from explorer.scene.scene import Bounces

DEFAULT_LIGHTS = 648


@dataclass(frozen=True, eq=False)
class Build:
    cone: Cone
    estimate: Estimate | None = None
    bound: LemmaBound | None = None
    """None if it was not measured, and at α = 0, where it is infinite."""
    growth: Growth | None = None
    """For `compare_with_even`."""
    certified: CertifiedCone | None = None


def build_cone(
    subject: ConeRenderer,
    lights: LightChoice = DEFAULT_LIGHTS,
    measure: bool = True,
    progress: Progress = SILENT,
    bound: bool = True,
) -> Build:
    """Previews a `Build` as soon as there is a cone, and again whenever the estimate of ε has moved on."""
    end = 0.65 if bound else 1.0
    cone = subject.cone(lights, progress.part(0, 0.23 * end if measure else 1, "Rendering the lights"))
    if not measure:
        return Build(cone)
    progress.preview(Build(cone))
    measuring = progress.part(0.23 * end, end, on_preview=lambda found: progress.preview(Build(cone, found)))
    estimate = measure_epsilon(subject, cone, measuring)
    build = Build(replace(cone, epsilon=estimate.epsilon), estimate)
    return _with_bound(subject, build, progress, end) if bound else build


def build_to_epsilon(
    subject: ConeRenderer,
    epsilon: float,
    lights: LightChoice | None = None,
    most: int | None = None,
    progress: Progress = SILENT,
    bound: bool = True,
) -> Build:
    """Add to `lights`, or to a few, until ε is under `epsilon` or there are `most`. Previews each `Build`."""
    from explorer.cones.adaptive import MOST_LIGHTS, grow_cone

    end = 0.85 if bound else 1.0
    growing = progress.part(0, end, on_preview=lambda cone: progress.preview(Build(cone)))
    growth = grow_cone(subject, epsilon, lights, most or MOST_LIGHTS, growing)
    build = Build(growth.cone, growth.estimate, growth=growth)
    return _with_bound(subject, build, progress, end) if bound else build


def check_certifiable(ambient: float, bounces: Bounces, delta: float | None = None) -> None:
    if obstacle := obstacle_to_delta(ambient, bounces):
        raise InputError(f"the error δ cannot be certified: {obstacle}")
    if delta is not None and not 0 < delta < 1:
        raise InputError(f"delta must be between 0 and 1, not {delta}")


def build_certified(
    subject: ConeRenderer,
    delta: float | None = None,
    lights: LightChoice | None = None,
    most: int | None = None,
    progress: Progress = SILENT,
    bound: bool = True,
) -> Build:
    """Prove δ for `lights`, or add to them until δ ≤ `delta` or there are `most`. Previews each `Cover`."""
    from explorer.cones.adaptive import MOST_LIGHTS
    from explorer.cones.proof.delta import certify
    from explorer.cones.proof.full_cone import FullCone

    renderer = subject.renderer
    end = 0.85 if bound else 1.0
    check_certifiable(subject.ambient, renderer.bounces, delta)
    start = None if lights is None and delta else subject.lights(DEFAULT_LIGHTS if lights is None else lights)
    full = FullCone(renderer.scene, subject.ambient, progress=progress.part(0, 0.55 * end))
    proving = progress.part(0.55 * end, end, on_preview=progress.on_preview)
    certified = certify(full, start, delta, most or MOST_LIGHTS, proving)
    build = Build(certified.cone, certified=certified)
    return _with_bound(subject, build, progress.part(0, 1), end) if bound else build


def _with_bound(subject: ConeRenderer, build: Build, progress: Progress, start: float) -> Build:
    from explorer.cones.proven import lemma_bound

    if subject.renderer.mesh.shadowless is not None:  # The theorems say nothing of it.
        return build
    progress.preview(build)
    return replace(
        build, bound=lemma_bound(subject, build.cone, progress.part(start, 1, "Measuring the constants"))
    )
