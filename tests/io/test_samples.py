import inspect
import io
import itertools
import time

import numpy as np
import pytest
import requests
import trimesh
from PIL import Image
from scipy.spatial import ConvexHull

from explorer.base.arrays import unit
from explorer.base.errors import InputError
from explorer.io.meshes.load import load
from explorer.io.meshes.samples import DOWNLOADS, PATIENCE, SAMPLES, download, sample_path
from explorer.mesh.seams import seams_of
from explorer.scene.camera import Camera

FACES = ["face1", "face2", "face3", "face4"]
HANDLES = {"sphere": 0, "bowl": 0, "sundial": 1, "vase": 2, "knot": 1, "rabbit": 0, **dict.fromkeys(FACES, 0)}
OURS = ["toy", *HANDLES]


@pytest.fixture(scope="module")
def meshes():
    return {name: load(name) for name in SAMPLES}


def stored(name):
    return trimesh.load_mesh(sample_path(name), process=False)


def test_the_gallery_opens_on_the_rabbit_and_lists_every_file():
    assert next(iter(SAMPLES)) == "rabbit"
    assert set(SAMPLES) == {*OURS, "ant", "nut"}
    assert {path.stem for path in sample_path("toy").parent.glob("*.ply")} == set(OURS)


@pytest.mark.parametrize("name", ["bunny", "", "rabbit.ply", "thumbnails"])
def test_only_bundled_samples_have_a_path(name):
    assert sample_path(name) is None


@pytest.mark.parametrize("name", OURS)
def test_files_are_small_binary_and_need_no_repair(meshes, name):
    content = sample_path(name).read_bytes()
    assert content.startswith(b"ply\nformat binary_little_endian")
    assert len(content) < 1_000_000
    assert meshes[name].repairs == ()
    assert not meshes[name].origin.flipped.any()


@pytest.mark.parametrize("name", HANDLES)
def test_solids_are_one_clean_skin(meshes, name):
    solid = stored(name)
    assert solid.is_volume
    assert solid.body_count == 1
    assert solid.euler_number == 2 - 2 * HANDLES[name]
    assert np.degrees(solid.face_angles.max()) < 178
    assert np.degrees(solid.face_adjacency_angles.max()) < 150
    # Faces that share a corner touch near it, within the tolerance that finds seams.
    crossings = seams_of(meshes[name]).ends
    assert (np.linalg.norm(crossings[:, 0] - crossings[:, 1], axis=1) < 1e-4).all()


def test_the_toy_is_a_floor_and_a_wall(meshes):
    toy = meshes["toy"]
    assert len(toy.faces) == 4
    for normal, far, area in [((0, 0, 1), (1, 2, 0), 2), ((0, 1, 0), (1, 0, 1), 1)]:
        part = np.isclose(toy.normals @ normal, 1)
        corners = toy.vertices[toy.faces[part]].reshape(-1, 3)
        assert set(map(tuple, corners)) == set(itertools.product(*[(0, side) for side in far]))
        assert toy.face_areas[part].sum() == pytest.approx(area)
        assert corners.mean(axis=0) == pytest.approx(np.divide(far, 2))


def test_the_bowl_holds_a_unit_hemisphere():
    bowl = stored("bowl")
    inside = (bowl.face_normals * unit(bowl.triangles_center)).sum(axis=1) < -0.99
    corners = bowl.triangles[inside].reshape(-1, 3)
    assert np.linalg.norm(corners, axis=1) == pytest.approx(1, abs=1e-6)
    assert bowl.area_faces[inside].sum() == pytest.approx(2 * np.pi, rel=1e-3)
    assert corners[:, 1].max() == bowl.vertices[:, 1].max() == 0


def test_the_sphere_is_convex():
    sphere = stored("sphere")
    assert np.linalg.norm(sphere.vertices, axis=1) == pytest.approx(1, abs=1e-6)
    assert sphere.volume == pytest.approx(ConvexHull(sphere.vertices).volume, rel=1e-12)


def front_of(mesh, x, y):
    """The z at which lines along −z meet the mesh."""
    x, y = np.broadcast_arrays(x, np.atleast_1d(y))
    origins = mesh.unit_from_file(np.c_[x, y, np.full(len(x), 2.0)])
    return 2 - mesh.radius * mesh.rays.first_hits(origins, np.array([0.0, 0.0, -1.0])).distances


@pytest.mark.parametrize("name", FACES)
def test_faces_have_their_features_in_one_frame(meshes, name):
    face = meshes[name]
    assert face.vertices[face.vertices[:, 2].argmax(), :2] == pytest.approx((0, -0.36), abs=0.06)
    for side in (-1, 1):
        brow, eye, cheek = front_of(face, 0.3 * side, [0.22, 0, -0.35])
        assert eye < min(brow, cheek) - 0.04
        assert face.vertices[:, 2].max() > cheek + 0.15
    mouth = front_of(face, 0.0, np.linspace(-0.76, -0.56, 80))
    lips = np.minimum(np.maximum.accumulate(mouth), np.maximum.accumulate(mouth[::-1])[::-1])
    assert (lips - mouth).max() > 0.03


def test_faces_differ_by_millimetres(meshes):
    """A unit is 100 mm."""
    x, y = np.mgrid[-0.4:0.4:30j, -0.8:0.4:40j].reshape(2, -1)
    for one, other in itertools.combinations([front_of(meshes[name], x, y) for name in FACES], 2):
        assert 0.012 < np.std(one - other) < 0.05


