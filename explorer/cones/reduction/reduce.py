"""Reduce a dictionary to low rank plus sparse, with a certificate that its cone moved by at most γ."""

from dataclasses import dataclass

from explorer.base.arrays import Array
from explorer.base.progress import SILENT, Progress
from explorer.cones.factors import Factors
from explorer.cones.reduction import fast
from explorer.cones.reduction.history import History, Recorder
from explorer.cones.reduction.repair import repaired
from explorer.cones.reduction.unit_columns import UnitColumns, check_gamma


@dataclass(frozen=True, eq=False)
class Reduction:
    factors: Factors
    gamma: float
    gamma_certified: float
    certificate: Array
    method: str
    status: str
    history: History


def reduce(images: Array, gamma: float, method: str = "fast", progress: Progress = SILENT) -> Reduction:
    check_gamma(gamma)
    unit = UnitColumns.of(images)
    record = Recorder(unit, progress)
    draft = fast.solve(unit, gamma, record, progress.part(0, 0.6))
    result = repaired(unit, draft, gamma, record, progress.part(0.6, 1, "Certifying"))
    found = result.certificate
    return Reduction(result.factors, gamma, found.gamma, found.mu, method, "certified", record.history)
