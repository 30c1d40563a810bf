import re
from pathlib import Path

import pytest
from PIL import Image

import explorer

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "python.md").read_text(encoding="utf-8")


def test_the_examples_run(open_window, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    assert len(examples) >= 4
    exec("\n".join(examples), {})
    with Image.open("torus.png") as picture:
        assert picture.size == (1366, 768)


@pytest.mark.parametrize("light", [(0, 0, 0), (1,), (0, 91), (float("nan"), 0), "up", 3])
def test_a_bad_light_is_refused(light):
    with pytest.raises(explorer.InputError, match="light"):
        explorer.shadow("toy", light)
