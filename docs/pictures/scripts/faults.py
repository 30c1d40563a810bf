"""Makes faults.png from the real window, on a coarse ball with a flipped patch and a hole.

xvfb-run -s "-screen 0 1920x1200x24" python docs/pictures/scripts/faults.py
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import trimesh
from PIL import Image

from explorer.app.study.fault_settings import FAULTS_PAGE, FaultSettings
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.gui.app import application, settle
from explorer.gui.kit.colour_maps import as_array
from explorer.gui.shell.main_window import MainWindow
from explorer.scene.options import SceneOptions


def write_ball(path: Path) -> None:
    ball = trimesh.creation.icosphere(1)
    faces = ball.faces.copy()
    flipped = np.linalg.norm(ball.triangles_center - (0.55, 0.3, 0.7), axis=1) < 0.4
    faces[flipped] = faces[flipped, ::-1]
    faces = faces[np.linalg.norm(ball.triangles_center - (0.3, -0.6, 0.7), axis=1) > 0.2]
    lines = [f"{word} {x} {y} {z}" for word in ("v", "vn") for x, y, z in ball.vertices]
    lines += [f"f {a}//{a} {b}//{b} {c}//{c}" for a, b, c in faces + 1]
    path.write_text("\n".join([*lines, ""]))


if __name__ == "__main__":
    application()
    with TemporaryDirectory() as folder:
        write_ball(path := Path(folder, "ball.obj"))
        options = SceneOptions.of((68, 28), view=(0, 15), up="y", ground=True)
        window = MainWindow(Study(open_contents(path, options)), remember=False)
        window.resize(1366, 768)
        window.show()
        window.controller.visit(FAULTS_PAGE)
        window.controller.study.update(faults=FaultSettings("flipped", terminator=True), layers=frozenset())
        settle(window)
        picture = Image.fromarray(as_array(window.grab().toImage()))
        picture.save(Path(__file__).parents[1] / "faults.png", optimize=True)
        window.close()
