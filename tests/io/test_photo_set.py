"""A set's own files say which pictures are its photographs, and how they lie."""

import numpy as np
import pytest
from PIL import Image

from explorer.base.errors import InputError
from explorer.cones.photo_cone import photo_cone
from explorer.io.pictures.photos import read_photos

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
LIGHTS = np.array([(0.6, 0, 0.8), (0, 0.6, 0.8), (-0.6, 0, 0.8), (0, -0.6, 0.8), (0, 0, 1), (0.28, 0, 0.96)])
NAMES = tuple(f"{k}.png" for k in range(6))


def shots(shape=(12, 12)):
    """A rough surface with patchy paint, which looks different when turned."""
    random = np.random.default_rng(0)
    normals = np.concatenate([random.uniform(-0.4, 0.4, (*shape, 2)), np.ones((*shape, 1))], axis=2)
    return (np.moveaxis(normals @ LIGHTS.T, 2, 0) * random.uniform(20, 200, shape)).astype(np.uint8)


def save(path, pixels, orientation=1):
    exif = Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(pixels).save(path, exif=exif)


@pytest.fixture
def folder(tmp_path):
    for name, pixels in zip(NAMES, shots(), strict=True):
        save(tmp_path / name, pixels)
    np.savetxt(tmp_path / "light_directions.txt", LIGHTS)
    return tmp_path


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("filenames.txt", "{}"),
        ("FileList.txt", "6\r\n{}\r\nC:\\set\\set.mask.png"),
        ("images.csv", "file,exposure\n{}"),
    ],
)
def test_a_list_of_files_chooses_the_photographs_and_their_order(folder, name, text):
    save(folder / "chart.png", shots()[0])
    (folder / name).write_text(text.format("\n".join(NAMES[::-1]).upper()), encoding="utf-16")
    made = photo_cone(folder)
    assert made.cone.labels == read_photos(folder).names == NAMES[::-1]
    assert made.cone.lights == pytest.approx(LIGHTS)
    assert made.skipped == ("chart.png",)


def test_a_list_may_reach_into_a_subfolder_but_may_not_name_what_is_missing(folder):
    (folder / "more").mkdir()
    (folder / "0.png").rename(folder / "more" / "0.png")
    (folder / "filenames.txt").write_text("more\\0.png\n1.png\n")
    assert read_photos(folder).names == ("more/0.png", "1.png")
    (folder / "filenames.txt").write_text("1.png\n2.png\n7.png\n")
    with pytest.raises(InputError, match=r"filenames\.txt: it lists '7\.png'"):
        read_photos(folder)
    (folder / "filenames.txt").write_text("see the notebook\nfor all names\n")
    assert read_photos(folder).names == NAMES[1:]


def test_the_count_of_lights_shows_up_a_stranger(folder):
    for name in ("Normal_gt.png", "normals.png"):
        save(folder / name, shots()[0])
    made = photo_cone(folder)
    assert (made.cone.labels, len(made.cone.lights)) == (NAMES, 6)
    assert "normals.png: left out" in made.warnings[0]
    (folder / "normals.png").rename(folder / "chart.png")
    with pytest.raises(InputError, match=r"6 lights for 7 photographs.*filenames\.txt"):
        photo_cone(folder)


@pytest.mark.parametrize(
    ("text", "warning"), [("0 0 1\n" * 7, "7 lights for 6"), ("a,b\n1,2\n", "not understood")]
)
def test_lights_that_cannot_be_used_are_not_dropped_in_silence(gnomon, folder, text, warning):
    (folder / "light_directions.txt").write_text(text)
    built = gnomon("build", folder, "-o", folder / "a.npz")
    assert built["lights"] == 0
    assert warning in built["warnings"][0]


@pytest.mark.parametrize(
    ("name", "top", "row"), [("dome.lp", "5", "{} {} {} {}"), ("lights.csv", "file,x,y,z", "{},{},{},{}")]
)
def test_lights_that_name_their_photographs_choose_them(folder, name, top, row):
    (folder / "light_directions.txt").unlink()
    for k in range(5):
        (folder / NAMES[k]).rename(folder / f"я{k}.png")
    rows = [row.format(f"я{k}.jpg", *LIGHTS[k]) for k in (4, 2, 0, 1, 3)]
    (folder / name).write_text("\n".join([top, *rows]), encoding="cp1251")
    made = photo_cone(folder)
    assert made.cone.lights == pytest.approx(LIGHTS[:5])
    assert made.skipped == ("5.png",)
    (folder / "я2.png").unlink()
    with pytest.raises(InputError, match=r"names я2\.jpg, but the folder has 5\.png"):
        photo_cone(folder)


@pytest.mark.parametrize(("shape", "tag", "turns"), [((12, 12), 6, 1), ((9, 12), 8, 3), ((9, 12), 3, 2)])
@pytest.mark.parametrize("is_tag_right", [False, True])
def test_tags_that_differ_in_one_pose_are_checked_against_the_pictures(
    tmp_path, shape, tag, turns, is_tag_right
):
    for k, pixels in enumerate(shots(shape)):
        is_odd = k in (1, 4)
        save(tmp_path / NAMES[k], np.rot90(pixels, turns * is_odd * is_tag_right), tag if is_odd else 1)
    made = photo_cone(tmp_path, srgb=False)
    assert made.photos.images * 255 == pytest.approx(shots(shape))
    assert is_tag_right or made.warnings[0].startswith("1.png, 4.png: tagged as turned")
