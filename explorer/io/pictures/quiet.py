"""Libraries in C print their complaints about a damaged file, beside our one line about it."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from threading import Lock

_LOCK = Lock()


@contextmanager
def without_standard_error() -> Iterator[None]:
    """It is the whole process's, so one thread at a time may take it away."""
    with _LOCK, ExitStack() as undo:
        with suppress(OSError):  # A program without a console has none.
            undo.callback(os.close, kept := os.dup(2))
            undo.callback(os.dup2, kept, 2)
            undo.callback(os.close, nowhere := os.open(os.devnull, os.O_WRONLY))
            os.dup2(nowhere, 2)
        yield
