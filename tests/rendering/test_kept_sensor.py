"""While a lesson is open, a camera is aimed once, and not again on another day."""

from dataclasses import replace

import numpy as np

from explorer.io.meshes.load import load
from explorer.rendering import sensor
from explorer.scene.camera import Camera
from explorer.scene.kept_results import keep_results


def test_a_kept_sensor_is_the_traced_one_and_answers_for_no_other_camera(unshared, request, monkeypatch):
    mesh = load("toy")
    camera = Camera.framing(mesh, size=(8, 6))
    cameras = camera, replace(camera, eye=tuple(1.1 * x for x in camera.eye)), camera.resized((8, 8))
    traced = [sensor.sensor_of(mesh, one, least_tiles=8) for one in cameras]
    keep_results(request, True)
    request.addfinalizer(lambda: keep_results(request, False))
    for one in cameras:
        sensor.sensor_of(mesh, one, least_tiles=8)

    monkeypatch.setattr(sensor, "faces_seen", None)
    for one, expected in zip(cameras, traced, strict=True):
        found = sensor.sensor_of(mesh, one, least_tiles=8)
        for name in ("pixels", "places", "ray_faces", "faces", "weights", "origins", "gains", "normals"):
            np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), strict=True)
