from threading import Event

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QSlider

from explorer.app.study.start import open_contents
from explorer.app.study.study_file import save_study
from explorer.cones import build
from explorer.cones.file import load_cone
from explorer.io.meshes.load import load
from explorer.rendering.renderer import Renderer
from explorer.scene.placing import in_place_of
from explorer.scene.scene import Scene
from tests.support import cones_tab
from tests.support.cones_tab import drop, grey, rendered, scipy_angle, shown_angle, use, write_obj
from tests.support.window import choose, click, drag, settle, shown_number, type_into, wait_until

pytestmark = pytest.mark.usefixtures("rough")

STEPS = ("build", "reduce", "verify", "compare", "shape")
contents, shared_window, window, tab, built = cones_tab.FIXTURES


def test_one_click_gives_a_verdict_that_follows_a_drag(window, tab, built):
    study = tab.study
    page = tab.verify_page
    picker = window.light.picker
    assert (study.settings.panel, built.columns, built.shape) == ("cones/verify", 41, (12, 12))
    assert (page.panel.headline.text() == "Accepted") == (shown_angle(tab) <= 2)
    assert window.controller.maps["epsilon"].largest == built.epsilon
    assert study.settings.picker_map == "epsilon"
    first = page.finding
    drag(picker, *(picker.position_of(study.scene.camera.light(a, 20)) for a in (-60, -20, 15, 40)))
    settle(window)
    image = rendered(study)
    assert page.finding is not first
    assert shown_angle(tab) == pytest.approx(scipy_angle(built.images, image), abs=0.006)
    assert page.strip.views[0].pixels == pytest.approx(grey(image), abs=0.51)
    assert np.array_equal(window.controller.dots.marked, page.finding.verdict.lights[0])
    assert page.panel.gauge.detector.delta == built.epsilon
    study.update(light=built.lights[built.images[:, :40].sum(axis=0).argmax()])
    settle(window)
    assert (page.panel.headline.text(), shown_angle(tab)) == ("Accepted", 0)
    assert page.panel.reason.text().startswith("Within the tolerance τ")


def test_the_angle_comes_before_epsilon_and_the_verdict_after(window, tab, monkeypatch):
    measure = build.measure_epsilon
    may_go_on = Event()
    monkeypatch.setattr(build, "measure_epsilon", lambda *given: may_go_on.wait(240) and measure(*given))
    click(tab.go)
    wait_until(lambda: tab.verify_page.finding)
    early = shown_angle(tab)
    headline = tab.verify_page.panel.headline.text()
    cone = tab.study.cone
    may_go_on.set()
    settle(window)
    assert (early, headline, cone) == (shown_angle(tab), "Measuring error ε…", None)
    assert tab.verify_page.panel.gauge.detector.delta == tab.study.cone.epsilon


def test_mixes_impostors_noise_and_the_detector(window, tab, built):
    study = tab.study
    page = tab.verify_page
    trial = tab.verify_page.trial
    choose(trial.test, "A mix of lights")
    click(trial.release)
    click(trial.hold)
    held = study.settings.light
    study.aim(30, 10)
    settle(window)
    mix = (rendered(study) + rendered(study, held)) / 2
    assert page.finding.verdict.image == pytest.approx(mix, rel=1e-5)
    trial.noise.setValue(40)
    settle(window)
    assert np.linalg.norm(page.finding.verdict.image - mix) / np.linalg.norm(mix) == pytest.approx(
        0.4, rel=1e-4
    )
    trial.noise.setValue(0)
    choose(trial.test, "The live image")
    tab.cone_controller.set(other_mesh="sphere")
    use(window, trial.impostor)
    impostor = rendered(study, mesh=in_place_of(load("sphere"), study.mesh.centre, study.mesh.radius))
    assert shown_angle(tab) == pytest.approx(scipy_angle(built.images, impostor), abs=0.006)
    type_into(trial.tau, "1")
    type_into(trial.eta, "0.1")
    settle(window)
    assert page.panel.headline.text() == "Too coarse to tell" and not trial.auto_eta.isChecked()
    assert page.panel.headline.property("tone") == "warn" and "too coarse" in page.panel.note.text()
    assert (
        f"δ ≤ {(np.sin(np.radians(1.1)) - np.sin(np.radians(1))) / 2:.3g} would do" in page.panel.note.text()
    )
    type_into(trial.eta, "500")
    settle(window)
    assert page.finding is None and "under 90" in page.panel.note.text()


