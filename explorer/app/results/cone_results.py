"""What lies behind the cone in use, and how a study keeps it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from msgspec import Struct
from msgspec.structs import asdict

from explorer.app.study.stored_results import ConeReference, ResultSerialiser, record_of
from explorer.base.arrays import Array
from explorer.cones.cone import Cone

if TYPE_CHECKING:
    from explorer.cones.adaptive import GrowthComparison
    from explorer.cones.build import Build
    from explorer.cones.reduction.reduce import Reduction


@dataclass(frozen=True, eq=False)
class ConeResults:
    """The cone in use is one of its two."""

    dense: Cone | None = None
    reduced: Cone | None = None
    built: Build | None = None
    reduction: Reduction | None = None
    notes: str = ""
    """What was done to the photographs."""

    @staticmethod
    def of(cone: Cone | None, built: Build | None = None, notes: str = "") -> ConeResults:
        full = cone is not None and cone.factors is None
        return ConeResults(cone if full else None, None if full else cone, built, None, notes)


class _Estimate(Struct):
    directions: Array
    sines: Array
    spread: int


class _Mixture(Struct):
    weights: Array
    image: Array
    reduced: Array
    error: float


class _Step(Struct):
    stage: str
    seconds: float
    rank: int
    nonzeros: int
    complexity: float
    residual: float
    dual_residual: float
    objective: float


class _Reduction(Struct):
    gamma: float
    gamma_certified: float
    certificate: Array
    worst: _Mixture
    method: str
    status: str
    history: tuple[_Step, ...]
    seconds: float


class _Cover(Struct):
    cells: Array
    proved: Array
    lights: Array


class _Certified(Struct):
    target: float | None
    cover: _Cover
    cells: int
    worst_quotient: float


class _Work(Struct):
    dense: ConeReference | None
    reduced: ConeReference | None
    estimate: _Estimate | None
    reduction: _Reduction | None
    notes: str
    certified: _Certified | None = None


def _pack(work: ConeResults) -> _Work:
    dense, reduced = (ConeReference(cone) if cone else None for cone in (work.dense, work.reduced))
    estimate = work.built and work.built.estimate
    reduction = work.reduction
    return _Work(
        dense,
        reduced,
        record_of(estimate, _Estimate | None),
        record_of(reduction, _Reduction | None),
        work.notes,
        record_of(work.built and work.built.certified, _Certified | None),
    )


def _unpack(record: _Work) -> ConeResults:
    dense, reduced = (held.cone if held else None for held in (record.dense, record.reduced))
    built = _build(record, dense) if dense else None
    reduction = _reduction(record.reduction, reduced) if record.reduction and reduced else None
    return ConeResults(dense, reduced, built, reduction, record.notes)


def _build(record: _Work, dense: Cone) -> Build | None:
    from explorer.cones.build import Build
    from explorer.cones.epsilon import Estimate

    if (proof := record.certified) is None:
        return Build(dense, Estimate(**asdict(record.estimate))) if record.estimate else None
    from explorer.cones.proof.cover import Cover
    from explorer.cones.proof.delta import CertifiedCone

    cover = Cover(**asdict(proof.cover))
    return Build(
        dense, certified=CertifiedCone(dense, proof.target, cover, proof.cells, proof.worst_quotient)
    )


def _reduction(record: _Reduction, reduced: Cone) -> Reduction:
    from explorer.cones.reduction.history import SolverStep
    from explorer.cones.reduction.reduce import Reduction
    from explorer.cones.reduction.worst_mixture import WorstMixture

    parts: dict[str, Any] = {
        "factors": reduced.factors,
        "worst": WorstMixture(**asdict(record.worst)),
        "history": tuple(SolverStep(**asdict(step)) for step in record.history),
    }
    return Reduction(**asdict(record) | parts)


class _Counts(Struct):
    counts: tuple[int, ...]
    epsilons: tuple[float, ...]


class _Comparison(Struct):
    name: str
    target: float
    adaptive: _Counts
    even: _Counts


def _comparison(record: _Comparison) -> GrowthComparison:
    from explorer.cones.adaptive import EpsilonCurve, GrowthComparison

    return GrowthComparison(
        record.name,
        record.target,
        EpsilonCurve(**asdict(record.adaptive)),
        EpsilonCurve(**asdict(record.even)),
    )


WORK = ResultSerialiser[ConeResults]("cone", "the cone", _Work, _pack, _unpack, with_cone=True)
AGAINST_EVEN: ResultSerialiser[GrowthComparison] = ResultSerialiser(
    "epsilon against count",
    "the plot of the cone's error",
    _Comparison,
    lambda found: record_of(found, _Comparison),
    _comparison,
    with_cone=True,
)
