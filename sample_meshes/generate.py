"""Write the sample meshes and their thumbnails. Needs the package's `samples` extra."""

from collections.abc import Callable
from functools import partial

import click
import trimesh

from explorer.base.bundled import SAMPLE_MESHES
from explorer.base.writing import replacing
from explorer.io.meshes.samples import SAMPLES, THUMBNAILS, Sample, sample_path
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from sample_meshes.exact import Shape, bowl, sphere, toy
from sample_meshes.faces import SUBJECTS, face
from sample_meshes.objects import knot, vase
from sample_meshes.preview import picture
from sample_meshes.rabbit import rabbit
from sample_meshes.sundial import sundial

MAKERS: dict[str, Callable[[], Shape]] = {
    **{maker.__name__: maker for maker in (toy, sphere, bowl, sundial, vase, knot, rabbit)},
    **{name: partial(face, subject) for name, subject in SUBJECTS.items()},
}
THUMBNAIL_SIDE = 240


def write_mesh(name: str) -> None:
    with replacing(SAMPLE_MESHES / f"{name}.ply") as draft:
        trimesh.Trimesh(*MAKERS[name](), process=False).export(draft)


def write_thumbnail(sample: Sample) -> None:
    stored = trimesh.load_mesh(sample_path(sample.name), process=False)
    mesh = Mesh.unrepaired(stored.vertices, stored.faces)
    camera = Camera.framing(mesh, sample.view, sample.up, size=THUMBNAIL_SIDE)
    THUMBNAILS.mkdir(exist_ok=True)
    with replacing(THUMBNAILS / f"{sample.name}.png") as draft:
        picture(mesh, camera, sample.light).save(draft, optimize=True)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(SAMPLES)))
@click.option("--thumbnails-only", is_flag=True, help="Keep the meshes as they are.")
def main(names: tuple[str, ...], thumbnails_only: bool) -> None:
    """Write the named samples, or all of them."""
    for name in names or SAMPLES:
        if name in MAKERS and not thumbnails_only:
            write_mesh(name)
        write_thumbnail(SAMPLES[name])
        click.echo(name)


if __name__ == "__main__":
    main()