def test_a_dot_shows_its_image_and_added_lights_lower_epsilon(window, tab, built):
    study = tab.study
    page = tab.build_page
    picker = window.light.picker
    use(window, tab.buttons["build"])
    assert np.array_equal(window.controller.dots.directions, built.lights)
    assert shown_number(page.figures.text("epsilon")) == pytest.approx(built.epsilon, rel=5e-3)
    assert shown_number(page.figures.text("bound")) > 1
    index = int(built.images[:, :40].sum(axis=0).argmax())
    click(picker, picker.position_of(built.lights[index]) + QPointF(1, 1))
    settle(window)
    assert page.image.caption == f"Image {index + 1}"
    assert page.image.pixels == pytest.approx(grey(rendered(study, built.lights[index])), abs=0.51)
    use(window, page.figures.values["epsilon"])
    assert np.sin(np.radians(scipy_angle(built.images, rendered(study)))) == pytest.approx(
        built.epsilon, abs=1e-4
    )
    target = float(page.add_lights.text().split()[-1])
    use(window, page.add_lights)
    assert study.cone.epsilon < target < built.epsilon
    assert study.cone.lights[:40] == pytest.approx(built.lights)


def test_adaptive_lights_are_plotted_against_even_ones(window, tab):
    page = tab.build_page
    choose(page.controls.lights, "Adaptive")
    type_into(page.controls.target, "0.5")
    use(window, page.controls.build)
    use(window, page.versus)
    rows = page.chart.chart.rows
    assert ("added where worst", len(tab.study.cone.lights), tab.study.cone.epsilon) in rows
    assert {row[0] for row in rows} == {"added where worst", "evenly spread", "demanded by Lemma 3.3"}


def test_a_cone_of_another_scene_says_so(window, tab, built):
    study = tab.study
    camera = tab.study.scene.camera
    changes = {
        "α": {"ambient": 0.5},
        "albedo": {"albedo": 0.3},
        "camera": {"camera": study.view.orbited(20, 0, "z").pose},
    }
    for name, change in changes.items():
        with study.gesture():
            study.update(**change)
        settle(window)
        assert tab.summary.text().startswith(f"Built for another {name}:")
        assert f"another {name}" in tab.verify_page.panel.note.text()
        assert "epsilon" not in window.controller.maps and not tab.verify_page.add_lights.isVisible()
        study.undo()
        assert tab.summary.text().startswith("Cone of toy") and "epsilon" in window.controller.maps
    study.update(camera=camera.resized(30))
    assert tab.summary.text().startswith("Cone of toy")
    study.reload(
        study.opened._replace(
            mesh=type(study.mesh).unrepaired(study.mesh.vertices * 0.9, study.mesh.faces, "toy")
        )
    )
    assert tab.summary.text().startswith("Built for another mesh:")


def test_cancelled_and_refused_jobs_keep_the_cone(window, tab, built):
    click(tab.buttons["build"])
    tab.cone_controller.set(count=1500)
    click(tab.build_page.controls.build)
    wait_until(lambda: tab.cone_controller.draft)
    assert tab.build_page.controls.build.text() == "Cancel"
    use(window, tab.build_page.controls.build)
    assert tab.study.cone is built and len(window.controller.dots.directions) == 40
    assert window.controller.maps["epsilon"].largest == built.epsilon
    tab.cone_controller.set(count=200_000, size=200)
    use(window, tab.build_page.controls.build)
    assert "64.0 GB" in window.messages.text.text() and tab.study.cone is built


def test_reduction(window, tab, built, answers, tmp_path):
    study = tab.study
    page = tab.reduce_page
    click(tab.buttons["reduce"])
    use(window, page.reduce)
    reduced = study.cone
    column = int((built.lights @ study.settings.light).argmax())
    assert page.figures.text("rank") == str(reduced.factors.rank)
    assert shown_number(page.figures.text("gamma")) <= 0.11
    assert shown_number(page.figures.text("delta")) == pytest.approx(built.epsilon + reduced.gamma, rel=5e-3)
    assert "→" in page.figures.text("time")
    error = np.linalg.norm(reduced.image(column) - built.image(column)) / np.linalg.norm(built.image(column))
    assert page.views.strip.views[3].caption == f"Error {error:.1%}"
    assert page.views.strip.views[0].pixels == pytest.approx(grey(built.image(column)), abs=0.51)
    click(page.views.fullest)
    counts = np.diff(reduced.factors.sparse.indptr)[:40]
    in_front = built.lights @ built.camera.axes[2] > 0
    assert counts[(built.lights @ study.settings.light).argmax()] == counts[in_front].max()
    for view in ("Basis images", "Singular values", "Convergence", "Worst mixture"):
        choose(page.views.view, view)
        settle(window)
        assert page.views.chart.chart.title.startswith(view)
    answers.append(tmp_path / "mu.npy")
    use(window, page.certificate)
    assert np.array_equal(np.load(tmp_path / "mu.npy"), tab.cone_controller.reduction.certificate)
    click(page.reduce)
    use(window, page.reduce)
    assert study.cone is reduced
    choose(page.views.view, "Low rank + sparse")
    answers.append(tmp_path / "parts.csv")
    use(window, page.views.save)
    saved = np.loadtxt(tmp_path / "parts.csv", delimiter=",", skiprows=1)
    assert saved[:, 2] == pytest.approx(built.images[:, tab.cone_controller.column(reduced)])
    page.gamma.setValue(29)
    settle(window)
    assert (
        tab.cone_controller.reduction.gamma == 0.3
        and study.cone.factors.complexity < reduced.factors.complexity
    )
    use(window, tab.buttons["verify"])
    assert shown_angle(tab) == pytest.approx(
        scipy_angle(study.cone.factors.dense(), rendered(study)), abs=0.006
    )
    click(tab.buttons["reduce"])
    click(page.use)
    assert study.cone is built


