"""Lesson files as a teacher writes them, mistakes included."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from explorer.app.lessons.claims import QUANTITIES, Claim
from explorer.app.lessons.lesson import bundled_lessons, course, find_lesson, load_lesson
from explorer.app.lessons.step_setup import StepSetup
from explorer.app.lessons.study_settings import study_keys
from explorer.app.lessons.text import TextRun, paragraphs_of
from explorer.app.lessons.typesetting import typeset_formula
from explorer.app.study.settings import TOOL_SETTINGS
from explorer.base.errors import InputError
from explorer.cli.main import run
from explorer.io.meshes.samples import sample_path
from explorer.scene.scene import FACTS
from explorer.shadows.shadow import Shadow

MANUAL = (Path(__file__).parents[2] / "docs" / "guides/writing-lessons.md").read_text(encoding="utf-8")
TUTORIAL = (Path(__file__).parents[2] / "docs/tutorials/teach-a-class.md").read_text(encoding="utf-8")
REFERENCE = (Path(__file__).parents[2] / "docs/reference/lesson-files.md").read_text(encoding="utf-8")
FIXTURES = Path(__file__).parents[1] / "fixtures"
HEAD = 'format = "gnomon-lesson"\nversion = 1\ntitle = "Mine"\n[scene]\nmesh = "toy"\n'
STEP = '[[step]]\ntitle = "One"\ntext = "Look."\n'


def written(folder, text, encoding="utf-8"):
    (path := folder / "mine.toml").write_text(text, encoding=encoding)
    return path


def test_each_bundled_step_has_a_task_and_a_claim():
    assert course() == bundled_lessons()
    for lesson in bundled_lessons():
        assert len(lesson.steps) >= 3
        assert all(step.task and step.claims for step in lesson.steps)
        assert lesson.title in TUTORIAL


def test_the_manuals_example_loads_and_is_true(tmp_path):
    lesson = load_lesson(written(tmp_path, re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]))
    assert [step.title for step in lesson.steps] == ["Morning", "Nearly noon"]
    for index, step in enumerate(lesson.steps):
        contents = lesson.contents(index)
        assert contents.settings.colouring == "states"
        assert step.claims["cast_area"].holds(
            Shadow(contents.opened.mesh, contents.settings.light).areas.cast
        )
    assert contents.settings.probe.position(contents.opened.mesh) == pytest.approx([0.5, 1, 0])


def test_version_2_opens_whole():
    lesson = load_lesson(FIXTURES / "lesson_v2.toml")
    first, second = (lesson.contents(index).settings for index in (0, 1))
    assert first.light == pytest.approx((0, -(0.5**0.5), 0.5**0.5))
    assert first.has_one_plain_lamp and first.lighting.ambient == 0.5
    assert (lesson.steps[0].shown, second.panel, second.stage) == ({"figures"}, "bounds/pair", "viewport")


def test_version_3_sets_a_whole_lighting():
    lesson = load_lesson(FIXTURES / "lesson_v3.toml")
    first, second = (lesson.contents(index).settings for index in (0, 1))
    white, red = first.lighting.lamps
    assert (white.strength, red.size, red.colour, first.lamp) == (0.5, 10, (1, 0, 0), red)
    assert (first.exposure, first.colour, first.image_view) == (1, False, "sum")
    sky = second.lighting.environment
    assert (second.lighting.lamps, sky.source.name, sky.turn, sky.light_count) == ((), "overcast", 30, 8)
    assert (second.lighting.harmonics, second.lighting.unshadowed, second.stage) == (1, True, "image")


def test_the_manual_names_every_field_and_quantity():
    names = {*StepSetup.__struct_fields__, *QUANTITIES} - {"study"}
    assert [name for name in names if f"`{name}`" not in REFERENCE] == []


def test_every_fact_and_tool_setting_has_a_key():
    keys = {*StepSetup.__struct_fields__, *study_keys()}
    assert {*FACTS, *TOOL_SETTINGS} - keys == {"world", "picker_map", "cone_options"}
    assert {"sun", "days", "between", "frame", "map", "cones"} <= keys


def test_a_studys_keys_set_the_scene_before_its_light(tmp_path):
    example = re.search(r"```toml\n(ground.*?)```", REFERENCE, re.DOTALL)[1]
    by_angles = "north = 90\nframe = 'world'\nlight = [0, 45]\nground = true\nprobe = [1.4, 0.5, 0]\n"
    lesson = load_lesson(written(tmp_path, f"{HEAD}{STEP}{example}{STEP}{by_angles}"))
    first, second = (lesson.contents(index).settings for index in (0, 1))
    assert (first.scene.ground, first.scene.north, first.scene.camera.fov) == (True, 30, 20)
    assert first.sunlit and first.scene.mesh.area > 3
    assert second.light == pytest.approx([0.5**0.5, 0, 0.5**0.5])  # North has turned from +y to +x.
    assert second.probe.position(second.scene.shape) == pytest.approx([1.4, 0.5, 0], abs=0.01)


def test_a_step_can_do_without_the_scene(tmp_path):
    lesson = load_lesson(written(tmp_path, f"{HEAD}ground = true\n{STEP}{STEP}mesh = 'toy'\ninherit = false"))
    assert [lesson.contents(index).settings.scene.ground for index in (0, 1)] == [True, False]


@pytest.mark.parametrize(
    ("line", "cause"),
    [("hidden = ['roof']", "no part 'roof'"), ("probe = {face = 9, weights = [1, 0, 0]}", "face 9")],
)
def test_what_the_mesh_lacks_is_named(tmp_path, line, cause):
    with pytest.raises(InputError, match=f"step 1: .*{cause}"):
        load_lesson(written(tmp_path, f"{HEAD}{STEP}{line}")).contents(0)


def test_a_step_inherits_from_the_scene_and_not_from_the_step_before(tmp_path):
    text = f"{HEAD}cones.count = 50\n{STEP}ambient = 2\ncones.size = 8\n{STEP}"
    lesson = load_lesson(written(tmp_path, text))
    first, second = (lesson.contents(index).settings for index in (0, 1))
    assert (first.lighting.ambient, first.cone_options.count, first.cone_options.size) == (2, 50, 8)
    assert (second.lighting.ambient, second.cone_options.count, second.cone_options.size) == (0.1, 50, 40)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_mesh_is_found_beside_the_lesson(tmp_path, encoding):
    (tmp_path / "scans").mkdir()
    shutil.copy(sample_path("toy"), tmp_path / "scans" / "wäll.ply")
    lesson = load_lesson(written(tmp_path, f"{HEAD}{STEP}mesh = 'scans\\wäll.ply'\n", encoding))
    assert lesson.contents(0).opened.mesh.area == pytest.approx(3)


@pytest.mark.parametrize(
    ("line", "field"),
    [
        ("ambient = -1", "ambient"),
        ("ambient = nan", "ambient"),
        ("color = 1", "`color`"),
        ("lamps = [{ light = [0, 91] }]", "lamps[0]"),
        ("lamps = [{ light = [0, 0], colour = 'red' }]", "RRGGBB"),
        ("lamps = [{ light = [0, 0], size = 200 }]", "lamps[0].size"),
        ("selected = 2", "no lamp 2"),
        ("environment = 'night'", "environment: night is neither"),
        ("environment = '../sky.hdr'", "must be in"),
        ("harmonics = 17", "harmonics"),
        ("claim.harmonics_error = { at_most = 1 }", "harmonics"),
        ("claim.selected_share = { at_most = 1 }", "sum"),
        ("claim.light_count_error = { at_most = 1 }", "an environment"),
        ("ground = 'yes'", "ground"),
        ("camera.fob = 20", "`camera.fob`"),
        ("camera.fov = 200", "field of view"),
        ("study.ground = true", "`study`"),
        ("photo.file = '../a.png'", "must be in"),
        ("controls = [{ setting = 'mesh', label = 'M' }]", "no control can change `mesh`"),
        ("controls = [{ setting = 'ambient', label = 'A', values = [1, -1] }]", "controls: A: ambient"),
        ("controls = [{ setting = 'cones.gama', label = 'G' }]", "cones.gama"),
        ("colouring = 'pink'", "colouring"),
        ("light = [0, 0, 0]", "light"),
        ("light = [0, 91]", "light"),
        ("other = [inf, 0]", "other"),
        ("probe = [nan, 0, 0]", "probe"),
        ("light = [1]", "light"),
        ("panel = 'bounds/none'", "panel"),
        ("run = 'anything'", "run"),
        ("cones = 3", "cones"),
        ("cones.gamma = 2", "cones.gamma"),
        ("cones.gama = 0.1", "cones.gama"),
        ("mesh = 'gone.ply'", "mesh"),
        ("mesh = '../mine.toml'", "mesh: ../mine.toml must be in"),
        ("mesh = '/a.ply'", "mesh: /a.ply must be in"),
        ("cones.test_file = '../a.png'", "cones"),
        ("try = 'costs $5'", "try"),
        ('try = "$\\frac{1}{2}$"', "try"),
        ("claim.beauty = { equals = 1 }", "claim.beauty"),
        ("claim.lit_area = {}", "claim.lit_area"),
        ("claim.lit_area = { equals = 'one' }", "claim.lit_area.equals"),
        ("claim = 1", "claim"),
        ("claim.lit_area = { at_least = 2, at_most = 1 }", "claim.lit_area"),
        ("claim.slope = { equals = 1 }", "claim.slope"),
        ("claim.probe_direct = { equals = 1 }", "a probe"),
    ],
)
def test_a_mistake_names_the_file_the_step_and_the_field(tmp_path, line, field):
    path = written(tmp_path, f"{HEAD}{STEP}{STEP}{line}\n")
    with pytest.raises(InputError) as refusal:
        load_lesson(path)
    place, _, cause = str(refusal.value).partition(": step 2: ")
    assert place == str(path)
    assert field in cause
    assert "\n" not in cause


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a lesson"),
        ("title = ", "not valid TOML"),
        (HEAD, "`step`"),
        (HEAD.replace("= 1", "= 4") + STEP, "version 4"),
        (HEAD + "zoom = 0\n" + STEP, r"\[scene\]: zoom"),
        (HEAD + "[[step]]\ntitle = 'A'", "step 1: .*`text`"),
        (HEAD + STEP + 'try = "$\\alpha$"', "between '''"),
    ],
)
def test_a_file_that_is_no_lesson_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"mine.toml: .*{cause}"):
        load_lesson(written(tmp_path, text))


def test_prose_is_split_into_words_and_formulas():
    assert paragraphs_of("A **b** <i>\n$x$, \\$1 $$y$$ so\n\n2 * 3") == [
        (
            TextRun("text", "A "),
            TextRun("bold", "b"),
            TextRun("text", " <i> "),
            TextRun("inline", "x{,}"),
            TextRun("text", " "),
            TextRun("text", "$"),
            TextRun("text", "1 "),
        ),
        (TextRun("displayed", "y"),),
        (TextRun("text", "so"),),
        (TextRun("text", "2 * 3"),),
    ]


def test_lists_and_italics():
    text = "An *odd $x$* _one_, 2*3*4, a_b_c\n- first\n  more\n* $a\n- b$\n\n\\*End\\*"
    assert [[tuple(run) for run in runs] for runs in paragraphs_of(text)] == [
        [
            ("text", "An "),
            ("italic", "odd "),
            ("inline", "x"),
            ("text", " "),
            ("italic", "one"),
            ("text", ", 2*3*4, a_b_c"),
        ],
        [("bullet", ""), ("text", "first more")],
        [("bullet", ""), ("inline", "a - b")],
        [("text", "*"), ("text", "End"), ("text", "*")],
    ]


def test_a_single_letter_needs_no_braces():
    bare, braced, plain = map(typeset_formula, (r"\mathbf y z", r"\mathbf{y} z", "y z"))
    assert bare.svg_path() == braced.svg_path() != plain.svg_path()


@pytest.mark.parametrize("name", ["pmatrix", "bmatrix", "vmatrix"])
def test_a_matrix_is_a_grid_between_brackets(name):
    left, *cells, right = typeset_formula(rf"\begin{{{name}}} 1 & 1 & 1 \\ 1 & 1 & 1 \end{{{name}}}").rings
    middles = np.array([cell.mean(axis=0) for cell in cells]).reshape(2, 3, 2)
    assert middles[0, :, 0] == pytest.approx(middles[1, :, 0]) and np.diff(middles[..., 0]).min() > 0.8
    assert np.ptp(middles[..., 1], axis=1).max() < 1e-9 and middles[1, 0, 1] - middles[0, 0, 1] > 1
    ink = np.vstack(cells)
    assert left[:, 0].max() < ink[:, 0].min() and ink[:, 0].max() < right[:, 0].min()
    assert left[:, 1].min() < ink[:, 1].min() and ink[:, 1].max() < left[:, 1].max()


@pytest.mark.parametrize(
    ("tex", "cause"),
    [
        (r"\begin{pmatrix} 1 \end{bmatrix}", "the same"),
        (r"\frac{\begin{matrix} 1 \end{matrix}}{2}", "inside braces"),
        (r"\begin{matrix} \nosuch \end{matrix}", "nosuch"),
    ],
)
def test_a_bad_matrix_is_refused(tex, cause):
    with pytest.raises(InputError, match=f"cannot be typeset: .*{cause}"):
        typeset_formula(tex)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text("ab $*_-\\\n<", max_size=24))
def test_prose_is_refused_or_keeps_every_letter(text):
    try:
        kept = "".join(run.text for runs in paragraphs_of(text) for run in runs)
    except InputError:
        assert "$" in text
    else:
        assert re.findall("[ab<]", kept) == re.findall("[ab<]", text)


def test_a_claim_can_fail():
    values = [0.9, 1, 1.5, 2.1, float("nan")]
    assert list(map(Claim(equals=1, within=0.05).holds, values)) == [False, True, False, False, False]
    assert list(map(Claim(at_least=1, at_most=2).holds, values)) == [False, True, True, False, False]
    assert list(map(Claim(at_most=1).holds, values)) == [True, True, False, False, False]


def test_a_lesson_is_named_by_its_number_or_its_file(tmp_path):
    assert find_lesson("4") == (bundled_lessons()[3], 0)
    assert find_lesson("10")[0].title == "Soft shadows and skies"
    assert find_lesson("7:2") == (bundled_lessons()[6], 1)
    path = written(tmp_path, HEAD + STEP * 2)
    assert find_lesson(f"{path}:2") == (load_lesson(path), 1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["99"], "and no 99"),
        (["0"], "and no 0"),
        (["1:99"], "no 99"),
        (["gone.toml"], "gone.toml"),
        (["1", "toy"], "its own scene"),
        (["1", "--ambient", "1"], "its own scene"),
    ],
)
def test_the_command_refuses_in_one_line(capsys, arguments, cause):
    assert run(["--lesson", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
