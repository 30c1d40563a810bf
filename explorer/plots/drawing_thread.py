"""The one thread on which the window uses Matplotlib.

Matplotlib opens its font files anew for each thread that draws, and keeps them open. Each of our jobs has a
thread of its own, so they hand their drawing over to this one.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")

_THREAD = ThreadPoolExecutor(1, "matplotlib")


def on_drawing_thread(draw: Callable[[], Result]) -> Result:
    """Wait for `draw`, and raise what it raises."""
    return _THREAD.submit(draw).result()
