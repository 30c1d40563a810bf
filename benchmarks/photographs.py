"""How often photographs get the right verdict. It times nothing.

    python -m benchmarks.photographs heads HEAD.ply OTHER.ply... [--count N]
    python -m benchmarks.photographs folder FOLDER [--kinds KIND...] [--objects NAME...] [--step N] [--quick]

`benchmarks/real_photographs.py` says what the folder holds, and has the kinds of trial. All are aligned.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.real_photographs import KINDS, Trial, in_clutter
from explorer.base.arrays import unit
from explorer.cones.light_sets import random_lights
from explorer.io.meshes.load import load
from explorer.io.pictures.resample import resample
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.verification.options import VerifyOptions
from explorer.verification.photographs.by_hand import PoseHandle
from explorer.verification.photographs.estimate import Question
from explorer.verification.photographs.evidence import LEAST_LIKENESS, Evidence
from explorer.verification.photographs.move import PoseChange
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.photographs.poses import searched_from
from explorer.verification.verifier import verify

_ANGLE_MARGIN = 2.0
_LIKENESS_MARGIN = 0.06
"""With `--quick`, a false trial is not proved if its estimates at both poses miss by one of these."""


class Result(NamedTuple):
    outcome: str
    angle: float
    evidence: Evidence
    cause: str = ""

    @property
    def figures(self) -> dict[str, float]:
        evidence = self.evidence
        tally = evidence.tally
        return {
            "angle": self.angle,
            "dropped": tally.dropped / (tally.dropped + tally.used or 1),
            "explained": evidence.explained,
            "detail": evidence.detail or 0,
            "likeness": evidence.likeness or 0,
        }


def on_black(heads: Sequence[Mesh], count: int, rng: np.random.Generator) -> Iterator[Trial]:
    """Under any light, from 10°, 2 pixels and 8% off. The images are rendered five times as large."""
    subject = heads[0]
    camera = Camera.framing(heads[0])
    true = camera.for_picture((40, 40))
    renderers = [Renderer(Scene(head, camera)) for head in heads]
    pixel = 1 / PoseHandle(true, subject).radius
    for k, light in enumerate(random_lights(count, rng)):
        turn = np.radians(10) * unit(rng.normal(size=3))
        shift = 2 * pixel * unit(rng.normal(size=2))
        start = PoseChange(tuple(turn), tuple(shift), np.log(rng.choice([0.92, 1.08]))).applied(true, subject)
        for who in (0, 1 + k // 3 % (len(heads) - 1))[: 1 + (k % 3 == 0)]:
            photograph = Photograph.of(resample(renderers[who].image(light, 0.1), (40, 40)))
            yield Trial("another head" if who else "the head", subject, photograph, start, not who)


def result_of(trial: Trial, options: VerifyOptions, quick: bool) -> Result:
    if quick and not trial.is_genuine and (estimated := _plain_miss(trial, options)):
        return estimated
    found = verify(Scene(trial.mesh, trial.camera), trial.photograph, options)
    assert found.photograph is not None
    angle = 90 if found.high is None else found.high
    return Result(found.outcome, angle, found.photograph.evidence, found.cause or "")


def _plain_miss(trial: Trial, options: VerifyOptions) -> Result | None:
    question = Question(trial.mesh, trial.photograph, options, options.background_for(trial.camera))
    estimates = [one for one in searched_from(question, trial.camera).in_order if one.is_testable]
    near = [one for one in estimates if one.angle <= one.tau + _ANGLE_MARGIN]
    likenesses = [one.rough_evidence.likeness for one in near]
    if not estimates or any(one is None or one > LEAST_LIKENESS - _LIKENESS_MARGIN for one in likenesses):
        return None
    return Result("fails by estimate", estimates[0].angle, estimates[0].rough_evidence)


def report(trials: Iterator[Trial], options: VerifyOptions, quick: bool) -> None:
    """A line a trial, and then the verdicts and the range of the figures for each kind."""
    kinds = defaultdict(list)
    for trial in trials:
        result = result_of(trial, options, quick)
        kinds[trial.kind].append(result)
        figures = np.round(list(result.figures.values()), 2)
        where = f"{trial.mesh.name} on {trial.photograph.name}"
        print(f"{trial.kind}: {where}: {result.outcome}", *figures, result.cause, flush=True)
    for kind, results in kinds.items():
        print(f"\n{kind}: {dict(Counter(result.outcome for result in results))}; least, median and most:")
        for name in results[0].figures:
            print(f"  {name}", *np.quantile([one.figures[name] for one in results], (0, 0.5, 1)).round(2))


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.photographs", description=__doc__.split("\n")[0])
    parser.add_argument("source", choices=("heads", "folder"))
    parser.add_argument("paths", nargs="+")
    parser.add_argument("--count", type=int, default=20, help="images of the first head")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--objects", nargs="+", default=[], help="whose photographs are tried; all if unset")
    parser.add_argument("--step", type=int, default=1, help="try only every so many photographs")
    parser.add_argument("--quick", action="store_true", help="try no bounces, and prove no plain misses")
    parser.add_argument("--grey", action="store_true")
    parser.add_argument("--ignore", type=float)
    given = parser.parse_args()
    if given.source == "folder":
        trials = in_clutter(Path(given.paths[0]), given.kinds, given.objects, given.step)
    elif len(given.paths) < 2:
        parser.error("name a head and at least one other")
    else:
        trials = on_black([load(path) for path in given.paths], given.count, np.random.default_rng(0))
    options = VerifyOptions(
        bounces=0 if given.quick else None,
        background="any" if given.source == "folder" else "black",
        align=True,
        grey=given.grey,
        ignore=given.ignore,
    )
    report(trials, options, given.quick)


if __name__ == "__main__":
    main()
