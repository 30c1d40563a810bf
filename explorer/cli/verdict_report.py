"""Verdicts as the command line reports them: in JSON, and in rows for a person."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from explorer.cones.interval import PROOFS_REST_ON, interval_text, rounded_up
from explorer.mesh.edits import counted
from explorer.verification.assumptions import Assumptions
from explorer.verification.options import VerifyOptions
from explorer.verification.verdict import Verdict
from explorer.verification.wording import (
    AT_BOUND,
    cause_heading,
    cause_text,
    main_light_text,
    premises_of,
    remark_on_width,
    repairs_of,
    sampling_error_text,
    subject_of,
)

Row = tuple[str, str]

_TAU_SOURCES = {"given": "", "default": " (the default)", "leave-one-out": " (from leave-one-out angles)"}


def verdict_json(verdict: Verdict) -> dict[str, Any]:
    data: dict[str, Any] = {
        "angle_deg": verdict.angle,
        "accept": verdict.accept,
        "zone": verdict.zone,
        "verdict": verdict.outcome,
        "proven": verdict.proven,
        "angle_low_deg": verdict.angle_low,
        "angle_high_deg": verdict.angle_high,
        "reason": verdict.reason,
        "tau_deg": verdict.tau,
        "bounces": verdict.assumptions.bounces,
        "sampling_error_deg": verdict.sampling_error and verdict.sampling_error.angle,
        "assumptions": _assumptions_json(verdict.assumptions),
        "rests_on": verdict.rests_on,
    }
    if (photograph := verdict.photograph) is None:
        return data
    light = photograph.main_light
    return data | {
        "angle_before_deg": photograph.angle_before,
        "pose": photograph.pose_with_doubts.as_json(),
        "turn_deg": photograph.move and photograph.move.degrees,
        "pose_at_bound": photograph.move and photograph.is_at_bound,
        "pixels": verdict.pixels,
        "object_pixels": vars(photograph.evidence.tally),
        "explained": photograph.evidence.explained,
        "detail": photograph.evidence.detail,
        "fine_detail": photograph.evidence.fine_detail,
        "outline": photograph.evidence.outline,
        "likeness": photograph.evidence.likeness,
        "colour": photograph.colour is not None,
        "dropped_pixels": photograph.evidence.tally.dropped,
        "cause": verdict.cause,
        "possible_causes": list(verdict.possible_causes),
        "next_step": verdict.next_step or None,
        "warnings": [AT_BOUND] * photograph.is_at_bound,
        "main_light": light and list(light.direction),
        "main_light_error_deg": light and light.error,
        "main_light_share": light and light.share,
    }


def _assumptions_json(assumed: Assumptions) -> dict[str, Any]:
    repairs = assumed.repairs and [repair._asdict() for repair in assumed.repairs]
    return vars(assumed) | {"repairs": repairs}


def settings_json(verdict: Verdict, options: VerifyOptions) -> dict[str, Any]:
    """What the verdicts of one command have in common."""
    detector = verdict.detector
    lemma = {
        "eta": detector.eta,
        "delta": detector.delta,
        "delta_certified": verdict.cone and verdict.cone.delta_certified,
        "delta_allowed": detector.delta_allowed,
        "lemma_holds": detector.holds,
    }
    if verdict.photograph is None:
        remark = detector.remark if verdict.proof is None else PROOFS_REST_ON
        proof = {"remark": remark, "unproven": verdict.unproven or None}
        return {"threshold_deg": detector.threshold, "tau_deg": verdict.tau} | lemma | proof
    from explorer.verification.photographs.move import MOST_DISTANCE, MOST_SHIFT, MOST_TURN

    bounds = {"turn_deg": MOST_TURN, "shift_radii": MOST_SHIFT, "distance_share": MOST_DISTANCE}
    return dict.fromkeys([*lemma, "unproven"]) | {
        "threshold_deg": verdict.tau,
        "tau_deg": verdict.tau,
        "remark": PROOFS_REST_ON,
        "background": options.background,
        "ignore": options.ignore_for(options.background or "black"),
        "pose_bounds": bounds if options.align else None,
    }


def settings_rows(verdict: Verdict, options: VerifyOptions, notes: Sequence[str]) -> list[Row]:
    """What the verdicts of one command have in common."""
    detector = verdict.detector
    assumed = verdict.assumptions
    tau = f"within τ = {detector.tau:.3g}°{_TAU_SOURCES[detector.tau_source]}"
    last = [("Images", "; ".join(notes))]
    if repairs := repairs_of(assumed):
        last.insert(0, ("Repairs", repairs))
    if verdict.bounds is not None or verdict.cone is None:
        last.insert(0, ("Rests on", PROOFS_REST_ON))
    if verdict.proof is not None or verdict.cone is None:
        height, width = verdict.image.shape
        seen = f"{width}x{height} pixels"
        if verdict.photograph is not None:
            seen = "in clutter" if options.background == "any" else "on black"
        subject = f"{subject_of(assumed)}, {seen}, {premises_of(assumed)}"
        accepts = f"{tau} of some lighting, {_light(verdict, options)}"
        return [("Subject", subject), ("Accepts", accepts), *_pose_rows(verdict, options), *last]
    cone = verdict.cone
    parts = [] if cone.epsilon is None else [f"ε = {cone.epsilon:.3g} (estimated)"]
    parts += [] if cone.certified is None else [f"δ ≤ {rounded_up(cone.certified)} (certified)"]
    parts += [] if cone.gamma is None else [f"γ ≤ {rounded_up(cone.gamma)} (certified)"]
    return [
        ("Cone", ", ".join([subject_of(assumed), f"{cone.columns:,} images", *parts])),
        ("No proof" if cone.certified is None else "By its δ alone", verdict.unproven),
        ("Must accept", tau),
        ("Must reject", f"beyond {detector.reject_beyond:.3g}°, with η = {detector.eta:.3g}"),
        ("Threshold", f"ξ = {detector.threshold:.3f}°"),
        ("Note", detector.remark),
        *[("Light", _light(verdict, options))] * (cone.source == "mesh"),
        *last,
    ]


def _light(verdict: Verdict, options: VerifyOptions) -> str:
    bounces = verdict.assumptions.bounces
    is_unasked = verdict.bounce_trial is not None or not bounces
    if options.bounces is None and is_unasked and not verdict.unproven:
        return "direct or with interreflection"
    if bounces == "all":
        return "with all bounces"
    return f"with {counted(bounces, 'bounce')}" if bounces else "without interreflection"


def _pose_rows(verdict: Verdict, options: VerifyOptions) -> list[Row]:
    if verdict.photograph is None or not options.align:
        return []
    from explorer.verification.photographs.move import BOUNDS

    return [("Pose", f"fitted, within {BOUNDS}")]


def verdict_rows(verdict: Verdict, options: VerifyOptions) -> list[Row]:
    if verdict.is_by_lemma:
        caution = ", in the buffer" if verdict.outcome == "undecided" else ""
        if verdict.is_too_coarse:
            caution = ": the cone is too coarse to tell"
        return [(verdict.name, f"{verdict.angle:7.3f}°  {verdict.outcome}{caution}")]
    angle = f"  {interval_text(*verdict.bounds)} (certified)" if verdict.bounds else ""
    if error := sampling_error_text(verdict):
        angle += f", sampling error {error} (estimated)"
    rows = [(verdict.name, verdict.outcome + angle), ("", verdict.reason)]
    if remark := remark_on_width(verdict, options.precision):
        rows.append(("", remark))
    return rows + _photograph_rows(verdict)


def _photograph_rows(verdict: Verdict) -> list[Row]:
    if (photograph := verdict.photograph) is None:
        return []
    evidence = photograph.evidence
    left_out = f"; left out: {evidence.tally.left_out}" if evidence.tally.left_out else ""
    how = "in grey" if photograph.colour is None else "in colour"
    rows = [("  Pixels", f"{evidence.tally.used:,} of the object in use, {how}{left_out}")]
    if verdict.proof is not None:
        detail = "" if evidence.detail is None else f"; detail matches by {evidence.detail:.2f}"
        if evidence.likeness is not None:
            detail = f"; likeness in fine detail and outline {evidence.likeness:.2f}"
        rows.append(("  Explained", f"{evidence.explained:.0%} of the contrast{detail}"))
    if photograph.move is not None:
        before = "" if verdict.angle_before is None else f"; before, {verdict.angle_before:.1f}° (estimated)"
        before += ", with no pixel dropped" * bool(before and evidence.tally.dropped)
        rows.append(("  Aligned", photograph.move.description + before))
    if photograph.is_at_bound:
        rows.append(("  Warning", AT_BOUND))
    if verdict.accept and (light := main_light_text(verdict)):
        rows.append(("  Main light", light))
    if cause := cause_text(verdict):
        rows.append((f"  {cause_heading(verdict)}", cause))
    return rows
