"""`gnomon reproduce` at the tiny size, on meshes whose answers are known."""

import base64
import csv
import io
import json
import math
import os
import signal
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.integrate import trapezoid

from explorer.cli.main import run
from explorer.io.meshes.load import load
from explorer.report import folder as folders
from explorer.report import toy as toy_experiment
from explorer.report.plan import EXPERIMENTS
from explorer.scene.camera import Camera
from tests.support.mesh_files import box, obj

ODD_NAME = "<b onclick='x'>$a&{{7}}.obj"
QUICK = ("--tiny", "--only", "ambient", "--face", "toy")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags = []
        self.text = ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.tags if attribute in attrs]


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """Every experiment, in a process with no display: two cubes, and the toy as the face."""
    home = tmp_path_factory.mktemp("whole")
    (home / ODD_NAME).write_bytes(obj(*box()))
    (home / "smaller.obj").write_bytes(obj(*box(0.2, 0.8)))
    arguments = (
        "reproduce",
        "-o",
        "new/report",
        "--tiny",
        "--json",
        "--vase",
        ODD_NAME,
        "--vase-up",
        "z",
        "--vase-view",
        "30,20",
        "--face",
        "toy",
        "--bunny",
        "smaller.obj",
        "--impostor",
        "smaller.obj",
    )
    script = (
        "import sys; from explorer.cli.main import run; code = run(sys.argv[1:]);"
        "assert not {'PySide6', 'pyvista', 'vtkmodules', 'OpenGL'} & set(sys.modules); sys.exit(code)"
    )
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], cwd=home, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return home / "new/report", json.loads(done.stdout)


def test_the_page_needs_no_other_file(whole):
    folder, result = whole
    page = Page(folder / "report.html")
    assert list(result["experiments"]) == list(EXPERIMENTS)
    assert not {"script", "link", "iframe"} & {tag for tag, _ in page.tags}
    assert "url(" not in page.text and "@import" not in page.text
    assert len(page.values("src")) == 13
    for source in page.values("src"):
        picture = Image.open(io.BytesIO(base64.b64decode(source.removeprefix("data:image/png;base64,"))))
        assert np.ptp(np.asarray(picture.convert("L"))) > 200
    assert {link[1:] for link in page.values("href") if link[0] == "#"} == set(EXPERIMENTS)
    assert set(EXPERIMENTS) <= set(page.values("id"))


def test_each_figure_has_its_data_and_its_standing(whole):
    folder, result = whole
    links = [link for link in Page(folder / "report.html").values("href") if link[0] != "#"]
    assert links == [Path(path).name for path in result["data"]]
    assert sorted(contents(folder)) == sorted(["report.html", *links])
    assert all(table(folder / link) for link in links)
    figures = [
        part.split("</figure>")[0] for part in contents(folder)["report.html"].decode().split("<figure>")
    ]
    assert len(figures[1:]) == len(links) and all('class="badge' in figure for figure in figures[1:])


def test_a_name_stays_text(whole):
    page = Page(whole[0] / "report.html")
    assert ODD_NAME in page.text and not page.values("onclick")
    assert "z up, from 30°, 20°" in page.text


def test_a_convex_body_has_an_open_sky_and_no_gnomon(whole):
    folder, result = whole
    cube = result["experiments"]["nonconvexity"]["vase"]
    assert (cube["gnomon_length"], cube["cast_area"]) == (0, 0)
    seen = [row for row in table(folder / "visibility.csv") if row["object"] == "Vase"]
    assert column(seen, "visibility") == pytest.approx(1, abs=0.01)


