"""An event that others listen to."""

import sys
from collections.abc import Callable
from typing import Generic, ParamSpec

Told = ParamSpec("Told")


class Signal(Generic[Told]):
    """Listeners are called at once, in the order in which they were connected."""

    def __init__(self) -> None:
        self._listeners: list[Callable[Told, object]] = []

    def connect(self, listener: Callable[Told, object]) -> None:
        self._listeners.append(listener)

    def emit(self, *values: Told.args, **named: Told.kwargs) -> None:
        """A fault in one listener is reported, and keeps neither the others nor the sender from going on."""
        for listener in tuple(self._listeners):
            try:
                listener(*values, **named)
            except Exception as error:
                sys.excepthook(type(error), error, error.__traceback__)
