"""A verdict, with its proof and a photograph's pose, as a study keeps it."""

from __future__ import annotations

from msgspec import UNSET, Struct, UnsetType, ValidationError

from explorer.app.results.proof_record import ProofRecord
from explorer.app.study.stored_results import ResultSerialiser, StampedResult, record_of
from explorer.base.arrays import Array
from explorer.cones.detector import Detector
from explorer.cones.proof.colour_proof import ColourProof
from explorer.scene.camera import Camera
from explorer.scene.distortion import Distortion
from explorer.verification.assumptions import Assumptions
from explorer.verification.options import Placing
from explorer.verification.photographs.evidence import Evidence
from explorer.verification.photographs.fit import Cause, PhotoFit
from explorer.verification.photographs.main_light import MainLight
from explorer.verification.photographs.move import PoseChange
from explorer.verification.sampling_error import SamplingError
from explorer.verification.verdict import BounceTrial, Verdict


class _PoseRecord(Struct):
    K: Array
    R: Array
    t: Array
    shape: tuple[int, int] = (1, 1)
    """Older studies do not give it, and the matrices do not depend on it."""
    distortion: Distortion | UnsetType = UNSET


class _VerdictRecord(Struct):
    image: Array
    tau: float
    proof: ProofRecord | None
    camera: Camera | None = None
    assumptions: Assumptions | None = None
    sampling_error: SamplingError | None = None
    bounce_trial: BounceTrial | None = None
    # The rest is for photographs.
    pose: _PoseRecord | None = None
    used: Array | None = None
    evidence: Evidence | None = None
    move: PoseChange | None = None
    angle_before: float | None = None
    camera_doubts: tuple[str, ...] = ()
    is_at_bound: bool = False
    dropped: Array | None = None
    colour: Array | None = None
    causes: tuple[Cause, ...] = ()
    main_light: MainLight | None = None
    placed_by: Placing | None = None
    channel_proofs: tuple[tuple[int, ProofRecord], ...] = ()
    """In place of the `proof`, for a test in colour."""

    @staticmethod
    def of(verdict: Verdict) -> _VerdictRecord:
        record = _VerdictRecord(verdict.image, verdict.tau, None, verdict.camera, verdict.assumptions)
        if isinstance(verdict.proof, ColourProof):
            channels = verdict.proof.channels.items()
            record.channel_proofs = tuple((k, record_of(proof, ProofRecord)) for k, proof in channels)
        elif verdict.proof is not None:
            record.proof = record_of(verdict.proof, ProofRecord)
        record.sampling_error = verdict.sampling_error
        record.bounce_trial = verdict.bounce_trial
        if (photograph := verdict.photograph) is not None:
            record.pose = record_of(photograph.pose, _PoseRecord)
            record.used = photograph.used
            record.evidence = photograph.evidence
            record.move = photograph.move
            record.angle_before = photograph.angle_before
            record.camera_doubts = photograph.camera_doubts
            record.is_at_bound = photograph.is_at_bound
            record.dropped = photograph.dropped
            record.colour = photograph.colour
            record.causes = photograph.causes
            record.main_light = photograph.main_light
            record.placed_by = photograph.placed_by
        return record

    def verdict(self, name: str, subject: str) -> Verdict:
        proof = None if self.proof is None else self.proof.proof()
        if self.channel_proofs:
            proof = ColourProof.of({k: record.proof() for k, record in self.channel_proofs}, self.tau)
        assumptions = self.assumptions or Assumptions(subject, proof.alpha if proof else 0.0)
        photograph = None
        if self.pose is not None and self.used is not None and self.evidence is not None:
            kept = self.pose
            pose = Camera.calibrated(kept.K, kept.R, kept.t, kept.shape, kept.distortion or None)
            photograph = PhotoFit(
                pose,
                self.used,
                self.evidence,
                self.move,
                self.angle_before,
                self.camera_doubts,
                self.is_at_bound,
                self.dropped,
                self.colour,
                self.causes,
                self.main_light,
                self.placed_by,
            )
        detector = Detector(self.tau, 0.0)
        return Verdict(
            name,
            self.image,
            self.camera,
            detector,
            assumptions,
            proof,
            photograph=photograph,
            sampling_error=self.sampling_error,
            bounce_trial=self.bounce_trial,
        )


class _StampedRecord(Struct, omit_defaults=True):
    stamp: str
    whose: str = ""
    name: str = ""
    verdict: _VerdictRecord | None = None
    value: ProofRecord | None = None
    """Older studies keep a test image's proof alone, in place of its `verdict`."""


def _pack(kept: StampedResult[Verdict]) -> _StampedRecord:
    return _StampedRecord(kept.stamp, kept.whose, kept.value.name, _VerdictRecord.of(kept.value))


def _unpack(kept: _StampedRecord) -> StampedResult[Verdict]:
    record = kept.verdict
    if record is None:
        if kept.value is None:
            raise ValidationError("the record holds no verdict")
        record = _VerdictRecord(kept.value.image, kept.value.tau, kept.value)
    return StampedResult(record.verdict(kept.name, kept.whose), kept.stamp, kept.whose)


def _serialiser(key: str, words: str) -> ResultSerialiser[StampedResult[Verdict]]:
    return ResultSerialiser(key, words, _StampedRecord, _pack, _unpack)


PHOTOGRAPH_VERDICT = _serialiser("photograph", "the photograph's fit")
# Each rest of the light brings a new one, so nobody is asked about losing it.
TEST_IMAGE_VERDICT = _serialiser("proof", "")