def test_the_map_of_visibility_is_in_register_with_the_camera(whole):
    """Lambert's formula gives ν̃ at two points of the toy's floor."""
    camera = Camera.framing(load("toy"), (125, 30), "z", size=80)
    seen = {
        (int(row["row"]), int(row["column"])): float(row["visibility"])
        for row in table(whole[0] / "visibility.csv")
        if row["object"] == "Face"
    }
    columns, rows, _ = camera.project(np.array([[0.5, 0.5, 0], [0.5, 1, 0]]))
    found = [seen[int(row), int(across)] for row, across in zip(rows, columns, strict=True)]
    assert found == pytest.approx([0.80986, 0.92891], abs=0.012)


def test_the_saved_segments_add_up_to_the_gnomon_length(whole):
    rows = [row for row in table(whole[0] / "gnomon.csv") if row["object"] == "Face"]
    spans = [column(rows, f"{axis}1") - column(rows, f"{axis}0") for axis in "xyz"]
    length = whole[1]["experiments"]["nonconvexity"]["face"]["gnomon_length"]
    assert length > 0.5 and np.linalg.norm(spans, axis=0).sum() == pytest.approx(length)


def test_the_strip_is_linear_in_the_ambient_level_and_its_angles_are_true(whole):
    rows = table(whole[0] / "ambient.csv")
    dark, one, five = (column(rows, f"ambient_{level}") for level in (0, 1, 5))
    sky = one - dark
    np.testing.assert_allclose(five, dark + 5 * sky, rtol=1e-5)
    angle = math.degrees(math.acos(five @ sky / np.linalg.norm(five) / np.linalg.norm(sky)))
    assert whole[1]["experiments"]["ambient"]["angles_deg"][-1] == pytest.approx(angle, abs=1e-3)


def test_table_one_sets_the_papers_values_beside_the_sweeps_largest_ratio(whole):
    rows = table(whole[0] / "table1.csv")
    assert column(rows, "Paper's r, 0.5°").tolist() == [0.1809, 0.0302, 0.0290]
    for row in rows:
        pairs = [pair for pair in table(whole[0] / f"sweep_{row['Object'].lower()}.csv") if pair["ratio"]]
        assert float(row["Our r, 60°"]) == pytest.approx(column(pairs, "ratio").max())
    # On a convex body both sides go as Δ. With cast shadows the bound goes as √Δ, so r shrinks.
    cube, toy, _ = column(rows, "Our worst pair, cut to 0.5°") / column(rows, "Our r, 60°")
    assert 0.9 < cube < 2 and toy < 0.4


def test_the_toy_follows_the_square_root_law(whole):
    """As Δ → 0 at 45°, the strip's area is 2Δ and its contrast cos 45°, so the norm is √Δ."""
    rows = table(whole[0] / "toy.csv")
    figures = whole[1]["experiments"]["toy"]
    assert column(rows, "measured")[0] == pytest.approx(math.sqrt(column(rows, "distance")[0]), rel=1e-3)
    np.testing.assert_allclose(column(rows, "measured"), column(rows, "closed_form"), rtol=1e-6)
    assert figures["slopes"] == pytest.approx({"direct": 0.5, "image": 1}, abs=0.02)


def test_the_pictured_parts_add_up_within_gamma(whole):
    rows = table(whole[0] / "decomposition.csv")
    for light in {row["light"] for row in rows}:
        one = [row for row in rows if row["light"] == light]
        original, low_rank, sparse = (column(one, name) for name in ("original", "low_rank", "sparse"))
        assert np.linalg.norm(low_rank + sparse - original) <= 0.11 / 1.11 * np.linalg.norm(original)


def test_complexity_counts_the_stored_numbers(whole):
    rows = table(whole[0] / "complexity.csv")
    m = 12 * 12
    n = 40 + (column(rows, "α") > 0)
    stored = (m + n) * column(rows, "Rank") + column(rows, "Nonzeros")
    np.testing.assert_allclose(column(rows, "Complexity of L + S"), stored / (m * n))
    assert {row["dictionary"] for row in table(whole[0] / "complexity_ambient.csv")} == {"α = 0", "α = 1"}
    assert {row["dictionary"] for row in table(whole[0] / "complexity_objects.csv")} == {
        "Vase",
        "Face",
        "Bunny",
    }


