"""Small lessons for tests of the window."""

from tests.support.window import settle

HEAD = 'format = "gnomon-lesson"\nversion = 1\ntitle = "<b>Mine</b>"\n[scene]\nmesh = "toy"\nsize = 16\n'
BUILD = 'panel = "cones/reduce"\nrun = "reduce"\ncones = { count = 20, size = 8, measure = false }\n'


def step(title, more="", text="Look."):
    return f"[[step]]\ntitle = '{title}'\ntext = '{text}'\n{more}\n"


def taught(window, folder, *steps):
    (path := folder / "mine.toml").write_text(HEAD + "".join(steps), encoding="utf-8")
    window.guide.open(path)
    settle(window)
    return window
