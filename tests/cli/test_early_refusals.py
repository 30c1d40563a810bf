"""What can be known to fail is refused before any work is spent."""

import pytest

LINES = [
    "render toy --light 1,1 -o {}.npy",
    "animate toy -o {}.gif",
    "shadows toy --light 1,1 -o {}.vtp",
    "shadows toy --light 1,1 --parts {}.csv",
    "sunlight toy --place 50,0 --date 2026-06-21 -o {}.csv",
    "visibility toy -o {}.ply",
    "bound toy --light 1,1 --other 2,2 -o {}.png",
    "sweep toy --step 30 -o {}.png",
    "build toy -o {}.npz",
    "reduce cone.npz --gamma 0.1 -o {}.npz",
    "verify toy image.npy -o {}.png",
    "verify toy image.npy --proof {}.npz",
    "verify toy image.npy --align --save-camera {}.json",
    "roc face1 -o {}.png",
    "reproduce --tiny -o {}",
    "toy --screenshot {}.png",
]


@pytest.mark.parametrize("line", LINES)
def test_a_folder_that_takes_no_files_is_refused_before_a_mesh_is_read(refusal, tmp_path, monkeypatch, line):
    def read_only(folder, *_):
        raise PermissionError(13, "Permission denied", str(folder))

    monkeypatch.chdir(tmp_path)
    for name in ("image.npy", "cone.npz"):
        (tmp_path / name).touch()
    monkeypatch.setattr("explorer.base.drafts.new_draft", read_only)
    monkeypatch.setattr("explorer.io.meshes.load._locate", lambda _: pytest.fail("a mesh was read first"))
    assert "folder" in refusal(*line.format("out").split())


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ('panel = "bounds/sweep"\nrun = "sweep"\nsweep_step = 1e-9', "sweep_step"),
        ("epsilon = 1e-300", "epsilon"),
        ('panel = "cones/build"\nrun = "build"\ncones = { count = 900000 }', "cones.count"),
        ('panel = "cones/compare"\nrun = "compare"\ncones = { size = 4000 }', "cones.positives"),
    ],
)
def test_a_lesson_is_held_to_the_command_lines_limits_as_it_is_read(refusal, tmp_path, setting, named):
    head = 'format = "gnomon-lesson"\nversion = 2\ntitle = "t"\n'
    step = '[[step]]\ntitle = "s"\ntext = "t"\nmesh = "toy"'
    (tmp_path / "lesson.toml").write_text(f"{head}{step}\n{setting}\n")
    assert named in refusal("--lesson", tmp_path / "lesson.toml")
