"""Everything that can be announced. One announcement may name several, joined by |."""

from dataclasses import fields
from enum import Flag, auto

from explorer.scene.lighting import Lighting


class Change(Flag):
    # Any change of the `Scene`, and beside it those of its facts that somebody follows singly.
    scene = auto()
    camera = auto()
    up = auto()
    bounces = auto()
    albedo = auto()

    # Any change of the `Lighting`, and beside it the direction u and the ambient level.
    lighting = auto()
    light = auto()
    ambient = auto()

    # Each field of `ToolSettings`, under its own name.
    other = auto()
    selected = auto()
    unlit = auto()
    colour = auto()
    exposure = auto()
    backdrop = auto()
    colouring = auto()
    layers = auto()
    viewpoint = auto()
    clip = auto()
    picker_map = auto()
    probe = auto()
    path = auto()
    panel = auto()
    stage = auto()
    image_view = auto()
    epsilon = auto()
    sweep_step = auto()
    cone_options = auto()
    faults = auto()
    world = auto()
    photo = auto()
    shadow_map = auto()

    # The rest of a `Study`.
    mesh = auto()
    view = auto()
    bookmarks = auto()
    cone = auto()
    file = auto()
    results = auto()

    # The attributes of `Controller`.
    frame = auto()
    images = auto()
    light_count_error = auto()
    level_of_detail = auto()
    renderer = auto()
    ambient_image = auto()
    visibility = auto()
    maps = auto()
    dots = auto()
    moving = auto()
    appearance = auto()

    demands = auto()

    visit = auto()
    """The user, and not a lesson or a file, has opened a tab or a page."""
    afresh = auto()
    """Another study has been opened. It is announced alone, and then all of the study."""
    cone_controller = auto()
    detector = auto()
    verdict = auto()
    folded = auto()


NOTHING = Change(0)
_OF_LIGHTING = {one.name for one in fields(Lighting)}


def change_of(name: str) -> Change:
    """What is announced when this setting changes. A field of the scene or the lighting needs no flag."""
    return Change.__members__.get(name, Change.lighting if name in _OF_LIGHTING else Change.scene)
