"""A result that depends on the world takes the up axis and the north that the mesh's file states."""

from explorer.mesh.mesh import Mesh
from explorer.mesh.warning import announce
from explorer.scene.options import SceneOptions
from explorer.scene.sun import Sun
from explorer.scene.upright import announced_compass


def in_world(options: SceneOptions, mesh: Mesh, always: bool = False) -> SceneOptions:
    """With the file's compass, if they ask for the sun, a bearing, an environment or a ground."""
    lighting = options.lighting
    lights = [options.light, *(lamp.light for lamp in lighting.lamps)]
    suns = [light for light in lights if isinstance(light, Sun)]
    for sun in suns[:1]:
        announce_doubt(sun)
    has_environment = lighting.environment or (lighting.whole and lighting.whole.environment)
    if always or suns or has_environment or options.frame == "world" or options.facts.get("ground"):
        return options.with_facts(**announced_compass(mesh, options.facts))
    return options


def announce_doubt(light: object) -> None:
    """Warn of a sun whose clock does not suit its place."""
    if isinstance(light, Sun) and light.doubt:
        announce("the sun", [light.doubt])
