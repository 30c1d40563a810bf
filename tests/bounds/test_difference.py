from dataclasses import replace

import numpy as np
import pytest

from explorer.base.arrays import unit
from explorer.base.errors import InputError
from explorer.bounds.curve import measure_curve
from explorer.bounds.difference import measure_difference
from explorer.io.meshes.load import load
from explorer.mesh.albedo import Albedo
from explorer.mesh.points import spread_points
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.directions import along_arc
from explorer.scene.scene import Scene
from tests.support.mitsuba_scene import mitsuba_image, relative_error


def toy_lights(a, distance):
    b = a + 2 * np.arcsin(distance / 2)
    return b, [0, -np.sin(a), np.cos(a)], [0, -np.sin(b), np.cos(b)]


def floor_image(camera, low, high, rows):
    """P of a unit radiosity on the floor from y = low to high, by points on the floor."""
    x, y = np.meshgrid((np.arange(1499) + 0.5) / 1499, low + (high - low) * (np.arange(rows) + 0.5) / rows)
    offsets = np.stack([x.ravel(), y.ravel(), 0 * x.ravel()], axis=1) - camera.eye
    right, up, back = camera.axes @ offsets.T
    weights = 0.25 * (back**2 / (offsets**2).sum(axis=1)) ** 2 * camera.eye[2] / -(back**3)
    side = 2 * np.tan(np.radians(camera.fov) / 2) / camera.height
    places = camera.height / 2 + up / back / side, camera.width / 2 - right / back / side
    edges = np.arange(camera.height + 1), np.arange(camera.width + 1)
    return np.histogram2d(*places, edges, weights=weights * (back < 0))[0] * (high - low) / x.size


@pytest.mark.parametrize("a", [0.0, 0.3, np.pi / 4])
def test_the_toy_surface_has_its_closed_form(toy_scene, a):
    for distance in np.geomspace(1e-4, 0.3, 9):
        b, light, other = toy_lights(a, distance)
        smooth = (np.cos(a) - np.cos(b)) ** 2 * (2 - np.tan(b))
        shadow = np.cos(a) ** 2 * (np.tan(b) - np.tan(a))
        found = measure_difference(toy_scene, light, other)
        direct = found.reading.direct
        assert direct.resolved
        assert (direct.smooth**2, direct.shadow**2) == pytest.approx((smooth, shadow), rel=1e-6, abs=0)
        assert direct.measured**2 == pytest.approx(smooth + shadow, rel=1e-6)
        assert found.surface.strip_area == pytest.approx(np.tan(b) - np.tan(a), rel=1e-6)


@pytest.mark.parametrize(
    "camera",
    [
        Camera((3, 4, 2.5), (0.5, 1, 0), (0, 0, 1), width=90, height=60),
        Camera((0.5, 1.01, 4), (0.5, 1.01, 0), width=40, height=40),  # The shadow runs along a row.
        Camera((0.6, 6, 0.6), (0.5, 1, 0), (0, 0, 1), width=60, height=60),  # The floor is seen at a slant.
        Camera((0.2, 1.3, 0.3), (0.9, 1, 0), (0, 0, 1), 100, 40, 40),  # The strip passes behind the camera.
    ],
)
def test_the_toy_image_has_an_independent_integral(toy_scene, camera):
    renderer = Renderer(Scene(toy_scene.mesh, camera))
    a = np.pi / 4
    for distance in (1e-4, 1e-3, 1e-2, 0.05, 0.2):
        b, light, other = toy_lights(a, distance)
        expected = np.cos(a) * floor_image(camera, np.tan(a), np.tan(b), 101)
        expected += (np.cos(a) - np.cos(b)) * floor_image(camera, np.tan(b), 2, 211)
        found = measure_difference(renderer, light, other)
        assert found.reading.image.resolved
        assert found.reading.image.measured == pytest.approx(np.linalg.norm(expected), rel=0.02)
        assert relative_error(found.image, expected) < 0.05


def test_an_albedo_that_varies_within_faces_is_integrated(toy_scene):
    toy = toy_scene.mesh
    a = np.pi / 4
    mesh = replace(toy, albedo=Albedo(0.1 + 0.4 * toy.vertices[toy.faces, 1]))

    def integral(low, high):
        return ((0.1 + 0.4 * high) ** 3 - (0.1 + 0.4 * low) ** 3) / 1.2

    for distance in (1e-4, 0.2):
        b, light, other = toy_lights(a, distance)
        direct = measure_difference(Renderer(Scene(mesh, toy_scene.camera)), light, other).reading.direct
        assert direct.shadow**2 == pytest.approx(np.cos(a) ** 2 * integral(1, np.tan(b)), rel=1e-3)
        assert direct.smooth**2 == pytest.approx(
            (np.cos(a) - np.cos(b)) ** 2 * integral(np.tan(b), 2), rel=1e-3
        )


