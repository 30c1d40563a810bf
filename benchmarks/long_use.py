"""Do memory and open files level off in long use? `python -m benchmarks.long_use [ACTIONS]`, on a display.

A random user works the real window. The peer is the first half of the same run: a leak shows as a second half
that needs more than the first.
"""

import sys
from statistics import median
from typing import NamedTuple

import psutil

from explorer.app.controller.memory import MemoryTrimmer
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.gui.app import application
from explorer.gui.kit import dialogs
from explorer.gui.shell.main_window import MainWindow
from explorer.scene.options import SceneOptions
from tests.support.random_use import RandomUser

_ROUNDS = 8
_MOST_GROWTH = 1.15


class Usage(NamedTuple):
    megabytes: float
    files: int


def usages(actions: int) -> list[Usage]:
    """The median of each round, since a single moment may fall within a large job."""
    from PySide6.QtCore import QEventLoop, QTimer

    application()
    for name in ("file_to_open", "folder_to_open", "file_to_save", "ask_size"):
        setattr(dialogs, name, lambda *_: None)
    dialogs.ask = lambda _, text, *answers: answers[-1]
    window = MainWindow(Study(open_contents("toy", SceneOptions(size=(80, 80)))), remember=False)
    MemoryTrimmer(window.controller)
    window.show()
    user = RandomUser(window, 1, ["toy", "nut", "ant", "vase"])
    process = psutil.Process()
    rounds = []
    pause = QEventLoop()
    for _ in range(_ROUNDS):
        sizes = []
        for _ in range(actions // _ROUNDS):
            user.act()
            QTimer.singleShot(20, pause.quit)
            pause.exec()
            sizes.append(process.memory_info().rss / 1e6)
        rounds.append(Usage(median(sizes), process.num_fds()))
        done = len(rounds) * len(sizes)
        print(f"{done:6,} actions: {rounds[-1].megabytes:6.0f} MB, {rounds[-1].files} open files")
    window.controller.jobs.close(10)
    return rounds


def main() -> None:
    rounds = usages(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
    half = _ROUNDS // 2
    for name, values in zip(("Memory", "Open files"), zip(*rounds, strict=True), strict=True):
        growth = max(values[half:]) / max(values[:half])
        print(f"{name}: the second half needs {growth:.2f} times the first; the target is {_MOST_GROWTH}.")


if __name__ == "__main__":
    main()
