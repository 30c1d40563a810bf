"""The fast reduction against the paper's convex program, each to a certified result. It takes minutes."""

import tracemalloc
from dataclasses import replace

from benchmarks.angles import framed
from benchmarks.row import Row, main
from explorer.cones.reduction.reduce import Reduction, reduce_cone
from explorer.cones.subject import ConeRenderer
from explorer.mesh.mesh import Mesh

GAMMA = 0.11


def _fast(subject: ConeRenderer, lights: int) -> Reduction:
    return reduce_cone(subject.cone(lights), GAMMA)[1]


def _against_convex(subject: ConeRenderer, lights: int) -> Row:
    cone = subject.cone(lights)
    fast, convex = (reduce_cone(cone, GAMMA, method)[1] for method in ("fast", "convex"))
    steps = sum(step.stage == "L-ADMM" for step in convex.history)
    dark, bright = (_fast(replace(subject, ambient=level), lights).factors.complexity for level in (0, 1))
    note = (
        f"complexity {fast.factors.complexity:.4f} against {convex.factors.complexity:.4f} "
        f"({convex.status}, {steps} iterations); {dark:.4f} at α = 0 and {bright:.4f} at α = 1"
    )
    work = f"Certified reduction, {cone.pixels}×{cone.columns}, α = {subject.ambient:g}, γ = {GAMMA}"
    return Row(work, "the paper's L-ADMM", fast.seconds, convex.seconds, 50, note)


def _within_a_minute(subject: ConeRenderer, lights: int) -> Row:
    tracemalloc.start()
    result = _fast(subject, lights)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    note = f"complexity {result.factors.complexity:.4f}; arrays peak at {peak / 1e9:.2f} GB, of 2 allowed"
    return Row(f"Certified reduction, {lights} lights", "a limit of one minute", result.seconds, 60, 1, note)


def rows(mesh: Mesh) -> list[Row]:
    subject = framed(mesh)
    return [_against_convex(subject, 648), _within_a_minute(subject, 2592)]


if __name__ == "__main__":
    main(rows)
