import numpy as np
from PIL import Image


def test_wildcards_that_the_shell_left_are_expanded(gnomon, refusal, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "set [1]").mkdir()
    for name in ("b", "a", "c2"):
        Image.fromarray(np.full((2, 2), 99, np.uint8)).save(f"set [1]/{name}.png")
    gnomon("build", "set [1]", "-o", "a.npz")
    results = gnomon("verify", "--tau", "5", "*.npz", "set [1]/?.png")["results"]
    assert [result["image"][-5:] for result in results] == ["a.png", "b.png"]
    assert "*.jpg" in refusal("verify", "a.npz", "*.jpg")


def test_an_options_value_is_left_alone(tmp_path, monkeypatch):
    from explorer.cli.build import command
    from explorer.cli.wildcards import expanded

    monkeypatch.chdir(tmp_path)
    (tmp_path / "precious.npz").touch()
    assert expanded(command, ["-o", "*.npz", "--json", "*.npz"]) == ["-o", "*.npz", "--json", "precious.npz"]
