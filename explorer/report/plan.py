"""The experiments, and the sizes at which they run. Light enough for `--help` to import."""

from dataclasses import dataclass
from typing import NamedTuple

ROLES = {"vase": "vase", "face": "face1", "bunny": "rabbit"}
"""The paper's objects in the order of its Table 1, with the samples that stand in for them."""


class ExperimentPlan(NamedTuple):
    roles: tuple[str, ...]
    share: float
    """Of the default run's time, for the progress bar."""


EXPERIMENTS = {
    "ambient": ExperimentPlan(("face",), 3),
    "nonconvexity": ExperimentPlan(tuple(ROLES), 12),
    "tightness": ExperimentPlan(tuple(ROLES), 60),
    "toy": ExperimentPlan((), 3),
    "decomposition": ExperimentPlan(("face",), 8),
    "complexity": ExperimentPlan(tuple(ROLES), 45),
    "roc": ExperimentPlan(("face",), 65),
    "guarantee": ExperimentPlan(("face",), 40),
}
"""Each is `run` in the module of its name."""

PAPER_STEP = 0.5
GAMMA = 0.11
AMBIENT = 0.1
"""Those of the paper's ROC experiment."""


@dataclass(frozen=True)
class ReportSizes:
    name: str
    picture: int = 300
    """Pixels along the side of an illustration."""
    sweep_side: int = 200
    """At 200, a pixel's side is the paper's 0.003."""
    step: float = 5.0
    cone_side: int = 40
    parts_side: int = 80
    lights: int | str = "grid648"
    gammas: tuple[float, ...] = (0.05, GAMMA, 0.2, 0.3)
    ambients: tuple[float, ...] = (AMBIENT, 1.0)
    """For the complexity of the face, besides 0."""
    roc_lights: int | str = "grid2592"
    positives: int = 1000
    negatives: int = 3000
    proofs: int = 400
    """How many of those, under each lighting, are tried against the cone of all lights."""
    deltas: tuple[float, ...] = (0.6, 0.3, 0.2, 0.1)

    def share(self, experiment: str) -> float:
        finer = max(DEFAULT.step / self.step, 1) if experiment == "tightness" else 1
        # Only part of a sweep's work grows with the square.
        return EXPERIMENTS[experiment].share * finer**1.7


DEFAULT = ReportSizes("default")
FULL = ReportSizes(
    "full",
    step=PAPER_STEP,
    gammas=(0.03, 0.05, 0.08, GAMMA, 0.15, 0.2, 0.3),
    ambients=(AMBIENT, 0.3, 1.0),
    proofs=4000,
    deltas=(0.6, 0.4, 0.3, 0.2, 0.15, 0.1, 0.07, 0.05),
)
TINY = ReportSizes(
    "tiny",
    picture=80,
    sweep_side=24,
    step=60.0,
    cone_side=12,
    parts_side=16,
    lights=40,
    gammas=(GAMMA, 0.3),
    ambients=(1.0,),
    roc_lights=80,
    positives=20,
    negatives=60,
    proofs=12,
    deltas=(0.6,),
)
