"""Slow pure functions answer each question once a run. Questions are told apart by their content.

Most tests aim the same few cameras at the same few samples, each through a mesh and a renderer of its own.
"""

import hashlib
import inspect
import sys
from collections import OrderedDict
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import wraps
from pkgutil import resolve_name
from threading import Lock
from uuid import uuid4
from weakref import WeakKeyDictionary

import numpy as np
from msgspec import UNSET

from explorer.base.progress import SILENT
from explorer.mesh.digest import shape_digest
from explorer.mesh.mesh import Mesh
from explorer.rendering.direct import DirectLight

_FUNCTIONS = (
    "explorer.rendering.sensor:sensor_of",
    "explorer.shadows.sky:open_shares",
    "explorer.shadows.sky:visibility_at",
    "explorer.shadows.skies.skies:skies_of",
)
_MOST_BYTES = 400e6
_LARGEST_FILE = 4e6


def _leaves(value):
    if isinstance(value, Mesh):
        value = shape_digest(value)
    elif is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, tuple | list):
        for part in value:
            yield from _leaves(part)
    else:
        yield value


def _digest(value):
    """Of a mesh, only the shape counts."""
    digest = hashlib.sha1()
    for leaf in _leaves(value):
        if isinstance(leaf, np.ndarray):
            digest.update(f"{leaf.dtype}{leaf.shape}".encode())
            digest.update(np.ascontiguousarray(leaf))
        else:
            assert leaf is None or leaf is UNSET or np.isscalar(leaf), f"the content of {leaf!r} is not known"
            digest.update(f"{leaf!r};".encode())
    return digest.hexdigest()


class Sharing:
    def __init__(self, patch, folder):
        """Answers that are plain arrays also go to `folder`, for the other processes of this run."""
        self.on = True
        self.is_rough = False
        self._folder = folder
        self._answers = OrderedDict()
        self._bytes = 0
        self._lock = Lock()
        patch.setattr(DirectLight, "images", self._shared_images(DirectLight.images))
        for function in map(resolve_name, _FUNCTIONS):
            shared = self._shared(function)
            for name, module in list(sys.modules.items()):
                if name.startswith("explorer.") and vars(module).get(function.__name__) is function:
                    patch.setattr(module, function.__name__, shared)

    def _answer(self, key, compute, filed=True):
        with self._lock:
            if known := self._answers.get(key):
                self._answers.move_to_end(key)
        if known is None:
            value = self._through_folder(key, compute) if filed else compute()
            known = value, sum(getattr(leaf, "nbytes", 0) for leaf in _leaves(value))
            with self._lock:
                self._bytes += known[1] * (key not in self._answers)
                self._answers[key] = known
                while self._bytes > _MOST_BYTES:
                    self._bytes -= self._answers.popitem(last=False)[1][1]
        return known[0].copy() if isinstance(known[0], np.ndarray) else known[0]

    def _through_folder(self, key, compute):
        path = self._folder / f"{key}.npy"
        if path.exists():
            return np.load(path)
        value = compute()
        if isinstance(value, np.ndarray) and value.nbytes < _LARGEST_FILE:
            np.save(draft := self._folder / f"{uuid4()}.npy", value)
            with suppress(PermissionError):  # On Windows, if another process is reading the same answer.
                draft.replace(path)
        return value

    def _shared(self, function):
        @wraps(function)
        def shared(*given, **named):
            if not self.on:
                return function(*given, **named)
            question = inspect.signature(function).bind(*given, **named)
            question.apply_defaults()
            question.arguments.pop("progress", SILENT)(0.0)  # A known answer can be cancelled too.
            key = _digest([function.__name__, self.is_rough, *question.arguments.values()])
            return self._answer(key, lambda: function(*given, **named))

        return shared

    def _shared_images(self, images):
        scenes = WeakKeyDictionary()

        def one(direct, light):
            return self._answer((scenes[direct], light.tobytes()), lambda: images(direct, light), filed=False)

        def shared(direct, lights):
            if not self.on:
                return images(direct, lights)
            if direct not in scenes:
                mesh = direct._mesh
                sensor = direct._sensor
                scenes[direct] = _digest([mesh, mesh.albedo, sensor.camera, sensor.origins])
            return np.concatenate([one(direct, light[None]) for light in lights])

        return shared
