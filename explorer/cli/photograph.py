"""The part of `gnomon verify` that is for photographs: calibrated cameras, clutter and pose."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.cli.values import Number

if TYPE_CHECKING:
    from explorer.base.progress import Progress
    from explorer.cli.scene import SceneArguments
    from explorer.io.camera_file import CameraFile
    from explorer.scene.scene import Scene
    from explorer.verification.options import Background, VerifyOptions
    from explorer.verification.verdict import Verdict
    from explorer.verification.verifier import Verifier

Command = Callable[..., Any]

_OPTIONS = (
    click.option("--align", is_flag=True, help="First fit the mesh's pose to each image."),
    click.option(
        "--camera",
        metavar="FILE",
        help="The photograph's camera: JSON with K, R and t as in OpenCV, OpenCV's YAML or JSON, BOP's "
        "scene_gt.json, COLMAP's text model, or NeRF's transforms.json.",
    ),
    click.option(
        "--points",
        metavar="F.csv",
        help="Find the camera from four or more point pairs, under the header column,row,x,y,z. The focal "
        "length is that of --camera, or from EXIF, or else estimated.",
    ),
    click.option(
        "--camera-entry", metavar="NAME", help="The picture's entry in the camera file, if not its own name."
    ),
    click.option(
        "--camera-object", metavar="ID", help="The mesh's obj_id in a BOP scene; ID:2 for a second."
    ),
    click.option(
        "--camera-scale",
        type=Number(0, min_open=True),
        metavar="FACTOR",
        help="Multiply t by this: 0.001 for a camera in millimetres and a mesh in metres.",
    ),
    click.option("--camera-to-world", is_flag=True, help="The file's R and t are camera to world."),
    click.option("--camera-opengl", is_flag=True, help="The file's camera has y up and z backward."),
    click.option(
        "--background",
        type=click.Choice(["black", "any"]),
        help="With any, only the object's own pixels count. If unset: any with --camera or --points, "
        "else black.",
    ),
    click.option("--mask", metavar="FILE", help="A picture that is black where pixels are to be left out."),
    click.option("--impostor", metavar="MESH", help="Try this mesh, at the subject's place and size."),
    click.option("--save-camera", metavar="F.json", help="For one image: save its camera, as aligned."),
)


@dataclass(frozen=True)
class PhotoArguments:
    align: bool = False
    camera: str | None = None
    points: str | None = None
    camera_entry: str | None = None
    camera_object: str | None = None
    camera_scale: float | None = None
    camera_to_world: bool = False
    camera_opengl: bool = False
    background: Background | None = None
    mask: str | None = None
    impostor: str | None = None
    save_camera: str | None = None

    @property
    def has_camera(self) -> bool:
        """Whether the photograph's own camera is given."""
        return self.camera is not None or self.points is not None

    @property
    def files(self) -> list[str | None]:
        """Those that are read."""
        return [self.camera, self.points, self.mask]

    @property
    def camera_file(self) -> CameraFile | None:
        from explorer.io.camera_file import CameraFile

        if self.camera is None:
            return None
        choice = self.camera_entry, self.camera_object
        return CameraFile(
            self.camera, *choice, self.camera_scale or 1, self.camera_to_world, self.camera_opengl
        )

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
    if photo.has_camera and (typed := set(arguments.given) & {"view", "eye", "target", "fov"}):
        source = "--camera" if photo.points is None else "--points"
        raise InputError(f"--{min(typed)} cannot go with {source}, which says where the camera is")
    if photo.camera is None and (stray := [one for one in photo.given if one.startswith("--camera-")]):
        raise InputError(f"{stray[0]} says how to read a camera file, and needs --camera")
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
    from explorer.verification.photographs.camera_origin import CameraOrigin
    from explorer.verification.photographs.camera_trial import verify_with_origin
    from explorer.verification.photographs.photograph import read_photographs
    from explorer.verification.photographs.scripting import camera_and_origin

    count = len(photograph_names(images))
    if photo.points is not None and count > 1:
        raise InputError("--points is for one image, and there are several")
    subject_name = scene.mesh.name if photo.impostor is None else ""
    photographs = (one for path in images for one in read_photographs(path, srgb))
    for k, photograph in enumerate(photographs):
        origin = CameraOrigin()
        if photo.has_camera:
            camera, origin = camera_and_origin(
                photo.camera_file, photo.points, photograph, scene.mesh, subject_name
            )
            scene = replace(scene, camera=camera)
        step = progress.part(k / count, (k + 1) / count)
        verdict, remarks = verify_with_origin(scene, photograph.with_mask(photo.mask), origin, options, step)
        notes += [note for note in (*photograph.notes, *remarks) if note not in notes]
        yield verdict


def photograph_names(images: Sequence[str]) -> list[str]:
    from explorer.verification.photographs.photograph import photograph_shapes

    return [name for path in images for name in photograph_shapes(path)]
