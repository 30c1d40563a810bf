"""Work on threads. All bookkeeping, and every callback, happens on the event loop's thread."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event, Thread
from typing import Any
from weakref import WeakSet

from explorer.app.controller.loop import Loop
from explorer.app.controller.signal import Signal
from explorer.base.errors import Cancelled, InputError
from explorer.base.progress import Progress

Callback = Callable[[Any], None]


@dataclass(eq=False)
class _Job:
    work: Callable[[Progress], Any]
    done: Callback | None
    preview: Callback | None
    failed: Callable[[Exception], None] | None
    stop: Event = field(default_factory=Event)
    previews: list[Any] = field(default_factory=list)
    thread: Thread | None = None


class Worker:
    """One kind of job. At most one runs, and only the newest waits, so requests never pile up."""

    def __init__(self, jobs: Jobs, label: str, cancellable: bool, follows: bool) -> None:
        self.busy_changed = Signal[[]]()
        self.label = label
        self.cancellable = cancellable
        self._follows = follows
        self._jobs = jobs
        self.fraction = 0.0
        self.step = ""
        self.started = 0.0
        """Of the running job."""
        self._running: _Job | None = None
        self._waiting: _Job | None = None

    @property
    def busy(self) -> bool:
        return self._running is not None

    @property
    def active(self) -> bool:
        """Whether a result is still to come. A cancelled job can be busy for a moment longer."""
        return self._waiting is not None or (self._running is not None and not self._running.stop.is_set())

    def submit(
        self,
        work: Callable[[Progress], Any],
        done: Callback | None = None,
        preview: Callback | None = None,
        failed: Callable[[Exception], None] | None = None,
    ) -> None:
        """`work` must read only frozen values. Bad input goes to `failed`, or else to the message bar."""
        if self._jobs.closed:
            return
        self._waiting = _Job(work, done, preview, failed)
        if self._running is None:
            self._start()
        elif not self._follows:
            self._running.stop.set()
        self.busy_changed.emit()

    def cancel(self) -> None:
        """Nothing submitted so far will call back."""
        self._waiting = None
        if self._running is not None:
            self._running.stop.set()
            self.busy_changed.emit()

    def join(self, seconds: float) -> bool:
        thread = self._running.thread if self._running else None
        if thread is not None:
            thread.join(seconds)
        return thread is None or not thread.is_alive()

    def _start(self) -> None:
        job = self._waiting
        self._running = job
        self._waiting = None
        if job is not None:
            self.fraction = 0.0
            self.step = ""
            self.started = time.monotonic()
            # A Python thread, because the stack of Qt's on macOS is too small for the kernel compiler.
            job.thread = Thread(target=self._run, args=(job,), name="gnomon-job", daemon=True)
            job.thread.start()

    def _run(self, job: _Job) -> None:
        def step(fraction: float, label: str) -> None:
            self.fraction = fraction
            self.step = label
            if not self._follows:
                self._jobs.give_way(job.stop)

        def preview(result: Any) -> None:
            job.previews.append(result)
            self._jobs.post(lambda: self._show_preview(job))

        result = None
        error = None
        try:
            result = job.work(Progress(step, preview, job.stop))
        except Exception as caught:
            error = caught
        self._jobs.post(lambda: self._finish(job, result, error))

    def _show_preview(self, job: _Job) -> None:
        count = len(job.previews)
        if count and job.preview and not job.stop.is_set():
            newest = job.previews[count - 1]
            del job.previews[:count]
            job.preview(newest)

    def _finish(self, job: _Job, result: Any, error: Exception | None) -> None:
        self._start()
        try:
            if not job.stop.is_set():
                self._deliver(job, result, error)
        finally:
            self.busy_changed.emit()

    def _deliver(self, job: _Job, result: Any, error: Exception | None) -> None:
        if isinstance(error, MemoryError):
            error = InputError(f"{self.label or 'This'}: there is not enough memory")
        if error is None:
            if job.done:
                job.done(result)
        elif isinstance(error, InputError) and job.failed:
            job.failed(error)
        elif isinstance(error, InputError):
            self._jobs.refused.emit(str(error))
        elif not isinstance(error, Cancelled):
            raise error


class Jobs:
    def __init__(self, loop: Loop) -> None:
        self.loop = loop
        self.refused = Signal[[str]]()
        self.changed = Signal[[]]()
        self.workers: list[Worker] = []
        self.closed = False
        self._urgent_until = 0.0
        self._adopted: WeakSet[Jobs] = WeakSet()

    def adopt(self, other: Jobs) -> None:
        """Jobs that nobody waits for, so they never count as busy. They give way and close with these."""
        self._adopted.add(other)

    def worker(self, label: str = "", cancellable: bool = False, follows: bool = False) -> Worker:
        """A worker with a `label` shows in the status bar.

        A new job normally stops the running one. In a worker that `follows` a drag, the running job
        finishes and is shown first; otherwise nothing would show until the mouse rested.
        """
        worker = Worker(self, label, cancellable, follows)
        worker.busy_changed.connect(self.changed.emit)
        self.workers.append(worker)
        return worker

    @property
    def idle(self) -> bool:
        return not any(worker.busy for worker in self.workers)

    def post(self, call: Callable[[], None]) -> None:
        """From any thread: make the call on the loop's, unless the jobs have been closed by then."""
        if not self.closed:
            self.loop.post(lambda: None if self.closed else call())

    def hurry(self) -> None:
        """The user is dragging: background jobs leave the cores to the picture for a moment."""
        self._urgent_until = time.monotonic() + 0.2
        for other in self._adopted:
            other.hurry()

    def give_way(self, stop: Event) -> None:
        if time.monotonic() < self._urgent_until:
            stop.wait(0.2)

    def close(self, seconds: float) -> bool:
        """Stop everything, and say whether it ended in time. A kernel's compilation cannot be stopped."""
        self.closed = True
        for other in self._adopted:
            if not other.closed:  # Or the widgets that listened to its workers may be gone.
                other.close(0)
        for worker in self.workers:
            worker.cancel()
        return self.has_ended(seconds)

    def has_ended(self, seconds: float) -> bool:
        """Whether every thread ends within so long."""
        deadline = time.monotonic() + seconds
        waits = [*(worker.join for worker in self.workers), *(other.has_ended for other in self._adopted)]
        return all(wait(max(deadline - time.monotonic(), 0)) for wait in waits)
