"""Videos, decoded again and held against the renderer and against closed forms."""

import av
import numpy as np
import pytest
from PIL import Image

from explorer.app.study.start import open_contents
from explorer.app.study.video import save_frames


def decoded(path):
    """The frames, and the seconds that they last."""
    with av.open(str(path)) as container:
        (stream,) = container.streams
        assert (stream.codec_context.name, stream.codec_context.pix_fmt) == ("h264", "yuv420p")
        frames = [frame.to_ndarray(format="rgb24", src_colorspace="ITU709") for frame in container.decode()]
        return np.array(frames, int), float(stream.duration * stream.time_base)


def test_a_video_keeps_its_colours_and_its_length_and_has_even_sides(tmp_path):
    colours = np.random.default_rng(0).integers(0, 256, (7, 3), np.uint8)
    save_frames(tmp_path / "a.mp4", (np.tile(colour, (33, 47, 1)) for colour in colours), 0.3)
    frames, seconds = decoded(tmp_path / "a.mp4")
    assert frames.shape == (7, 34, 48, 3)
    assert abs(frames - colours[:, None, None]).max() <= 5
    assert seconds == pytest.approx(2.1, abs=0.01)
    data = (tmp_path / "a.mp4").read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")


def test_the_viewport_and_the_image_stand_side_by_side_with_no_display(gnomon, tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    scene = "toy", "--size", 120, "--ambient", 0, "--background", "white"
    video = tmp_path / "a.mp4"
    data = gnomon("animate", *scene, "--light", "0,-1,1", "--frames", 2, "--show", "both", "-o", video)
    frames, seconds = decoded(video)
    assert frames.shape == (2, data["height"], data["width"], 3) == (2, 120, 240, 3)
    assert seconds == pytest.approx(6)
    for frame, light in zip(frames, ("0,-1,1", "0,1,1"), strict=True):
        gnomon("render", *scene, "--light", light, "-o", tmp_path / "a.png")
        assert np.median(abs(frame[:, 120:] - np.array(Image.open(tmp_path / "a.png")))) <= 2
    # Half a turn later, the wall's shadow has left the floor in both halves.
    camera = open_contents("toy").settings.scene.camera.resized(120)
    (column,), (row,), _ = camera.project(np.array([[0.5, 0.5, 0]]))
    for left in (0, 120):
        shadowed, lit = frames[:, int(row), left + int(column)].mean(axis=1)
        assert shadowed < 90 < 170 < lit
    assert frames[:, 0, 0].min() > 245


def test_without_an_encoder_a_video_is_refused_at_once(refusal, monkeypatch, tmp_path):
    monkeypatch.setattr("explorer.app.study.video.find_spec", lambda name: None)
    assert "gnomon-explorer[video]" in refusal("animate", "toy", "-o", tmp_path / "a.mp4")
    assert not list(tmp_path.iterdir())
