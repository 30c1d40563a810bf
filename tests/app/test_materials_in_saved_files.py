"""Studies, cones and copied commands keep what was asked of the materials."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import explorer
from explorer.app.study.command_line import arguments
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.app.study.study_file import load_study, save_study
from explorer.base.errors import InputError
from explorer.cones.mesh_record import find_scene
from explorer.cones.provenance import differences
from explorer.scene.options import SceneOptions
from tests.support import cards
from tests.support import mesh_files as files
from tests.support.mesh_files import part_areas

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")

FIXTURES = Path(__file__).parents[1] / "fixtures"
GREY = (128 / 255 + 0.055) ** 2.4 / 1.055**2.4


@pytest.fixture
def project(tmp_path):
    """A card whose texture and mask are not where its file says."""
    (tmp_path / "project" / "art").mkdir(parents=True)
    (tmp_path / "project" / "art" / "Leaf.png").write_bytes(files.png([[128]]))
    (tmp_path / "project" / "art" / "mask.png").write_bytes(files.png(cards.QUARTER))
    return cards.write_card_obj(tmp_path / "project", "map_Kd C:\\old\\leaf.dds\nmap_d gone/mask.png\nd 0.5")


def albedo_of_card(mesh):
    return mesh.albedo.at(np.array([len(mesh.faces) - 1]), np.full((1, 3), 1 / 3))[0]


def test_a_texture_is_chosen_by_name_by_folder_or_as_the_missing_one(project, tmp_path, gnomon):
    art = project.parent / "art"
    plain = explorer.load(project)
    assert plain.origin.missing_textures == ("C:\\old\\leaf.dds", "gone/mask.png")
    assert "--texture" in plain.warnings[0]
    whole = explorer.load(project, textures=art)
    assert (albedo_of_card(whole), part_areas(whole)["card"]) == pytest.approx((GREY, 0.25))
    assert whole.origin.missing_textures == ()
    half = explorer.load(project, textures={"leaf.dds": art / "Leaf.png"})
    assert (albedo_of_card(half), part_areas(half)["card"]) == pytest.approx((GREY, 1))
    other = shutil.copy(art / "mask.png", tmp_path / "other.png")
    chosen = "--texture", f"leaf.dds={art / 'Leaf.png'}", "--texture", other
    assert gnomon("info", project, *chosen)["area"] == pytest.approx(25.25)
    with pytest.raises(InputError, match="matches none of the missing"):
        explorer.load(project, textures=other)
    with pytest.raises(InputError, match=r"nowhere\.png was not found"):
        explorer.load(project, textures="nowhere.png")
    assert any(
        "no texture 'bark'" in one for one in explorer.load(project, textures={"bark": other}).warnings
    )


def test_a_study_a_cone_and_the_command_give_the_same_scene_after_a_move(project, tmp_path, gnomon):
    options = SceneOptions.of(texture=(str(project.parent / "art"),), cutout_budget=50, no_shadow=("floor",))
    contents = open_contents(project, replace(options, size=(4, 4)))
    scene = contents.settings.scene
    save_study(contents, project.with_suffix(".gnomon"))
    words = arguments(Study(contents), "window")
    assert "--cutout-budget=50" in words
    flags = [word for word in words if not word.startswith("--light")]
    gnomon("build", *flags, "--lights", "6", "-o", project.with_suffix(".npz"))
    moved = project.parent.rename(tmp_path / "moved")
    again = load_study(moved / "card.gnomon").settings.scene
    assert again == scene
    assert again.shadowless == ("floor",)
    assert part_areas(again.mesh)["card"] == pytest.approx(0.25)
    cone = explorer.load_cone(moved / "card.npz")
    assert find_scene(cone).fingerprint == scene.fingerprint
    assert differences(cone, replace(scene, shadowless=()), cone.ambient) == ["mesh"]
    (moved / "art" / "mask.png").unlink()
    assert load_study(moved / "card.gnomon").opened.mesh.origin.missing_textures == ("gone/mask.png",)
    with pytest.raises(InputError, match=r"mask\.png, with which the cone was built"):
        find_scene(cone)


@pytest.mark.parametrize("is_handed", [False, True])
def test_a_study_keeps_clear_glass(project, tmp_path, is_handed):
    contents = open_contents(explorer.load(project) if is_handed else project, SceneOptions.of(glass="clear"))
    save_study(contents, tmp_path / "a.gnomon")
    assert load_study(tmp_path / "a.gnomon").settings.scene.mesh.area == pytest.approx(25)
    assert is_handed or "--glass=clear" in arguments(Study(contents), "render")


def test_files_that_are_older_than_cut_outs_keep_their_solid_cards():
    """Both were made by release 0.1."""
    today = explorer.load(FIXTURES / "leaf.gltf")
    assert today.area == pytest.approx(0.25)
    study = load_study(FIXTURES / "leaf_uncut.gnomon")
    assert study.settings.scene.mesh.area == pytest.approx(1)
    assert "--no-cutouts" in arguments(Study(study), "render")
    cone = explorer.load_cone(FIXTURES / "leaf_uncut.npz")
    assert differences(cone, replace(study.settings.scene, camera=cone.camera), cone.ambient) == []
    for given in (None, today):
        assert find_scene(cone, given).mesh.area == pytest.approx(1)