def test_the_strip_lies_where_the_shadow_moved(toy_scene):
    b, light, other = toy_lights(np.pi / 4, 0.1)
    change = measure_difference(toy_scene, light, other).surface
    faces, spans, corners = change.polygons(change.strip)
    s, t = np.concatenate([corners[first:last] for first, last in spans]).T
    on_faces = faces.repeat(spans[:, 1] - spans[:, 0]), np.stack([1 - s - t, s, t], axis=1)
    points = change.mesh.file_from_unit(change.mesh.points_at(*on_faces))
    assert change.areas[change.strip].sum() == pytest.approx(np.tan(b) - 1)
    assert points.min(axis=0) == pytest.approx([0, 1, 0], abs=1e-9)
    assert points.max(axis=0) == pytest.approx([1, np.tan(b), 0], abs=1e-9)


def test_bounced_light_matches_mitsuba_and_stays_linear_in_small_steps(toy_scene):
    mesh = toy_scene.mesh
    camera = toy_scene.camera.resized(12)
    bouncing = Renderer(Scene(mesh, camera, "all"))
    direct = Renderer(Scene(mesh, camera))

    def bounced(distance):
        lights = toy_lights(0.4, distance)[1:]
        return measure_difference(bouncing, *lights).image - measure_difference(direct, *lights).image

    first, second = (
        mitsuba_image(mesh, camera, light, bounces="all", samples=4096, albedo=1.0, only_bounced=True)
        for light in toy_lights(0.4, 0.3)[1:]
    )
    assert relative_error(bounced(0.3), first - second) < 0.1
    assert relative_error(bounced(1e-4) / 1e-4, bounced(1e-2) / 1e-2) < 0.05


def test_slopes_are_a_half_on_the_toy_and_one_on_the_sphere(toy_scene, sphere_scene):
    toy = measure_curve(toy_scene, [0, -1, 1], [0, -2, 1])
    assert (toy.slope("direct"), toy.slope("image")) == pytest.approx((0.5, 1), abs=0.02)
    # The top edge alone casts, until the shadow runs off the floor.
    assert toy.mean_lengths[toy.distances < 0.3] == pytest.approx(1)
    sphere = measure_curve(sphere_scene, [1, 2, 3], [0, 1, 0])
    assert (sphere.slope("direct"), sphere.slope("image")) == pytest.approx((1, 1), abs=0.01)


def test_what_cannot_be_resolved_is_marked(toy_scene, sphere_scene):
    tiny = measure_difference(toy_scene, *toy_lights(0.5, 1e-8)[1:]).reading
    assert not tiny.direct.resolved and not tiny.image.resolved
    # Lit from behind, the sphere shows nothing of a change that its surface has.
    behind = measure_curve(sphere_scene, [0, 0, -1], [0, 1, 0])
    assert behind.readings[0].direct.resolved and not behind.readings[0].image.resolved
    assert behind.slope("image") is None and behind.readings[-1].image.resolved
    same = measure_difference(toy_scene, [1, -1, 1], [2, -2, 2]).reading
    assert (same.distance, same.image.measured, same.image.resolved) == (0, 0, True)


@pytest.mark.parametrize("arguments", [{"other": [0, 0, 0]}, {"other": [np.nan, 0, 1]}, {"effort": 0}])
def test_bad_input_is_refused(toy_scene, arguments):
    with pytest.raises(InputError):
        measure_difference(toy_scene, **{"light": [0, 0, 1], "other": [0, 1, 1], **arguments})


@pytest.fixture(scope="module")
def bunny(data):
    mesh = load(data / "scans/bunny_69451.ply")
    return Renderer(Scene(mesh, Camera.framing(mesh, size=100)))


def test_the_bunny_curve_is_smooth_and_settled(bunny):
    curve, finer = (measure_curve(bunny, [1, 2, 3], [-1, 1, 1], effort=effort) for effort in (1, 2))
    for where in ("direct", "image"):
        assert all(norms.resolved for norms in curve.norms(where))
        values, again = ([norms.measured for norms in each.norms(where)] for each in (curve, finer))
        assert values == pytest.approx(again, rel=0.01, abs=0)
        slopes = np.diff(np.log(values)) / np.diff(np.log(curve.distances))
        assert abs(np.diff(slopes[:15])).max() < 0.08


def test_the_bunny_agrees_with_rays_and_with_mitsuba(bunny):
    mesh = bunny.mesh
    light = unit([-1, 1, 1])
    other = along_arc(light, np.array([0, 1.0, 0]), 0.1)
    found = measure_difference(bunny, light, other)
    faces, weights = spread_points(mesh, 400_000, np.arange(len(mesh.faces)))
    origins = mesh.ray_origins(faces, weights)
    first, second = (
        0.8 * np.maximum(mesh.normals[faces] @ u, 0) * ~mesh.rays.blocked(origins, u) for u in (light, other)
    )
    assert found.reading.direct.measured**2 == pytest.approx(
        mesh.area * np.mean((first - second) ** 2), rel=0.03
    )
    assert np.mean(abs(found.surface.at(faces, weights) - (first - second)) > 1e-3) < 1e-3
    first, second = (mitsuba_image(mesh, bunny.camera, u, samples=100) for u in (light, other))
    assert found.reading.image.measured == pytest.approx(np.linalg.norm(first - second), rel=0.02)
