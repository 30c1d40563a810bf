import csv
import shutil

import numpy as np
import pytest
from PIL import Image

from explorer.base.writing import write_csv
from explorer.io.meshes.samples import sample_path


@pytest.mark.parametrize(
    "line",
    [
        "shadows a.obj --light 0,0 -o a.obj",
        "shadows a.obj --light 0,0 -o link.obj",
        "visibility a.ply -o ./a.ply",
        "build toy --lights lights.csv --map lights.csv -o b.npz",
        "build toy --epsilon 0.5 --map b.csv --plot b.csv -o b.npz",
        "roc --lights lights.csv -o lights.csv",
        "verify a.npz a.png -o a.png",
    ],
)
def test_no_output_replaces_an_input_or_another_output(gnomon, refusal, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    shutil.copy(sample_path("toy"), "a.ply")
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    (tmp_path / "link.obj").symlink_to("a.obj")
    (tmp_path / "lights.csv").write_text("0,0,1\n0,1,0\n")
    Image.fromarray(np.full((2, 2), 99, np.uint8)).save("a.png")
    gnomon("build", "a.png", "-o", "a.npz")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "would overwrite" in refusal(*line.split())
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_name_that_is_not_text_reaches_a_table(tmp_path):
    write_csv(tmp_path / "a.csv", ["name"], [["caf\udce9.ply"]])
    assert list(csv.reader((tmp_path / "a.csv").read_text().splitlines())) == [["name"], ["caf?.ply"]]