def shares_in_view(mesh, sample):
    """The shares of the mesh's pixels that are lit, and in cast shadow, under its preset."""
    camera = Camera.framing(mesh, sample.view, sample.up, size=100)
    rows, columns = np.indices(camera.shape).reshape(2, -1) + 0.5
    eye = mesh.unit_from_file(np.array(camera.eye))
    light = camera.light(*sample.light)
    hits = mesh.rays.first_hits(eye, unit(camera.sensor_rays(columns, rows)))
    faces = hits.faces[hits.faces >= 0]
    weights = hits.weights[hits.faces >= 0]
    blocked = mesh.rays.blocked(mesh.ray_origins(faces, weights), light)
    facing = mesh.normals[faces] @ light > 0
    return (facing & ~blocked).mean(), (facing & blocked).mean()


@pytest.mark.parametrize("name", SAMPLES)
def test_presets_show_a_cast_shadow(meshes, name):
    lit, cast = shares_in_view(meshes[name], SAMPLES[name])
    assert lit > 0.25
    assert cast == 0 if name == "sphere" else cast > (0.12 if name == "rabbit" else 0.04)


@pytest.mark.parametrize("name", SAMPLES)
def test_thumbnails_show_the_mesh_as_it_is_now(meshes, name):
    mesh = meshes[name]
    sample = SAMPLES[name]
    with Image.open(sample.thumbnail) as picture:
        opacity = np.array(picture.getchannel("A"))
    camera = Camera.framing(mesh, sample.view, sample.up, size=len(opacity))
    rows, columns = np.indices(camera.shape).reshape(2, -1) + 0.5
    eye = mesh.unit_from_file(np.array(camera.eye))
    covered = mesh.rays.first_faces(eye, unit(camera.sensor_rays(columns, rows))) >= 0
    assert opacity.ravel()[covered].min() > 0
    assert opacity.ravel()[~covered].max() < 255


@pytest.fixture
def examples(monkeypatch, tmp_path):
    """PyVista's downloads, with an empty cache and no way to the network."""
    from pyvista.examples import downloads

    monkeypatch.setattr(downloads.FETCHER, "path", tmp_path)
    monkeypatch.setattr(downloads, "_FILE_CACHE", False)
    monkeypatch.setattr(requests.Session, "send", lambda *_, **__: pytest.fail("the network was asked"))
    return downloads


@pytest.fixture
def server(examples, monkeypatch):
    """Answer every request with an error or with (status, content), and list the requests' timeouts."""

    def answering(answer):
        timeouts = []

        def send(session, request, timeout, **_):
            timeouts.append(timeout)
            if isinstance(answer, Exception):
                raise answer
            response = requests.Response()
            response.status_code = answer[0]
            response.raw = io.BytesIO(answer[1])
            return response

        monkeypatch.setattr(requests.Session, "send", send)
        return timeouts

    return answering


@pytest.mark.parametrize("name", DOWNLOADS)
def test_credits_and_licences_are_those_that_pyvista_states(examples, name):
    sample = DOWNLOADS[name]
    if not hasattr(examples, sample.example):
        pytest.skip("this PyVista is older than the download")
    stated = " ".join(inspect.getdoc(getattr(examples, sample.example)).split())
    assert sample.credit.split(" (")[0] in stated
    assert ("for research" if name == "bunny" else sample.licence.removesuffix(" 1.0")) in stated


def test_a_download_is_fetched_once(server):
    asked = server((200, sample_path("toy").read_bytes()))
    assert download("bunny") == download("bunny")
    assert len(load(download("bunny")).faces) == 4
    assert len(asked) == 1


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (requests.ConnectionError("pages\nof\ntext"), "check that this computer is online, then try again"),
        (requests.ConnectTimeout("pages\nof\ntext"), "check that this computer is online, then try again"),
        ((404, b"Not found"), "the server answered 404"),
        (OSError(28, "No space left on device"), "No space left on device"),
    ],
)
def test_a_failed_download_says_why_after_one_attempt(examples, server, monkeypatch, tmp_path, answer, cause):
    monkeypatch.setattr(time, "sleep", lambda _: pytest.fail("the download paused"))
    retries = examples.FETCHER.retry_if_failed
    timeouts = server(answer)
    with pytest.raises(InputError) as refused:
        download("bunny")
    assert str(refused.value) == f"Stanford bunny could not be downloaded: {cause}"
    assert timeouts == [PATIENCE]
    assert not (tmp_path / "bunny.ply").exists()
    assert examples.FETCHER.retry_if_failed == retries


def test_unknown_downloads_are_refused(examples, monkeypatch):
    with pytest.raises(InputError, match="teapot: no such download; there are bunny, "):
        download("teapot")
    monkeypatch.delattr("pyvista.examples.download_bunny")
    with pytest.raises(InputError, match="needs a newer PyVista"):
        download("bunny")


@pytest.mark.parametrize("name", ["bunny", "plastic_vase"])
def test_real_downloads_open_and_their_presets_light_them(examples, monkeypatch, data, name):
    monkeypatch.setattr(examples.FETCHER, "base_url", f"{(data / 'pyvista' / 'Data').as_posix()}/")
    monkeypatch.setattr(examples, "_FILE_CACHE", True)
    lit, cast = shares_in_view(load(download(name)), DOWNLOADS[name])
    assert lit > 0.25
    assert cast > 0.04
