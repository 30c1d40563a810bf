"""Makes the manual's pictures from the real window.

xvfb-run -s "-screen 0 1920x1200x24" python docs/pictures/scripts/window.py
"""

from pathlib import Path

import numpy as np
from PIL import Image

from explorer.app.study.probe import point_in_image
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.gui.app import application, settle
from explorer.gui.kit.colour_maps import as_array
from explorer.gui.shell.main_window import MainWindow

FOLDER = Path(__file__).parents[1]


def opened(sample: str) -> MainWindow:
    window = MainWindow(Study(open_contents(sample)), remember=False)
    window.show()
    settle(window)
    return window


def picture(window: MainWindow) -> Image.Image:
    settle(window)
    return Image.fromarray(as_array(window.grab().toImage()))


def moving_light() -> None:
    """And then a point in the rabbit's shadow."""
    window = opened("rabbit")
    frames = []
    azimuth, elevation = window.controller.study.light_angles()
    for turn in np.linspace(0, 2 * np.pi, 24, endpoint=False):
        window.controller.study.aim(azimuth + 24 * np.sin(turn), elevation + 12 * (np.cos(turn) - 1))
        frames.append(picture(window))
    study = window.controller.study
    study.aim(azimuth, elevation)
    study.probe(point_in_image(study.mesh, study.scene.camera, 122, 150))
    picture(window).quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=4).save(FOLDER / "first_light.png")
    window.close()
    # One palette for all frames, so that only what moves is stored.
    palette = frames[0].quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=4)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(FOLDER / "window.gif", save_all=True, append_images=rest, duration=130, loop=0)


def tabs() -> None:
    window = opened("toy")
    window.controller.study.update(panel="bounds/curve", colouring="difference")
    picture(window).save(FOLDER / "bounds.png", optimize=True)
    window.close()
    window = opened("face1")
    window.controller.study.update(panel="cones/build")
    window.tabs.page("cones").build_and_verify()
    settle(window)
    window.tabs.page("cones").verify_page.trial.impostor.click()
    picture(window).save(FOLDER / "verify.png", optimize=True)
    study = window.controller.study
    study.take_as_saved(study.cone, study.results)  # Or closing would ask whether to save them.
    window.close()


if __name__ == "__main__":
    application()
    FOLDER.mkdir(exist_ok=True)
    moving_light()
    tabs()
