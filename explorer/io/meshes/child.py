"""Native readers run in a child process, where a crash, a hang or a flood of memory harms nothing else."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from explorer.base.errors import InputError
from explorer.io.meshes.companions import note_companions, noting_companions

Result = TypeVar("Result")

DAMAGED = "it is cut off or damaged"
PATIENCE = 120
"""The seconds that a reader gets for an empty file. Each megabyte earns it a sixth more."""
_MEMORY = 6 << 30
_MEMORY_PER_BYTE = 50
# The parent's path replaces the child's, whose first entry is the user's folder.
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(sys.argv[1])"


def in_child(kind: str, read: Callable[..., Result], data: Any, *arguments: Any, size: int = 0) -> Result:
    """`read(data, *arguments)`, for a file in the format `kind`. It must be a function of a module.

    `size` is the number of bytes that compressed data unpacks to.
    """
    request = pickle.dumps((read, data, *arguments))
    size = max(size, len(request))
    seconds = PATIENCE * (1 + size / 6e6)
    try:
        with tempfile.TemporaryDirectory(prefix="gnomon-", ignore_cleanup_errors=True) as folder:
            limits = pickle.dumps((kind, seconds, _MEMORY + _MEMORY_PER_BYTE * size))
            answer = _answer(limits + request, Path(folder), seconds)
    except subprocess.TimeoutExpired:
        raise InputError(
            f"the reader of {kind} was stopped after {seconds:.0f} s: export it as glTF"
        ) from None
    except OSError as error:
        raise InputError(f"the reader of {kind} could not be started: {error.strerror or error}") from error
    if answer is None:
        raise InputError(f"{DAMAGED}, or too large: the reader of {kind} crashed on it")
    if isinstance(answer, InputError):
        raise answer
    result, companions = answer
    note_companions(*companions)
    return result


def _answer(request: bytes, folder: Path, seconds: float) -> Any:
    """It comes in a file, since native libraries print what they like."""
    child = subprocess.run(
        [sys.executable, "-c", _START, str(folder), *(str(Path(entry).absolute()) for entry in sys.path)],
        input=request,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        timeout=seconds,
        check=False,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    return None if child.returncode else pickle.loads((folder / "answer").read_bytes())


def serve(folder: str) -> None:
    import numpy as np

    kind, seconds, memory = pickle.load(sys.stdin.buffer)
    _limit(seconds, memory)
    answer: Any
    tempfile.tempdir = folder  # The parent clears it, even after a crash.
    try:
        read, *arguments = pickle.load(sys.stdin.buffer)
        with np.errstate(all="ignore"), noting_companions() as companions:
            answer = read(*arguments), companions
    except InputError as error:
        answer = error
    except ImportError as error:
        answer = InputError(f"the reader of {kind} could not be started: {error}")
    except MemoryError:
        answer = InputError(f"the reader of {kind} needs more than {memory / 1e9:.0f} GB of memory for it")
    except Exception as error:  # On damaged data, these libraries raise errors of every type.
        answer = InputError(f"{DAMAGED}, or is not {kind}: {' '.join(str(error).split())[:150]}")
    Path(folder, "answer").write_bytes(pickle.dumps(answer))
    os._exit(0)  # A library that crashes while it tidies up has still done its work.


def _limit(seconds: float, memory: int) -> None:
    """The limit on time also ends a child whose parent has gone. Windows has neither."""
    if sys.platform != "win32":
        import resource

        limits = {
            resource.RLIMIT_CPU: int(seconds) + 1,
            resource.RLIMIT_DATA: memory,
            resource.RLIMIT_CORE: 0,
        }
        for limit, value in limits.items():
            with suppress(ValueError, OSError):
                resource.setrlimit(limit, (value, value))


@contextmanager
def as_file(data: bytes, suffix: str) -> Iterator[str]:
    """For libraries that open only files, and judge them by their names."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (path := Path(folder, "mesh" + suffix)).write_bytes(data)
        yield str(path)