def test_reduce_builds_first_and_the_convex_method_can_finish_early(window, tab):
    tab.go_to("reduce")
    tab.cone_controller.set(method="convex", measure=False, gamma=0.01, count=150)
    tab.reduce()
    assert tab.reduce_page.views.chart.message == "Waiting for the cone…"
    wait_until(tab.reduce_page.enough.isVisible)
    assert tab.reduce_page.views.view.currentText() == "Convergence"
    use(window, tab.reduce_page.enough)
    assert tab.cone_controller.reduction.status == "stopped" and tab.study.cone.gamma <= 0.01
    assert tab.reduce_page.views.view.currentText() == "Low rank + sparse"
    assert "then repaired" in tab.reduce_page.note.text()


def test_complexity_against_gamma(window, tab):
    views = tab.reduce_page.views
    tab.go_to("reduce")
    tab.cone_controller.set(count=6, view="curves", curves="ambient")
    use(window, views.trace)
    assert {row[0] for row in views.chart.chart.rows} == {"α = 0", "α = 0.1", "α = 1"}
    assert not views.hint.text()
    tab.cone_controller.set(count=11)
    assert views.hint.text() == "From earlier settings"


def test_the_roc_experiment_and_its_failures(window, tab, tmp_path):
    page = tab.compare_page
    click(tab.buttons["compare"])
    assert page.line_up.text() == "face1 against face2, face3, face4"
    assert page.subject.currentText() == "Faces" and "of its own" in tab.summary.text()
    choose(page.subject, "This mesh")
    click(page.run)
    assert not page.worker.active and "Add an impostor" in window.messages.text.text()
    path = write_obj(tmp_path / "lower.obj", tab.study.mesh.vertices * [1, 1, 0.95], tab.study.mesh.faces)
    drop(window, tab, path)
    assert page.line_up.text() == "toy against lower.obj"
    tab.cone_controller.set(roc_lights=60, positives=30, negatives=40)
    use(window, page.run)
    roc = page.roc
    assert {curve.model for curve in roc.curves} == {"C", "C1", "C2", "C3", "C4", "S"}
    click(page.chart, page.chart.position_of("uniform", 0.4, 0.5))
    settle(window)
    curve, point = page.chosen
    assert curve.lighting == "uniform" and page.failures.chart.rows
    for kind, name, angle, *_ in page.failures.chart.rows:
        assert (kind == "Wrongly rejected") == (name == "toy") == (angle > point.threshold)
    tab.cone_controller.set(positives=31)
    click(page.run)
    use(window, page.run)
    assert page.roc is roc and page.caption.text().startswith("From earlier settings")


def test_the_shape_narrows_on_fixed_axes_and_marks_the_light(window, tab):
    study = tab.study
    page = tab.shape_page
    seen = []
    for level in (10, 200):
        click(tab.buttons["shape"])
        page.ambient.setValue(level)
        study.aim(level / 10, 30)
        settle(window)
        limits = [(axes.get_xlim(), axes.get_ylim()) for axes in page.chart.figure.axes[:2]]
        seen.append((shown_number(page.figures.text("widest")), limits))
        sky = Renderer(Scene(study.mesh, study.scene.camera.resized(12))).ambient_image()
        image = rendered(study)
        cosine = np.sum(sky * image) / np.linalg.norm(sky) / np.linalg.norm(image)
        assert shown_number(page.figures.text("light")) == pytest.approx(
            np.degrees(np.arccos(cosine)), abs=0.06
        )
        assert page.chart.markers[0].y == pytest.approx(cosine)
    assert seen[1][0] < seen[0][0] and seen[1][1] == seen[0][1]


