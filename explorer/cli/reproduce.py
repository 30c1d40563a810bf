"""`gnomon reproduce`"""

from typing import Any

import click

from explorer.base.errors import InputError
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import Command
from explorer.cli.values import AXIS, Numbers
from explorer.report.plan import DEFAULT, EXPERIMENTS, FULL, ROLES, TINY


def _role_options(command: Command) -> Command:
    for role, sample in reversed(ROLES.items()):
        click.option(f"--{role}-view", type=Numbers("AZ,EL"), help="The angles that it is seen from.")(
            command
        )
        click.option(f"--{role}-up", type=AXIS, metavar="AXIS", help="Its up axis; y for a file.")(command)
        click.option(f"--{role}", metavar="MESH", help=f"The {role}, instead of the sample {sample}.")(
            command
        )
    return command


def _experiments(ctx: click.Context, param: click.Parameter, lists: tuple[str, ...]) -> list[str]:
    known = click.Choice(list(EXPERIMENTS), case_sensitive=False)
    names = [known.convert(name.strip(), param, ctx) for text in lists for name in text.split(",")]
    return names or list(EXPERIMENTS)


@click.command("reproduce", short_help="Run the paper's experiments, and write an HTML report.")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder for report.html and its data.")
@click.option(
    "--only",
    multiple=True,
    callback=_experiments,
    metavar="NAME,...",
    help=f"Run just these: {', '.join(EXPERIMENTS)}.",
)
@click.option(
    "--full",
    is_flag=True,
    help="The paper's sizes. It took 30 minutes on two cores, and 2.1 GB of memory. Writes 190 MB of CSV.",
)
@click.option(
    "--tiny", is_flag=True, help="Sizes for trying the command, too small to compare with the paper."
)
@_role_options
@click.option(
    "--impostor",
    "impostors",
    multiple=True,
    metavar="MESH",
    help="Another face for the ROC curves, the same way up as --face. Give it once for each.",
)
@json_option
def command(
    output: str,
    only: list[str],
    full: bool,
    tiny: bool,
    impostors: tuple[str, ...],
    as_json: bool,
    **roles: Any,
) -> None:
    """Run the paper's experiments, and write one HTML report with the paper's results beside ours.

    Each figure's data is saved as CSV. The default takes a few minutes, on the samples or on meshes that you
    name. An earlier report in the folder is replaced only once the new one is complete.
    """
    if full and tiny:
        raise InputError("give --full or --tiny, not both")
    from explorer.report.folder import check_folder, prepare_folder, save_report
    from explorer.report.meshes import MeshChoice, open_report_meshes
    from explorer.report.reproduction import reproduce

    check_folder(output)
    choices = {role: MeshChoice(roles[role], roles[f"{role}_up"], roles[f"{role}_view"]) for role in ROLES}
    report_meshes = open_report_meshes(choices, impostors, only)
    folder = prepare_folder(output)
    with progress_bar("Reproducing") as progress:
        run = reproduce(
            report_meshes, FULL if full else TINY if tiny else DEFAULT, only, progress.part(0, 0.97)
        )
        page, *tables = map(str, save_report(run, folder, progress.part(0.97, 1, "Writing the report")))
    data = {
        "report": page,
        "data": tables,
        "size": run.sizes.name,
        "seconds": run.seconds,
        "meshes": {model.role: model.mesh.name for model in report_meshes.models},
        "impostors": [mesh.name for mesh in report_meshes.impostors],
        "experiments": {name: section.data for name, section in run.sections.items()},
    }
    rows = [(section.place, f"{section.found} ({section.standing})") for section in run.sections.values()]
    report(as_json, data, [*rows, ("Saved", f"{page}, and its data as CSV")])
