"""A result that follows from the mesh's shape alone, and waits until the first picture is whole."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, TypeVar

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.base.progress import Progress
from explorer.mesh.mesh import Mesh

if TYPE_CHECKING:
    from explorer.shadows.unreachable import Unreachable

Value = TypeVar("Value")


class MeshTask(Generic[Value]):
    def __init__(
        self,
        controller: Controller,
        compute: Callable[[Mesh, Progress], Value],
        wanted: Callable[[], bool],
        arrived: Callable[[], None],
    ) -> None:
        """`wanted` is asked at each change, until it has once been true for this mesh."""
        self._controller = controller
        self._compute = compute
        self._wanted = wanted
        self._arrived = arrived
        self._worker = controller.jobs.worker()
        self._asked = False
        self.value: Value | None = None
        controller.changed.connect(self._follow)

    def _follow(self, names: Change) -> None:
        if Change.mesh in names:
            self._worker.cancel()
            self.value = None
            self._asked = False
        if not self._asked and self._controller.frame is not None and self._wanted():
            self._asked = True
            mesh = self._controller.study.shape
            self._worker.submit(lambda progress: self._compute(mesh, progress), self._take)

    def _take(self, value: Value) -> None:
        self.value = value
        self._arrived()


def unreachable_of(mesh: Mesh, progress: Progress) -> Unreachable:
    """Its kernels are loaded here, off the thread of the window."""
    from explorer.shadows import unreachable

    return unreachable.unreachable_of(mesh, progress)
