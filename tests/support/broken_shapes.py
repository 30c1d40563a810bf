"""Shapes with known faults, and smooth ones whose terminator has a closed form."""

import numpy as np

from tests.support import mesh_files as files


def broken_boxes():
    """Four boxes along x: two with their low x side flipped, one without its top, one with a repeat."""
    boxes = []
    for low, side in ((0, 1), (10, 2), (20, 1), (30, 1)):
        vertices, faces = files.box(0, side)
        boxes.append((vertices + np.array([low, 0, 0]), faces.copy()))
    for _, faces in boxes[:2]:
        faces[:2] = faces[:2, ::-1].copy()
    boxes[2] = boxes[2][0], boxes[2][1][:10]
    boxes[3] = boxes[3][0], boxes[3][1][[*range(12), 0]]
    return files.together(*boxes)


def sheet(width, depth):
    """Of unit squares that face +z."""
    vertices = np.array([(x, y, 0) for y in range(depth + 1) for x in range(width + 1)], float)
    lows = [y * (width + 1) + x for y in range(depth) for x in range(width)]
    return vertices, np.array([(k, k + 1, k + width + 2, k + width + 1) for k in lows])


def prism(sides, height=2.0):
    """An open tube of radius 1 about z, in quadrilaterals, with the normals of the cylinder."""
    angles = 2 * np.pi * np.arange(sides) / sides
    normals = np.tile(np.c_[np.cos(angles), np.sin(angles), np.zeros(sides)], (2, 1))
    vertices = normals + np.repeat([(0, 0, 0), (0, 0, height)], sides, axis=0)
    faces = [(k, (k + 1) % sides, (k + 1) % sides + sides, k + sides) for k in range(sides)]
    return vertices, np.array(faces), normals


def prism_terminator(sides, azimuth, height=2.0):
    """The areas that are cut off and unlit under a light at this azimuth, in radians.

    The smooth terminator is where the radius is perpendicular to the light. On its facet that is
    cos(π/n) tan φ from the middle, if φ is the angle between that radius and the facet's normal.
    """
    half = np.pi / sides
    areas = [0.0, 0.0]
    for radius in (azimuth + np.pi / 2, azimuth - np.pi / 2):
        offset = radius % (2 * half) - half
        is_lit = np.cos(radius - offset - azimuth) > 0
        areas[int(is_lit)] += height * (np.sin(half) - np.cos(half) * np.tan(abs(offset)))
    return areas


def smooth_obj(vertices, faces, normals, corner="{0}//{0}"):
    lines = [f"v {x} {y} {z}" for x, y, z in vertices] + [f"vn {x} {y} {z}" for x, y, z in normals]
    lines += ["vt 0 0"] + ["f " + " ".join(corner.format(k + 1) for k in face) for face in faces]
    return "\n".join([*lines, ""])
