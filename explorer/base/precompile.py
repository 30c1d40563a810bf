"""Compiling the kernels before their first use, on all cores: `python -m explorer.base.precompile`.

`resources/kernels.txt` lists each kernel with the types that it is called with. A kernel that is missing
there, or is called with other types, is compiled when it is first needed. `--list` writes the list anew,
from what a run of the tests has left in the cache.
"""

from __future__ import annotations

import gc
import json
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from itertools import groupby
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import types

from explorer.base.bundled import RESOURCES
from explorer.base.kernel_cache import is_kept, kept_signatures
from explorer.base.parallel import cores

LIST = RESOURCES / "kernels.txt"
_DECORATOR = re.compile(r"^@(vector_)?kernel$", re.MULTILINE)
_MOST_PROCESSES = 6  # Each takes some 0.4 GB.


def _name(thing: Any) -> str:
    return f"{thing.__module__}:{thing.__name__}"


def _named(name: str) -> Any:
    module, attribute = name.split(":")
    return getattr(import_module(module), attribute)


def _written(kind: Any) -> Any:
    """A Numba type as JSON."""
    if isinstance(kind, types.BaseNamedTuple):
        return {_name(kind.instance_class): _written(tuple(kind))}
    if isinstance(kind, tuple | types.BaseTuple):
        return [_written(member) for member in kind]
    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim} {kind.layout}{'' if kind.mutable else ' fixed'}"
    return str(kind)


def _read(written: Any) -> Any:
    if isinstance(written, dict):
        ((name, members),) = written.items()
        return types.BaseTuple.from_types([_read(member) for member in members], _named(name))
    if isinstance(written, list):
        return types.BaseTuple.from_types([_read(member) for member in written])
    name, *array = written.split()
    kind = numba.from_dtype(np.dtype(name))
    return types.Array(kind, int(array[0]), array[1], readonly="fixed" in array) if array else kind


def line_of(kernel: Any, signature: tuple[Any, ...]) -> str:
    return f"{_name(kernel)} {json.dumps(_written(signature))}"


def entry_of(line: str) -> tuple[Any, tuple[Any, ...]]:
    """The inverse of `line_of`."""
    name, signature = line.split(" ", 1)
    return _named(name), tuple(map(_read, json.loads(signature)))


def listed() -> list[str]:
    return LIST.read_text(encoding="utf-8").splitlines()


def kernels() -> list[Any]:
    package = Path(__file__).parents[1]
    paths = [path for path in sorted(package.rglob("*.py")) if _DECORATOR.search(path.read_text("utf-8"))]
    modules = [
        import_module(".".join(path.relative_to(package.parent).with_suffix("").parts)) for path in paths
    ]
    return [
        kernel
        for module in modules
        for kernel in vars(module).values()
        if is_kept(kernel) and kernel.__module__ == module.__name__
    ]


def _write_list() -> None:
    """A type that stands for one value comes from another kernel, which compiles it for itself."""
    lines = {line_of(kernel, signature) for kernel in kernels() for signature in kept_signatures(kernel)}
    if not lines:
        sys.exit("No compiled kernels were found in the cache, so the list is left as it is.")
    LIST.write_text("".join(f"{line}\n" for line in sorted(lines) if "Literal" not in line), "utf-8")


def _compile(lines: list[str]) -> None:
    gc.set_threshold(100_000)
    for kernel, signature in map(entry_of, lines):
        if is_kept(kernel):  # Or this Numba has no cache that we can use, and the work would be lost.
            kernel.compile(signature)


def main() -> None:
    # A file's kernels share their helpers and their cache's files, so one process takes them all.
    files = [list(lines) for _, lines in groupby(listed(), lambda line: line.split(":")[0])]
    files.sort(key=lambda lines: -len("".join(lines)))
    with ProcessPoolExecutor(min(cores(), _MOST_PROCESSES), get_context("spawn")) as pool:
        list(pool.map(_compile, files))


if __name__ == "__main__":
    _write_list() if "--list" in sys.argv else main()
