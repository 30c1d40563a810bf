"""A photograph's verdict, with its pose and its proof, as a study keeps it."""

from __future__ import annotations

from msgspec import Struct
from msgspec.structs import asdict

from explorer.app.results.proof_record import ProofRecord
from explorer.app.study.stored_results import Keeper, Stamped, record_of
from explorer.base.arrays import Array
from explorer.scene.camera import Camera
from explorer.scene.pinhole import Pinhole
from explorer.verification.photographs.evidence import Evidence
from explorer.verification.photographs.move import Move
from explorer.verification.photographs.verdict import PhotoVerdict


class _Verdict(Struct):
    pose: Pinhole
    camera: Camera
    image: Array
    used: Array
    tau: float
    proof: ProofRecord | None
    evidence: Evidence
    move: Move | None
    angle_before: float | None


class _Kept(Struct):
    stamp: str
    whose: str
    name: str
    verdict: _Verdict


def _pack(kept: Stamped[PhotoVerdict]) -> _Kept:
    return _Kept(kept.stamp, kept.whose, kept.value.name, record_of(kept.value, _Verdict))


def _unpack(record: _Kept) -> Stamped[PhotoVerdict]:
    fields = asdict(record.verdict)
    if (proof := record.verdict.proof) is not None:
        fields["proof"] = proof.proof()
    return Stamped(PhotoVerdict(record.name, **fields), record.stamp, record.whose)


VERDICT: Keeper[Stamped[PhotoVerdict]] = Keeper("photograph", "the photograph's fit", _Kept, _pack, _unpack)
