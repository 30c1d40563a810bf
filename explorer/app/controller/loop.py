"""All that the model needs of a front end's event loop."""

from collections.abc import Callable
from typing import Protocol


class Timer(Protocol):
    def start(self) -> None:
        """Or start again."""

    @property
    def running(self) -> bool: ...


class Loop(Protocol):
    def post(self, call: Callable[[], None]) -> None:
        """From any thread: make the call on the loop's own, once that is free."""

    def timer(self, seconds: float, call: Callable[[], None]) -> Timer:
        """It makes the call once, this long after it was last started."""
