"""One renderer for a scene, for as long as anything uses it, so that what it has traced is traced once."""

from weakref import WeakValueDictionary

from explorer.base.progress import SILENT, Progress
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.scene import Scene


def shared_renderer(scene: Scene, progress: Progress = SILENT) -> Renderer:
    in_use = _in_use(scene.mesh)
    key = scene, scene.source
    return in_use.get(key) or in_use.setdefault(key, Renderer(scene, progress))


def renderers_of(mesh: Mesh) -> list[Renderer]:
    """Those in use. Whoever holds the list keeps them so."""
    return list(_in_use(mesh).values())


def _in_use(mesh: Mesh) -> WeakValueDictionary[object, Renderer]:
    return mesh.cache.get("renderers", WeakValueDictionary)
