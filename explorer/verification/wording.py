"""A verdict in words. The window, the command line and the charts all take them from here."""

from __future__ import annotations

from typing import TYPE_CHECKING

from explorer.cones.interval import FINEST_COLOUR_PRECISION, FINEST_PRECISION, HEADLINES, PROOFS_REST_ON
from explorer.mesh.edits import counted
from explorer.mesh.shape_repairs import repairs_phrase

if TYPE_CHECKING:
    from explorer.verification.assumptions import Assumptions
    from explorer.verification.photographs.fit import Cause
    from explorer.verification.verdict import Verdict

_BY_ZONE = {
    "must accept": "Within the tolerance τ of the stored cone. This verdict is not proven.",
    "buffer": "In the buffer of Lemma 2.3, where an impostor can lie too.",
    "must reject": "Too far from the stored cone. This verdict is not proven.",
}
_TRIED = (
    "The bounds and the saved proof are for direct light. All bounces had a proof of their own; "
    "a count in between was tried only if an estimate left it possible."
)
_NOT_NEEDED = "Direct light alone comes within τ, so no bounces were needed."
_IN_COLOUR = "Red, green and blue each have a lighting of their own, with that ambient α in each channel."
_NEXT_STEPS: dict[Cause, str] = {
    "pose": "Place the outline more closely, or check the camera, and align again.",
    "something in front": "Mask what hides or shades the object, or take the picture from another side.",
    "gloss": "Mask the highlights, or take the picture in softer light; the model is matt.",
    "overexposure": "Take the picture again with less exposure.",
    "too few pixels": "Take the picture from nearer, with all of the object in it, or mask less.",
    "shape": "Check that the outline lies on the object, and that most of it shows. If so, try another mesh.",
}
_MORE_POINTS = "Match more points, six or more at different depths, and align again."
_BRIEF_STEPS: dict[Cause, str] = {
    "pose": "check the camera and the outline",
    "something in front": "mask what hides the object",
    "gloss": "mask the highlights",
    "overexposure": "use less exposure",
    "too few pixels": "test more pixels",
    "shape": "try another mesh",
}
"""For where several causes are possible."""
AT_BOUND = "The search for the pose ended at its bound, so the true pose may lie beyond it."
_MOST_NAMED_PARTS = 4


def headline_of(verdict: Verdict) -> str:
    if verdict.is_too_coarse:
        return "Too coarse to tell"
    if verdict.outcome == "accept" and verdict.assumptions.bounces:
        return "Accepted with interreflection"
    return HEADLINES[verdict.outcome]


def reason_for(verdict: Verdict) -> str:
    if verdict.is_too_coarse:
        return "The cone is too coarse to tell: the object's own images can lie this far from it."
    if verdict.is_by_lemma:
        return _BY_ZONE[verdict.zone]
    if verdict.photograph and verdict.proof is None:
        return f"Nothing can be tested: {verdict.photograph.evidence.doubt}."
    within = f"within the tolerance τ = {verdict.tau:.3g}°"
    if verdict.outcome_of_bounds == "accept":
        reason = _acceptance(verdict, within)
    elif verdict.outcome_of_bounds == "reject":
        reason = _rejection(verdict, within)
    else:
        reason = f"The tolerance τ = {verdict.tau:.3g}° lies between the bounds."
    if dropped := int(verdict.dropped.sum()):
        reason += f" {_dropped(dropped)}, and the proof is about the rest."
    assumed = verdict.assumptions
    if not assumed.bounces:
        return reason
    how = (
        "interreflection"
        if assumed.bounces == "all"
        else f"interreflection of {counted(assumed.bounces, 'bounce')}"
    )
    return f"{reason} That is with {how}, at {_albedo(assumed)}."


def _dropped(count: int) -> str:
    return "The worst pixel was dropped" if count == 1 else f"The {count:,} worst pixels were dropped"