def test_dropped_files(window, tab, built, answers, tmp_path):
    study = tab.study
    page = tab.verify_page
    rng = np.random.default_rng(0)
    images = {"large": rng.random((24, 24)), "wide": np.ones((12, 30)), "black": np.zeros((12, 12))}
    for name, image in (images | {"nan": np.full((12, 12), np.nan), "stack": rng.random((5, 8, 8))}).items():
        np.save(tmp_path / f"{name}.npy", image)
    drop(window, tab, tmp_path / "large.npy")
    small = images["large"].reshape(12, 2, 12, 2).mean(axis=(1, 3))
    assert shown_angle(tab) == pytest.approx(scipy_angle(built.images, small), abs=0.006)
    answers += [tmp_path / "toy.npz", tmp_path]
    tab.save.trigger()
    settle(window)
    assert np.array_equal(load_cone(tmp_path / "toy.npz").images, built.images)
    (tmp_path / "cut.npz").write_bytes((tmp_path / "toy.npz").read_bytes()[:999])
    use(window, page.rank)
    assert f"toy.npz: {shown_angle(tab):.2f}°" in window.messages.text.text()
    for name, cause in (("wide", "proportions"), ("black", "all black"), ("nan", "NaN")):
        drop(window, tab, tmp_path / f"{name}.npy")
        assert page.finding is None and cause in page.panel.note.text()
    drop(window, tab, tmp_path / "cut.npz")
    assert "cut off" in window.messages.text.text() and study.cone is built
    assert not tab.take_file(tmp_path / "notes.pdf")
    click(tab.buttons["build"])
    drop(window, tab, tmp_path / "stack.npy")
    assert study.cone.source == "photographs" and "No guarantee" in tab.build_page.note.text()
    use(window, tab.buttons["verify"])
    assert shown_angle(tab) == 0 and "leaving out" in page.panel.note.text()


def test_a_study_brings_its_cone_and_clears_the_last_ones_results(window, tab, built, open_window, tmp_path):
    tab.reduce()
    settle(window)
    save_study(tab.study.contents(), tmp_path / "kept.gnomon")
    angle = shown_angle(tab)
    tab.build()
    tab.cone_controller.set(impostors=("nut",))
    tab.compare()
    assert tab.cone_controller.building.active and tab.compare_page.worker.active
    tab.study.open(open_contents("toy"))
    assert not (tab.cone_controller.building.active or tab.compare_page.worker.active)
    settle(window)
    assert (
        tab.study.cone,
        tab.cone_controller.reduction,
        tab.verify_page.finding,
        window.controller.dots,
    ) == (None,) * 4
    window.hide()
    again = open_window(tmp_path / "kept.gnomon")
    tab = again.tabs.page("cones")
    assert tab.step == "verify" and shown_angle(tab) == angle
    assert tab.summary.text() == "Cone of toy, 40 lights, reduced, ambient α = 1, 12×12"
    use(again, tab.buttons["reduce"])
    assert tab.reduce_page.views.strip.views[0].caption == "Image A"
    assert (
        np.array_equal(tab.cone_controller.dense.images, built.images)
        and tab.reduce_page.certificate.isVisible()
    )
    assert again.controller.maps["epsilon"].largest == built.epsilon and not tab.study.unsaved
    tab.study.set_cone(tab.study.cone)  # As from a cone file.
    settle(again)
    assert tab.reduce_page.views.strip.views[0].caption == "Their sum L + S"
    use(again, tab.buttons["build"])
    assert "not its map: Measure" in tab.build_page.chart.message and tab.build_page.measure.isVisible()


def test_a_hidden_tab_does_no_work(window, tab, built):
    found = tab.verify_page.finding
    tab.study.update(panel="inspect")
    tab.study.aim(10, 10)
    pages = (tab.build_page, tab.reduce_page, tab.verify_page, tab.compare_page, tab.shape_page)
    assert not any(one.worker.active for page in pages for one in page.derived)
    settle(window)
    assert tab.verify_page.finding is found and window.controller.dots is None
    tab.go_to("verify")
    settle(window)
    assert tab.verify_page.finding.verdict.image == pytest.approx(rendered(tab.study))


def test_every_page_fits_and_every_control_has_a_tip(window, tab, built):
    tab.reduce()
    tab.cone_controller.set(test="file")
    area = window.tabs.currentWidget()
    for step in STEPS:
        use(window, tab.buttons[step])
        assert not (area.verticalScrollBar().isVisible() or area.horizontalScrollBar().isVisible())
    for kind in (QAbstractButton, QAbstractSpinBox, QComboBox, QSlider):
        assert all(control.toolTip().removesuffix("</p>").endswith(".") for control in tab.findChildren(kind))
