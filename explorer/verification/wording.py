"""A verdict in words. The window, the command line and the charts all take them from here."""

from __future__ import annotations

from typing import TYPE_CHECKING

from explorer.cones.interval import FINEST_PRECISION, HEADLINES
from explorer.mesh.edits import counted

if TYPE_CHECKING:
    from explorer.verification.verdict import Verdict

_BY_ZONE = {
    "must accept": "Within τ of the stored cone. This verdict is not proven.",
    "buffer": "In the buffer of Lemma 2.3, where an impostor can lie too.",
    "must reject": "Beyond (1+η)τ from the stored cone. This verdict is not proven.",
}


def headline_of(verdict: Verdict) -> str:
    return HEADLINES[verdict.outcome]


def reason_for(verdict: Verdict) -> str:
    if verdict.is_by_lemma:
        return _BY_ZONE[verdict.zone]
    within = f"within τ = {verdict.tau:.3g}°"
    photograph = verdict.photograph
    if photograph and verdict.proof is None:
        return f"Nothing can be tested: {photograph.evidence.doubt}."
    if verdict.outcome_of_bounds == "undecided":
        return f"τ = {verdict.tau:.3g}° lies between the bounds."
    if verdict.outcome == "reject":
        return f"No lighting comes {within}.{_about_the_pose(verdict)}"
    if photograph is None:
        count = len(verdict.lights[0])
        lighting = (
            f"{counted(count, 'light')} and ambient light reproduce" if count else "Ambient light reproduces"
        )
        return f"{lighting} it {within}."
    if photograph.evidence.doubt:
        return f"It is {within}, but {photograph.evidence.doubt}."
    return f"The lighting that was found reproduces the pixels in use {within}."


def remark_on_width(verdict: Verdict, precision: float) -> str:
    """Nothing, unless the proof's bounds are farther apart than was asked."""
    proof = verdict.proof
    asked = FINEST_PRECISION if verdict.outcome_of_bounds == "undecided" else precision
    if proof is None or proof.high - proof.low <= asked:
        return ""
    return "The bounds could not be brought closer, which a larger α would help."


def uncapitalised(sentence: str) -> str:
    """To follow a colon."""
    return sentence[:1].lower() + sentence[1:]


def _about_the_pose(verdict: Verdict) -> str:
    if verdict.photograph is None:
        return ""
    how = "found" if verdict.photograph.move else "given"
    return f" That is proven for the pose that was {how}, and not for all poses."