def _acceptance(verdict: Verdict, within: str) -> str:
    if verdict.photograph is None:
        count = len(verdict.lights[0])
        if not count:
            return f"Ambient light reproduces it {within}."
        return f"{counted(count, 'light')} and ambient light reproduce it {within}."
    if doubt := verdict.photograph.evidence.doubt:
        return f"The picture shows too little of this shape to accept it. It is {within}, but {doubt}."
    return f"The lighting that was found reproduces the pixels in use {within}."


def _rejection(verdict: Verdict, within: str) -> str:
    if verdict.photograph and (doubt := verdict.photograph.pose_doubt):
        return (
            "It does not fit, but the camera is too uncertain to reject it. "
            f"No lighting comes {within} at this pose, but {doubt}."
        )
    if verdict.sampling_error and not verdict.sampling_error.is_reliable:
        return (
            "The mesh is too large for what the camera sees to be sampled well. "
            "Crop its floor or its surroundings."
        )
    if verdict.sampling_error and verdict.is_within_sampling_error:
        return (
            f"The sampling error of about {verdict.sampling_error.angle:.1f}° could explain why no lighting "
            f"came {within}. A larger tolerance τ or ambient level α would help."
        )
    if verdict.bounce_problem:
        return (
            f"No direct light comes {within}, but bounced light might. Interreflection could not be tried: "
            f"{verdict.bounce_problem}. Ask for 0 bounces to leave it out."
        )
    is_tried = verdict.bounce_trial is not None and not verdict.assumptions.bounces
    reason = f"No lighting comes {within}{', with no bounces or with all' * is_tried}."
    if verdict.proof is None:
        return f"{reason} That is by the cone's error δ, with no allowance for the sampling error."
    if verdict.photograph is None:
        return reason
    how = "found" if verdict.photograph.move else "given"
    return f"{reason} That is proven for the pose that was {how}, and not for all poses."


def next_step_for(verdict: Verdict) -> str:
    photograph = verdict.photograph
    causes = verdict.possible_causes
    if photograph is None or not causes:
        return ""
    is_clicked = photograph.placed_by == "points"
    if len(causes) > 1:
        steps = _BRIEF_STEPS | ({"pose": "match more points"} if photograph.placed_by else {})
        *first, last = (steps[cause] for cause in causes)
        return f"First {_either(first)}, and align again. Only then {last}."
    if causes == ("pose",) and photograph.move is None and (is_clicked or not photograph.camera_doubts):
        return "Align the mesh with the photograph."
    return _MORE_POINTS if causes == ("pose",) and is_clicked else _NEXT_STEPS[causes[0]]


def cause_heading(verdict: Verdict) -> str:
    return "Cause unclear" if verdict.cause == "unclear" else "Likeliest cause"


def cause_text(verdict: Verdict) -> str:
    """The likeliest cause, or those that are possible, with the next step. Nothing if there is none."""
    names = [f"{'the ' * (cause in ('pose', 'shape'))}{cause}" for cause in verdict.possible_causes]
    if not names:
        return ""
    return f"{'it could be ' * (len(names) > 1)}{_either(names)}. {verdict.next_step}"


def _either(choices: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))


def main_light_text(verdict: Verdict) -> str:
    """Its angles from the camera, and how well they are determined. Nothing if no lighting was fitted."""
    from explorer.verification.photographs.main_light import WELL_DETERMINED

    light = verdict.photograph.main_light if verdict.photograph else None
    if light is None or verdict.pose is None:
        return ""
    azimuth, elevation = (round(float(angle)) for angle in verdict.pose.angles(light.direction))
    how = "" if light.error <= WELL_DETERMINED else "poorly determined, "
    return f"azimuth {azimuth}°, elevation {elevation}° from the camera, {how}±{light.error:.0f}° (estimated)"


def remarks_on_photograph(verdict: Verdict) -> list[str]:
    """Sentences that go beside its reason and its pictures."""
    photograph = verdict.photograph
    assert photograph is not None
    evidence = photograph.evidence
    remarks = []
    if cause := cause_text(verdict):
        remarks.append(f"{cause_heading(verdict)}: {cause}")
    if photograph.is_at_bound and verdict.outcome_of_bounds != "reject":
        remarks.append(AT_BOUND)
    if evidence.tally.left_out and not evidence.doubt:
        remarks.append(f"Left out: {evidence.tally.left_out}.")
    if verdict.accept and (light := main_light_text(verdict)):
        remarks.append(f"Main light: {light}.")
    return remarks


