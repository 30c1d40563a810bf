"""`gnomon roc`"""

from dataclasses import replace

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_not_an_input, check_output
from explorer.cli.figure import figure_options, save_figure
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.values import Number
from explorer.io.meshes.samples import FACES
from explorer.plots.chart import CHART_SUFFIXES

_COUNT = click.IntRange(1, 10**6)


@click.command("roc", short_help="Compare models of a subject by their ROC curves.")
@click.argument("subject", default=FACES[0], metavar="[SUBJECT")
@click.argument("impostors", nargs=-1, metavar="[IMPOSTOR]...]")
@click.option(
    "--lights", default="grid2592", show_default=True, metavar="N|NAME|FILE", help="The lights of C1."
)
@click.option(
    "--gamma",
    type=Number(0, 1, True, True),
    default=0.11,
    show_default=True,
    metavar="G",
    help="The γ of C2.",
)
@click.option("--no-reduce", is_flag=True, help="Leave out C2, the slowest to make.")
@click.option(
    "--positives", type=_COUNT, default=1000, show_default=True, metavar="N", help="Images of the subject."
)
@click.option(
    "--negatives", type=_COUNT, default=3000, show_default=True, metavar="N", help="Images of impostors."
)
@click.option(
    "--proofs",
    type=click.IntRange(0),
    default=400,
    show_default=True,
    metavar="N",
    help="How many of the images are tried against the cone of all lights.",
)
@click.option("--align", is_flag=True, help="First fit each impostor's pose to the subject.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="For the test images' lights.")
@click.option("-o", "--output", metavar="FILE", help="Save the curves as .png, .svg, .pdf or .csv.")
@scene_options(size=40, ambient=0.1)
@figure_options
@json_option
def command(
    subject: str,
    impostors: tuple[str, ...],
    lights: str,
    gamma: float,
    no_reduce: bool,
    positives: int,
    negatives: int,
    proofs: int,
    align: bool,
    seed: int,
    output: str | None,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """The paper's verification experiment, under uniform and under extreme lights.

    The models are the full cone C of all lights, the stored cone C1, its reduction C2, the cones C3 and C4
    of Yale B's 19 and 64 lights, and the span S of nine principal components. All meshes are seen by the
    subject's camera, and one in another frame is brought to its place. By default, face1 is tested against
    the other three faces.
    """
    from explorer.cones.subject import ConeRenderer
    from explorer.rendering.renderer import Renderer
    from explorer.verification.roc import LIGHTINGS, roc_experiment

    if not impostors and subject not in FACES:
        raise InputError(f"{subject}: name at least one impostor's mesh after the subject's")
    if output is not None:
        check_output(output, CHART_SUFFIXES)
        check_not_an_input([lights], {"--output": output})
    genuine = ConeRenderer(Renderer(arguments.open(subject)), arguments.ambient)
    own = {"ground": False, "hide": (), "no-shadow": (), "texture": ()}
    plain = replace(arguments, given={**arguments.given, **own})
    others = [plain.open(name).model for name in impostors or [face for face in FACES if face != subject]]
    with progress_bar("Comparing") as progress:
        roc = roc_experiment(
            genuine,
            others,
            lights,
            None if no_reduce else gamma,
            positives,
            negatives,
            seed,
            progress,
            proofs,
            align,
        )
    if output is not None:
        from explorer.plots.roc import roc_chart

        save_figure(roc_chart(roc), output)
    models = {curve.model: curve.description for curve in roc.curves}
    areas = {lighting: {model: roc.curve(model, lighting).area for model in models} for lighting in LIGHTINGS}
    data = {
        "subject": roc.names[0],
        "impostors": roc.names[1:],
        "positives": positives,
        "negatives": negatives,
        "models": models,
        "areas": areas,
        "gamma_certified": roc.reduced and roc.reduced.gamma,
        "notes": roc.notes,
    }
    rows = [
        ("Subject", f"{roc.names[0]}, against {', '.join(roc.names[1:])}"),
        *(("Note", note) for note in roc.notes),
        ("Area (estimated)", "  ".join(areas)),
    ]
    rows += [
        (f"{model} ({text})", "  ".join(f"{areas[lighting][model]:7.4f}" for lighting in areas))
        for model, text in models.items()
    ]
    report(as_json, data, rows)