def test_the_areas_are_those_under_the_saved_curves(whole):
    rows = table(whole[0] / "roc.csv")
    for lighting in ("uniform", "extreme"):
        for model in ("C1", "C2", "C3", "C4", "S"):
            curve = [row for row in rows if (row["lighting"], row["model"]) == (lighting, model)]
            false, true = (np.r_[0, column(curve, f"{kind}_positive_rate")] for kind in ("false", "true"))
            assert whole[1]["experiments"]["roc"]["areas"][lighting][model] == pytest.approx(
                trapezoid(true, false)
            )


def test_chosen_experiments_run_alone(gnomon, tmp_path):
    result = gnomon("reproduce", "-o", tmp_path, *QUICK)
    assert list(result["experiments"]) == ["ambient"]
    assert sorted(contents(tmp_path)) == ["ambient.csv", "report.html"]
    assert result["meshes"] == {"face": "toy"}
    assert "Not run: nonconvexity, tightness" in Page(tmp_path / "report.html").text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--bunny", "missing.ply"), "--bunny: missing.ply"),
        (("--vase", "broken.ply"), "--vase: broken.ply"),
        (("--vase", ""), "--vase"),
        (("--face", "far.obj", "--only", "roc"), "needs an --impostor"),
        (("--face", "toy", "--impostor", "broken.ply"), "--impostor: broken.ply"),
        (("--vase", "toy", "--vase-view", "-55,-30"), "no front face"),
        (("--face-up", "w"), "--face-up"),
        (("--only", "toy,everything"), "everything"),
        (("--full", "--tiny"), "not both"),
    ],
)
def test_bad_input_is_refused_before_a_folder_is_made(refusal, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    Path("broken.ply").write_text("ply\nnonsense")
    Path("far.obj").write_bytes(obj(*box(500, 501)))
    assert words in refusal("reproduce", "-o", "out", "--only", "toy", *arguments)
    assert not Path("out").exists()


@pytest.mark.parametrize("name", ["file", "file/below", "taken", "x" * 300, ""], ids=lambda name: name[:10])
def test_a_bad_folder_is_refused_before_any_work(refusal, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(toy_experiment, "run", lambda *_: pytest.fail("an experiment ran"))
    Path("file").touch()
    Path("taken/toy.csv").mkdir(parents=True)
    assert (name or "--output") in refusal("reproduce", "-o", name, "--only", "toy")


@pytest.mark.parametrize(("fault", "code"), [(KeyboardInterrupt(), 130), (OSError(28, "No space left"), 2)])
def test_a_run_that_fails_at_its_last_file_leaves_the_earlier_report(tmp_path, monkeypatch, fault, code):
    def write(path, header, rows):
        path.write_text("half")
        raise fault

    earlier = {"report.html": b"earlier page", "ambient.csv": b"earlier data"}
    for name, content in earlier.items():
        (tmp_path / name).write_bytes(content)
    monkeypatch.setattr(folders, "write_csv", write)
    monkeypatch.setattr(folders, "page_of", lambda *_: "new page")
    assert run(["reproduce", "-o", str(tmp_path), *QUICK]) == code
    assert contents(tmp_path) == earlier


def test_an_interruption_between_renames_does_not_mix_two_runs(gnomon, tmp_path, monkeypatch):
    def replace(draft, target):
        rename(draft, target)
        if not target.name.startswith(".") and target.parent == tmp_path:
            signal.raise_signal(signal.SIGINT)

    rename = Path.replace
    handler = signal.getsignal(signal.SIGINT)
    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(folders, "page_of", lambda *_: "new page")
    gnomon("reproduce", "-o", tmp_path, *QUICK)
    assert sorted(contents(tmp_path)) == ["ambient.csv", "report.html"]
    assert signal.getsignal(signal.SIGINT) is handler
