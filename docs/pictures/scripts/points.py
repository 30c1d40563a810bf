"""Makes points.png: the example's point pairs in the Photograph tab.

xvfb-run -s "-screen 0 1920x1200x24" python docs/pictures/scripts/points.py
"""

from pathlib import Path

from PIL import Image

from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.base.bundled import RESOURCES
from explorer.gui.app import application, settle
from explorer.gui.kit.colour_maps import as_array
from explorer.gui.shell.main_window import MainWindow

EXAMPLES = RESOURCES / "examples"

if __name__ == "__main__":
    application()
    window = MainWindow(Study(open_contents("rabbit")), remember=False)
    window.resize(1366, 768)
    window.show()
    tab = window.tabs.page("photograph")
    tab.take(EXAMPLES / "desk.jpg", None)
    settle(window)
    tab.photo_controller.points.load(EXAMPLES / "desk-points.csv")
    tab.placing.choose("points")
    settle(window)
    overlay = tab.placing.overlay
    overlay.zoom(overlay.on_screen(tab.photo_controller.handle.middle), 2)
    picture = Image.fromarray(as_array(tab.cards["plot"].grab().toImage()))
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3).save(
        Path(__file__).parents[1] / "points.png", optimize=True
    )
    window.close()
