"""Makes the pictures of the tutorial on shadow maps.

xvfb-run -s "-screen 0 1920x1200x24" python docs/pictures/scripts/shadow_map.py
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from explorer.app.study.shadow_map_settings import SHADOW_MAP_PAGE, ShadowMapSettings
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.base.arrays import Array
from explorer.gui.app import application, settle
from explorer.gui.kit.colour_maps import as_array
from explorer.gui.shell.main_window import MainWindow
from explorer.mesh.points import SurfacePoint
from explorer.shadows.mapping.sampled_errors import area_samples
from explorer.shadows.mapping.shadow_map import ShadowMap
from explorer.shadows.shadow import CAST

FOLDER = Path(__file__).parent.parent
COARSE = ShadowMapSettings(256)


def save(pixels: Array, name: str) -> None:
    Image.fromarray(pixels).quantize(255, Image.Quantize.MAXCOVERAGE, 4).save(FOLDER / name, optimize=True)


def leak_on_the_base(mapped: ShadowMap) -> SurfacePoint:
    """Of those that the bias lights, the nearest to the front."""
    mesh = mapped.shadow.mesh
    faces, weights, points, _ = area_samples(mesh, 4000)
    is_level = (mesh.normals[faces, 1] > 0.99) & (mapped.shadow.states(faces, weights) == CAST)
    chosen = sorted(np.flatnonzero(is_level), key=lambda index: -points[index, 2])
    candidates = (SurfacePoint(int(faces[index]), tuple(weights[index].tolist())) for index in chosen)
    return next(point for point in candidates if mapped.at_point(point).cause == "bias")


def main() -> None:
    window = MainWindow(Study(open_contents("rabbit")), remember=False)
    window.show()
    controller = window.controller
    study = controller.study
    controller.visit(SHADOW_MAP_PAGE)
    study.update(layers=frozenset({"boundary"}))
    pictures = []

    def keep(colouring: str, shadow_map: ShadowMapSettings) -> ShadowMap:
        study.update(colouring=colouring, shadow_map=shadow_map)
        settle(window)
        picture = window.viewport.pictures.picture((720, 520), "screen", legend=False)
        pictures.append(as_array(picture)[:, 130:-130])
        assert controller.frame and controller.frame.shadow_map
        return controller.frame.shadow_map.map

    keep("shadow_map", COARSE)
    study.probe(leak_on_the_base(keep("shadow_map_errors", replace(COARSE, bias=0.3))))
    settle(window)
    save(as_array(window.grab().toImage()), "shadow_map_page.png")
    study.probe(None)
    sloped = replace(COARSE, slope_bias=1.0)
    assert controller.frame
    best = ShadowMap(controller.frame.main.shadow, sloped.options).bias_curve().best_bias
    keep("shadow_map_errors", replace(sloped, bias=best))
    save(np.hstack(pictures), "shadow_map_biases.png")
    study.mark_saved(study.contents())  # Or closing would ask whether to save.
    window.close()


if __name__ == "__main__":
    application()
    main()
