"""Everything that can be announced. One announcement may name several, joined by |."""

from enum import Flag, auto


class Change(Flag):
    # Each field of `Settings`, under its own name.
    camera = auto()
    light = auto()
    other = auto()
    up = auto()
    ambient = auto()
    bounces = auto()
    albedo = auto()
    colouring = auto()
    layers = auto()
    viewpoint = auto()
    clip = auto()
    picker_map = auto()
    probe = auto()
    path = auto()
    panel = auto()
    stage = auto()
    epsilon = auto()
    sweep_step = auto()
    cone_options = auto()
    world = auto()
    photo = auto()

    # The rest of a `Study`.
    mesh = auto()
    view = auto()
    bookmarks = auto()
    cone = auto()
    file = auto()
    results = auto()

    # The attributes of `Live`.
    frame = auto()
    level_of_detail = auto()
    renderer = auto()
    ambient_image = auto()
    visibility = auto()
    maps = auto()
    dots = auto()
    moving = auto()
    appearance = auto()

    visit = auto()
    """The user, and not a lesson or a file, has opened a tab or a page."""
    afresh = auto()
    """Another study has been opened. It is announced alone, and then all of the study."""
    cone_controller = auto()
    detector = auto()
    verdict = auto()
    folded = auto()


NOTHING = Change(0)
