"""A step of a drag with a shadow map of 2048×2048, against the same drag without it."""

from dataclasses import replace

from benchmarks.row import Row, main
from benchmarks.window import drag_seconds, settled_window
from explorer.app.study.shadow_map_settings import SHADOW_MAP_PAGE, ShadowMapSettings
from explorer.gui.app import settle
from explorer.mesh.mesh import Mesh

_ROUNDS = 3


def rows(mesh: Mesh) -> list[Row]:
    """The drags take turns, with the drawer open in all, so that the viewport keeps its size."""
    window = settled_window(mesh)
    study = window.controller.study
    window.controller.visit(SHADOW_MAP_PAGE)
    plain = ShadowMapSettings(2048, slope_bias=1.0)
    shown: dict[str, object] = {"panel": SHADOW_MAP_PAGE, "colouring": "shadow_map_errors"}
    cases: dict[str, dict[str, object]] = {
        "": {"panel": "inspect", "colouring": "shading"},
        "Dragging with a shadow map of 2048²": shown | {"shadow_map": plain},
        "The same with PCF 3×3": shown | {"shadow_map": replace(plain, pcf=3, slope_bias=3.0)},
    }
    times: dict[str, list[float]] = {name: [] for name in cases}
    for _ in range(_ROUNDS):
        for name, changes in cases.items():
            study.update(**changes)
            settle(window)
            times[name].append(drag_seconds(window))
    window.close()
    without = min(times.pop(""))
    return [Row(name, "the drag without it", min(own), without, 0.5) for name, own in times.items()]


if __name__ == "__main__":
    main(rows)
