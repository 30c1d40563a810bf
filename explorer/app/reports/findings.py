"""What a report states, and the commands that give the same figures."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from explorer.app.study.bias_lights import bias_lights
from explorer.app.study.command_line import arguments
from explorer.app.study.explanation import Explanation, explained
from explorer.app.study.probe import ProbeReading, read_lighting, read_point
from explorer.app.study.settings import Settings
from explorer.app.study.study import Study, StudyContents
from explorer.base.progress import Progress
from explorer.mesh.faults.fault import Fault
from explorer.mesh.faults.search import faults_of
from explorer.shadows.causes import cause_seen_from
from explorer.shadows.mapping.bias_curve import BiasCurve, bias_curve
from explorer.shadows.mapping.shadow_map import ShadowMap
from explorer.shadows.shadow import Shadow
from explorer.shadows.sky import visibility_at
from explorer.shadows.terminator import Terminator, terminator_of

PLOT_NAME = "bias.png"
# In radii: the command's point is this far in front of the probe, which picks the side of a two-sided face.
_IN_FRONT = 3e-5


@dataclass(frozen=True, eq=False)
class ShadowFindings:
    settings: Settings
    shadow: Shadow
    faults: tuple[Fault, ...]
    terminator: Terminator | None
    shadow_map: ShadowMap | None
    curve: BiasCurve | None
    reading: ProbeReading | None
    explanation: Explanation | None

    @staticmethod
    def of(contents: StudyContents, progress: Progress) -> ShadowFindings:
        settings = contents.settings
        if settings.path == "bookmarks":  # No command could find the best bias over those.
            settings = replace(settings, shadow_map=replace(settings.shadow_map, over_path=False))
        mesh = settings.scene.mesh
        shadow = Shadow.of(mesh, settings.lamp)
        mapped = None
        curve = None
        if settings.shows_shadow_map:
            mapped = ShadowMap(shadow, settings.shadow_map.options, settings.scene.up)
            mapped.errors(progress.part(0, 0.5))
            if lights := bias_lights(settings):
                curve = bias_curve(mesh, lights, settings.scene.up, mapped.options, progress.part(0.5, 1))
        reading = _reading(shadow, settings)
        why = explained(reading, settings, Study(contents).shown_view()) if reading else None
        terminator = terminator_of(shadow)
        return ShadowFindings(settings, shadow, faults_of(mesh), terminator, mapped, curve, reading, why)

    def commands(self, packed: StudyContents) -> dict[str, list[str]]:
        """The arguments of each, on the files of the `packed` study. There are none for a mesh of no file."""
        if packed.opened.source.argument is None:
            return {}
        study = Study(replace(packed, settings=replace(self.settings, scene=packed.settings.scene)))
        shadows = arguments(study, "shadows")
        if self.reading:
            position = self.reading.position + _IN_FRONT * self.shadow.mesh.radius * self.reading.normal
            shadows.append("--at=" + ",".join(map(repr, position.tolist())))
        if self.curve:
            shadows.append(f"--bias-plot={PLOT_NAME}")
        return {"shadows": shadows, "info": arguments(study, "info")}

    def figures(self) -> dict[str, dict[str, Any]]:
        """By the command that prints them, and under the keys of its JSON."""
        mesh = self.shadow.mesh
        info = {"triangles": len(mesh.faces), "area": mesh.area}
        return {
            "shadows": self._of_shadows(),
            "info": info | {"faults": [fault.as_json() for fault in self.faults]},
        }

    def _of_shadows(self) -> dict[str, Any]:
        shadow = self.shadow
        figures = {
            "light": shadow.light.tolist(),
            "gnomon_length": shadow.gnomon_length,
            **{f"{state}_area": area for state, area in shadow.areas._asdict().items()},
            "beyond_ground_area": shadow.beyond_ground,
            "parts": [part._asdict() for part in shadow.parts],
            "terminator": self.terminator.as_json() if self.terminator else None,
        }
        if self.reading:
            figures["at"] = [shadow.at_point(self.reading.point)._asdict()]
            figures["at_causes"] = [
                cause_seen_from(shadow, self.reading.point, self.settings.scene.camera.eye)
            ]
        if self.shadow_map:
            figures["shadow_map"] = self.shadow_map.figures() | _best(self.curve)
        return figures


def _best(curve: BiasCurve | None) -> dict[str, Any]:
    if curve is None:
        return {}
    best = {
        "bias": curve.best_bias,
        "false_shadow_area": float(curve.false_shadow_areas[curve.best_index]),
        "false_light_area": float(curve.false_light_areas[curve.best_index]),
        "lights": curve.light_count,
    }
    return {"best": best}


def _reading(shadow: Shadow, settings: Settings) -> ProbeReading | None:
    if (point := settings.probe) is None:
        return None
    reading = read_point(shadow, point, float(visibility_at(shadow.mesh, *point.arrays())[0]), None)
    if settings.has_one_plain_lamp:
        return reading
    whole = read_lighting(shadow.mesh, point, settings.lighting, settings.scene.compass)
    return replace(reading, whole=whole)
