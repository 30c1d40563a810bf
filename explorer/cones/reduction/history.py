"""The record of a solver's steps, for live plots and for the result."""

import math
import time
from dataclasses import dataclass

from explorer.base.progress import Progress
from explorer.cones.reduction.unit_columns import UnitColumns


@dataclass(frozen=True)
class SolverStep:
    """One iterate, which is not certified."""

    stage: str
    """ "rank", "fit", "L-ADMM" or "repair"."""
    seconds: float
    rank: int
    nonzeros: int
    complexity: float
    residual: float = math.nan
    """In L-ADMM, the relative primal residual. In repair, the most that a column lacks, as a share of γ′²."""
    dual_residual: float = math.nan
    objective: float = math.nan
    """In L-ADMM, ‖L‖∗ + λ‖S‖₁ on unit columns."""


History = tuple[SolverStep, ...]


class Recorder:
    """Hands the history so far to `progress.preview` after every step."""

    def __init__(self, unit: UnitColumns, progress: Progress) -> None:
        self.history: History = ()
        self._unit = unit
        self._progress = progress
        self._start = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def __call__(self, stage: str, rank: int, nonzeros: float, **figures: float) -> None:
        complexity = self._unit.complexity(rank, nonzeros)
        self.history += (SolverStep(stage, self.seconds, rank, round(nonzeros), complexity, **figures),)
        self._progress.preview(self.history)
