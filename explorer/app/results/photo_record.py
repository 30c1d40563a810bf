"""A photograph's verdict, with its pose and its proof, as a study keeps it."""

from __future__ import annotations

from msgspec import Struct
from msgspec.structs import asdict

from explorer.app.results.proof_record import ProofRecord
from explorer.app.study.stored_results import ResultSerialiser, StampedResult, record_of
from explorer.base.arrays import Array
from explorer.scene.camera import Camera
from explorer.scene.pinhole import Pinhole
from explorer.verification.photographs.evidence import Evidence
from explorer.verification.photographs.move import PoseChange
from explorer.verification.photographs.verdict import PhotoVerdict


class _Verdict(Struct):
    pose: Pinhole
    camera: Camera
    image: Array
    used: Array
    tau: float
    proof: ProofRecord | None
    evidence: Evidence
    move: PoseChange | None
    angle_before: float | None


class _Kept(Struct):
    stamp: str
    whose: str
    name: str
    verdict: _Verdict


def _pack(kept: StampedResult[PhotoVerdict]) -> _Kept:
    return _Kept(kept.stamp, kept.whose, kept.value.name, record_of(kept.value, _Verdict))


def _unpack(record: _Kept) -> StampedResult[PhotoVerdict]:
    fields = asdict(record.verdict)
    if (proof := record.verdict.proof) is not None:
        fields["proof"] = proof.proof()
    return StampedResult(PhotoVerdict(record.name, **fields), record.stamp, record.whose)


VERDICT: ResultSerialiser[StampedResult[PhotoVerdict]] = ResultSerialiser(
    "photograph", "the photograph's fit", _Kept, _pack, _unpack
)