def basis_of(verdict: Verdict) -> str:
    """What the verdict rests on, in a few sentences."""
    if verdict.cone is not None and verdict.cone.source != "mesh":
        return "It rests on the cone's photographs alone."
    assumed = verdict.assumptions
    is_tried = verdict.bounce_trial is not None and not (assumed.bounces or verdict.bounce_problem)
    light = _TRIED if is_tried else _bounces(assumed)
    if verdict.proof and verdict.outcome_of_bounds == "accept" and not assumed.bounces:
        light = _NOT_NEEDED
    subject = f"The subject is {subject_of(assumed)}, {premises_of(assumed)}."
    colour = _IN_COLOUR * (verdict.photograph is not None and verdict.photograph.colour is not None)
    sentences = [PROOFS_REST_ON * (verdict.bounds is not None), subject, repairs_of(assumed), light, colour]
    return " ".join(filter(None, sentences))


def remark_on_subject(assumed: Assumptions) -> str:
    """Nothing, unless the subject is not simply the mesh in its file."""
    is_arranged = bool(assumed.ground or assumed.hidden or assumed.has_clear_glass or assumed.has_cutouts)
    arranged = f"The subject is {subject_of(assumed)}." * is_arranged
    return f"{arranged} {repairs_of(assumed)}".strip()


def subject_of(assumed: Assumptions) -> str:
    """Its name, and how it is arranged."""
    parts = ", ".join(assumed.hidden[:_MOST_NAMED_PARTS])
    if (more := len(assumed.hidden) - _MOST_NAMED_PARTS) > 0:
        parts += f" and {counted(more, 'other part')}"
    arranged = ["on a ground"] * assumed.ground + [f"without {parts}"] * bool(parts)
    arranged += ["with clear glass"] * assumed.has_clear_glass
    arranged += ["cut into triangles along its alpha"] * assumed.has_cutouts
    return f"{assumed.subject} {' and '.join(arranged)}".strip()


def premises_of(assumed: Assumptions) -> str:
    return f"with {_albedo(assumed)} and ambient α = {assumed.ambient:g}"


def repairs_of(assumed: Assumptions) -> str:
    """A sentence, if loading changed which rays pass."""
    if not assumed.repairs:
        return ""
    return f"Loading {repairs_phrase(assumed.repairs)}, and the verdict is about the repaired mesh."


def _bounces(assumed: Assumptions) -> str:
    if assumed.bounces == "all":
        return "Light is followed through all its bounces."
    if assumed.bounces:
        return f"Light is followed for exactly {counted(assumed.bounces, 'bounce')}."
    return "Interreflection is left out."


def _albedo(assumed: Assumptions) -> str:
    if assumed.albedo is None:
        return "the mesh's own albedo"
    if assumed.is_albedo_uniform:
        return f"an albedo of {assumed.albedo:.2g}"
    return f"the mesh's own albedo (about {assumed.albedo:.2g})"


def sampling_error_text(verdict: Verdict) -> str | None:
    return None if verdict.sampling_error is None else f"{verdict.sampling_error.angle:.2f}°"


def remark_on_width(verdict: Verdict, precision: float) -> str:
    """Nothing, unless the proof's bounds are farther apart than was asked."""
    proof = verdict.proof
    is_colour = proof is not None and proof.image.ndim == 3
    finest = min(FINEST_COLOUR_PRECISION, precision) if is_colour else FINEST_PRECISION
    asked = finest if verdict.outcome_of_bounds == "undecided" else precision
    if proof is None or proof.high - proof.low <= asked:
        return ""
    return "The bounds could not be brought closer, which a larger ambient level α would help."


def uncapitalised(sentence: str) -> str:
    """To follow a colon."""
    return sentence[:1].lower() + sentence[1:]
