"""The part of `gnomon verify` that is for photographs: calibrated cameras, clutter and pose."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError

if TYPE_CHECKING:
    from explorer.base.progress import Progress
    from explorer.cli.scene import SceneArguments
    from explorer.scene.scene import Scene
    from explorer.verification.options import Background, VerifyOptions
    from explorer.verification.verdict import Verdict
    from explorer.verification.verifier import Verifier

Command = Callable[..., Any]

_OPTIONS = (
    click.option("--align", is_flag=True, help="First fit the mesh's pose to each image."),
    click.option("--camera", metavar="F.json", help="A calibrated camera, with K, R and t as in OpenCV."),
    click.option(
        "--background",
        type=click.Choice(["black", "any"]),
        help="With any, only the object's own pixels count. If unset: any with --camera, else black.",
    ),
    click.option("--mask", metavar="FILE", help="A picture that is black where pixels are to be left out."),
    click.option("--impostor", metavar="MESH", help="Try this mesh, at the subject's place and size."),
    click.option("--save-camera", metavar="F.json", help="For one image: save its camera, as aligned."),
)


@dataclass(frozen=True)
class PhotoArguments:
    align: bool = False
    camera: str | None = None
    background: Background | None = None
    mask: str | None = None
    impostor: str | None = None
    save_camera: str | None = None

    @property
    def has_camera(self) -> bool:
        """Whether the photograph's own camera is given."""
        return self.camera is not None

    @property
    def files(self) -> list[str | None]:
        """Those that are read."""
        return [self.camera, self.mask]

    @property
    def given(self) -> list[str]:
        """The options that were typed."""
        typed = [one.name for one in fields(self) if getattr(self, one.name) not in (None, False)]
        return ["--" + name.replace("_", "-") for name in typed]


def needs_own_camera(images: Sequence[str], size: tuple[int, int]) -> bool:
    """Whether some image has other proportions than the scene's (W, H), so that shrinking it will not do."""
    from explorer.io.pictures.resample import check_proportions
    from explorer.verification.photographs.photograph import photograph_shapes

    shapes = {shape for path in images for shape in photograph_shapes(path).values()}
    try:
        for shape in shapes:
            check_proportions(shape, size[::-1], "", "")
    except InputError:
        return True
    return False


def scene_for_photographs(verifier: Verifier, arguments: SceneArguments, photo: PhotoArguments) -> Scene:
    """The verifier's, or that of an impostor in its place. A photograph needs a proof."""
    from explorer.io.meshes.load import load
    from explorer.verification.impostors import impostor_scene

    option = next(iter(photo.given), "an image of other proportions")
    if not verifier.options.proof:
        raise InputError(f"{option} cannot go with --no-proof")
    if photo.camera is not None and (typed := set(arguments.given) & {"view", "eye", "target", "fov"}):
        raise InputError(f"--{min(typed)} cannot go with --camera, which says where the camera is")
    if verifier.obstacle:
        raise InputError(f"{option} needs a proof: {verifier.obstacle}")
    try:
        scene = verifier.scene
    except InputError as error:
        raise InputError(f"{option} needs the cone's mesh: {error}") from error
    return scene if photo.impostor is None else impostor_scene(load(photo.impostor), scene)


def photograph_options(command: Command) -> Command:
    """Give a command these options, gathered in its argument `photo`."""

    @functools.wraps(command)
    def gathered(**values: Any) -> Any:
        photo = PhotoArguments(**{one.name: values.pop(one.name) for one in fields(PhotoArguments)})
        return command(photo=photo, **values)

    for option in reversed(_OPTIONS):
        option(gathered)
    return gathered


def verify_photographs(
    scene: Scene,
    options: VerifyOptions,
    images: Sequence[str],
    srgb: bool | None,
    photo: PhotoArguments,
    notes: list[str],
    progress: Progress,
) -> Iterator[Verdict]:
    """On each image, in order. What was done to the files is added to `notes`."""
    from explorer.io.camera_file import read_camera
    from explorer.scene.camera import check_in_view
    from explorer.verification.photographs.photograph import read_photographs
    from explorer.verification.verifier import verify

    count = len(photograph_names(images))
    photographs = (one for path in images for one in read_photographs(path, srgb))
    for k, photograph in enumerate(photographs):
        if photo.camera is not None:
            scene = replace(scene, camera=read_camera(photo.camera, photograph.shape))
            check_in_view(scene.camera, scene.mesh, photo.camera)
        notes += [note for note in photograph.notes if note not in notes]
        step = progress.part(k / count, (k + 1) / count)
        yield verify(scene, photograph.with_mask(photo.mask), options, step)


def photograph_names(images: Sequence[str]) -> list[str]:
    from explorer.verification.photographs.photograph import photograph_shapes

    return [name for path in images for name in photograph_shapes(path)]
