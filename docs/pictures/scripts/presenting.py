"""Makes presenting.png: a lesson's step in presenter mode.

xvfb-run -s "-screen 0 1366x768x24" python docs/pictures/scripts/presenting.py
"""

from pathlib import Path

from PIL import Image

from explorer.app.lessons.lesson import find_lesson
from explorer.app.study.study import Study
from explorer.gui.app import application, settle
from explorer.gui.kit.colour_maps import as_array
from explorer.gui.shell.main_window import MainWindow

if __name__ == "__main__":
    application()
    lesson, index = find_lesson("6:4")
    window = MainWindow(Study(lesson.contents(index)), remember=False)
    window.show()
    window.present(True)
    window.guide.looks_ahead = False
    window.guide.start(lesson, index)
    settle(window)
    picture = Image.fromarray(as_array(window.grab().toImage()))
    picture.save(Path(__file__).parents[1] / "presenting.png", optimize=True)
    window.close()
