"""How long a class waits for each step of a prepared lesson: `python -m benchmarks.lessons [NUMBER]...`

One process prepares the lessons, starting from an empty cache. Then a new one presents each lesson. A step's
wait runs from the key until its picture, its plot and every claim's value are there. The lecturer opens the
window, lets it come to rest, and then picks the lesson, so the program's start is timed apart from the first
step. The lecturer speaks for `--pause` seconds at each step.
"""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEventLoop, QTimer

from benchmarks.row import Row, print_rows
from benchmarks.window import settled_window
from explorer.app.lessons.lesson import Lesson, bundled_lessons
from explorer.app.study.start import FIRST_SAMPLE
from explorer.gui.app import settle
from explorer.gui.kit.chart_view import ChartView
from explorer.gui.lessons.readings import reading
from explorer.gui.shell.main_window import MainWindow
from explorer.gui.shell.preloading import Preloader
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh

_PAUSE = 20.0
_LONGEST_WAIT = 1.0


def rows(_: Mesh | None = None, numbers: Sequence[int] = (), pause: float = _PAUSE) -> list[Row]:
    numbers = numbers or range(1, len(bundled_lessons()) + 1)
    found = []
    for number, preparing in zip(numbers, _in_new_process("--prepare", *numbers), strict=True):
        started = time.time()
        picked, waits, work = _in_new_process("--present", "--pause", pause, number)
        note = (
            f"steps: {_listed(waits)} s, with {_listed(work)} s of CPU; "
            f"program at rest in {picked - started:.1f} s; prepared in {preparing:.0f} s"
        )
        found.append(Row(f"Lesson {number}, slowest step", "one second", max(waits), _LONGEST_WAIT, 1, note))
    return found


def _listed(seconds: list[float]) -> str:
    return ", ".join(f"{one:.2f}" for one in seconds)


def _in_new_process(*arguments: object) -> Any:
    command = [sys.executable, "-m", "benchmarks.lessons", *map(str, arguments)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def seconds_until(condition: Callable[[], bool], most: float = float("inf")) -> float:
    start = time.perf_counter()
    loop = QEventLoop()
    timer = QTimer(interval=10)
    timer.timeout.connect(lambda: loop.quit() if condition() or time.perf_counter() - start > most else None)
    timer.start()
    loop.exec()
    return time.perf_counter() - start


def prepare(window: MainWindow, lesson: Lesson) -> float:
    window.guide.looks_ahead = False  # It would run on into the next lesson.
    window.guide.start(lesson)
    settle(window)
    window.guide.prepare()
    return seconds_until(lambda: window.guide.preparation.lesson is None)


def wait_for_step(window: MainWindow, lesson: Lesson, index: int) -> float:
    controller = window.controller
    step = lesson.steps[index]

    def is_shown() -> bool:
        frame = controller.frame
        if not (window.guide.place and window.guide.place.step is step and frame and controller.images):
            return False
        charts = [one for one in window.stage.findChildren(ChartView) if one.isVisible()]
        return (
            frame.is_lit_like(controller.study.settings)
            and all(one.chart and one.figure and not one.faded for one in charts)
            and all(reading(controller, window.tabs, name) is not None for name in step.claims)
        )

    window.guide.start(lesson, index)
    return seconds_until(is_shown)


def present(window: MainWindow, lesson: Lesson, pause: float) -> tuple[float, list[float], list[float]]:
    """The time of day at which the lesson is picked, each step's wait, and the CPU time spent in it."""
    Preloader(window.controller, delay=0)
    window.present(True)
    settle(window)
    picked = time.time()
    waits = []
    work = []
    for index in range(len(lesson.steps)):
        before = time.process_time()
        waits.append(wait_for_step(window, lesson, index))
        work.append(time.process_time() - before)
        if index == len(lesson.steps) - 1:
            break
        # Once nothing is being computed, the rest of the pause would change nothing.
        seconds_until(lambda: window.controller.settled and window.guide.preparation.idle, pause)
    return picked, waits, work


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.lessons", description=__doc__)
    parser.add_argument("numbers", nargs="*", type=int, help="of the lessons; by default all")
    parser.add_argument("--pause", type=float, default=_PAUSE, help="seconds between steps")
    for name in ("--prepare", "--present"):
        parser.add_argument(name, action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if not (options.prepare or options.present):
        print_rows(rows(None, options.numbers, options.pause))
        return
    window = settled_window(load(FIRST_SAMPLE))
    lessons = [bundled_lessons()[number - 1] for number in options.numbers]
    if options.prepare:
        print(json.dumps([prepare(window, lesson) for lesson in lessons]))
    else:
        print(json.dumps(present(window, lessons[0], options.pause)))
    window.close()


if __name__ == "__main__":
    main()
