from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from explorer.app.results import certified_counts, prover
from explorer.app.results.cone_requests import ConeRequest
from explorer.app.results.trial import prepare_source, remark_on
from explorer.app.study.changes import Change
from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.start import open_contents
from explorer.app.study.stored_results import StampedResult
from explorer.app.study.study_file import save_study
from explorer.base.arrays import even_spread, unit
from explorer.base.progress import SILENT
from explorer.cones import build
from explorer.cones.cone import Cone
from explorer.cones.file import save_cone
from explorer.cones.interval import PROOFS_REST_ON
from explorer.cones.mesh_record import MeshRecord
from explorer.cones.proof import counts
from explorer.plots.palette import DARK
from explorer.plots.verdict import verdict_chart
from explorer.scene.scene import Scene
from tests.support import cones_tab
from tests.support.cones_tab import (
    drop,
    grey,
    headline,
    rendered,
    sampled_images,
    scipy_angle,
    shown_angle,
    shown_bounds,
    use,
    write_obj,
)
from tests.support.window import choose, click, drag, settle, shown_number, type_into, wait_until

pytestmark = pytest.mark.usefixtures("rough")

contents, shared_window, window, tab, built = cones_tab.FIXTURES


@pytest.fixture
def page(window, tab):
    tab.cone_controller.set(prove=True, try_bounces=False)
    use(window, tab.go)
    return tab.verify_page


@pytest.fixture
def impostor(window, tab, page, tmp_path):
    """The toy with a lower wall, which the stored cone cannot tell from the toy."""
    mesh = tab.study.mesh
    drop(window, tab, write_obj(tmp_path / "lower.obj", mesh.vertices * [1, 1, 0.8], mesh.faces))
    return page.finding.verdict.proof


def held_up(monkeypatch, module, name):
    """The function waits until it is cancelled, or until the event is set."""
    function = getattr(module, name)
    may_go_on = Event()

    def waiting(*given, **more):
        while not may_go_on.wait(0.01):
            given[-1].check()
        return function(*given, **more)

    monkeypatch.setattr(module, name, waiting)
    return may_go_on


def test_the_subject_is_accepted_with_a_lighting_that_the_viewport_shows(window, tab, page):
    study = tab.study
    proof = page.finding.verdict.proof
    displays = window.controller.displays
    assert headline(page) == ("Accepted", "good") and page.panel.reason.text().startswith("Proven")
    assert page.strip.views[0].pixels == pytest.approx(grey(rendered(study)), abs=0.51)
    assert np.array_equal(window.controller.dots.marked, proof.lights) and displays.sphere is None
    assert not page.trial.eta.isVisible() and study.settings.picker_map == "none"
    use(window, page.relight)
    lighting = displays.surface_light.lighting
    shown = lighting.weights @ sampled_images(study.mesh, proof.samples, lighting.directions, 144)
    shown += lighting.ambient * proof.ambient_image.ravel()
    assert scipy_angle(shown[:, None], rendered(study)) <= shown_bounds(tab)[1] <= 2
    assert page.relight.isChecked()
    study.aim(10, 40)
    settle(window)
    assert displays.shown_lighting is None and not page.relight.isChecked()
    choose(page.trial.test, "A mix of lights")
    settle(window)
    lamps = [
        study.settings.light,
        *(study.scene.camera.light(*at) for at in tab.cone_controller.options.mix),
    ]
    assert displays.surface_light.lighting.directions == pytest.approx(np.array(lamps))
    use(window, tab.buttons["reduce"])
    assert displays.shown_lighting is None


def test_an_impostor_in_the_buffer_is_rejected_by_a_witness(window, tab, page, impostor, answers, tmp_path):
    study = tab.study
    low, high = shown_bounds(tab)
    assert headline(page) == ("Rejected", "bad") and 2 < low < high <= low + 1.02
    assert page.panel.gauge.bounds == (impostor.low, impostor.high)
    answers.append(tmp_path / "proof.npz")
    use(window, page.save_proof)
    saved = np.load(tmp_path / "proof.npz")
    lights = even_spread(150)
    samples = [saved[name] for name in ("points", "normals", "gains", "pixels")]
    images = sampled_images(study.mesh, samples, lights, 144) + saved["ambient_image"]
    witness = unit(saved["witness"])
    y = unit(saved["image"])
    assert (images @ witness).max() <= 0 and low <= np.degrees(np.arcsin(witness @ y)) <= low + 0.01
    strain = window.controller.displays.sphere.sky_map.values_at(lights)
    assert window.light.map.currentText() == "This page's"
    assert np.corrcoef(strain, images @ witness / (images @ saved["ambient_image"]))[0, 1] > 0.95
    picture = page.strip.views[2].pixels.reshape(-1, 3).astype(int)
    strong = abs(witness) > 0.05
    assert page.strip.views[2].caption == "Witness"
    assert np.array_equal((picture[:, 0] > picture[:, 2])[strong], witness[strong] > 0)

    figure = Figure((7.5, 6))
    FigureCanvasAgg(figure)
    verdict_chart(page.finding.verdict).draw(figure, DARK)
    words = {text.get_text() for text in figure.findobj(Text)}
    assert {"Witness", f"Rejected: {low:.2f}° to {high:.2f}° from toy, certified"} <= words

    choose(page.trial.precision, "To within 0.1°")
    settle(window)
    assert np.ptp(shown_bounds(tab)) <= 0.12
    choose(page.trial.precision, "None: Lemma 2.3")
    settle(window)
    assert page.finding.verdict.accept, "the threshold alone would have let it in"
    assert headline(page) == ("Undecided", "warn") and page.trial.eta.isVisible()
    assert window.controller.displays.sphere is None and not page.save_proof.isVisible()
    assert window.light.map.currentText() == "Nothing"


def test_a_drag_never_shows_the_proof_of_another_image(window, tab, page, impostor):
    picker = window.light.picker
    seen = []
    sizes = set()
    watching = [True]

    def note():
        if watching and (found := page.finding):
            proof = found.verdict.proof
            shown = page.strip.views[0].pixels
            assert proof is None or shown == pytest.approx(grey(proof.image), abs=0.51)
            mapped = np.isfinite(window.controller.displays.sphere.sky_map.values_at(np.eye(3))).any()
            seen.append((*headline(page), proof is not None, mapped))
            sizes.add(picker.size())

    window.controller.watch(Change.verdict, note)
    first = shown_angle(tab)
    for azimuth in (-60, 40):
        drag(picker, picker.position_of(tab.study.scene.camera.light(azimuth, 20)))
        settle(window)
    watching.clear()
    assert set(seen) == {("Proving…", "", False, False), ("Rejected", "bad", True, True)}
    assert seen[-1][0] == "Rejected" and shown_angle(tab) != first and len(sizes) == 1


def test_without_a_proof_the_page_says_why(window, tab, monkeypatch):
    study = tab.study
    page = tab.verify_page
    study.update(panel="cones/verify")
    tab.cone_controller.set(prove=True, measure=False)
    settle(window)
    may_go_on = held_up(monkeypatch, prover, "_prepared")
    click(tab.go)
    wait_until(lambda: study.cone and page.finding and page.prover.skies.worker.active)
    assert headline(page) == ("Proving…", "") and page.panel.figures.text("bounds") == "…"
    page.prover.skies.worker.cancel()
    settle(window)
    assert (
        page.panel.note.text().startswith("No proof: it was stopped.") and page.finding.verdict.proof is None
    )
    may_go_on.set()
    use(window, page.prove)
    assert page.finding.verdict.proven and not page.prove.isVisible()

    cone = study.cone
    gone = MeshRecord(path="gone.obj")
    causes = {
        "α = 0": replace(cone, ambient=0.0),
        "gone.obj, was not found": replace(cone, scene=None, fingerprint="0-0", record=gone),
    }
    for cause, other in causes.items():
        study.set_cone(other)
        settle(window)
        assert cause in page.panel.note.text() and page.finding.verdict.proof is None
        assert page.panel.figures.text("bounds") == "–" and not page.panel.reason.text().startswith("Proven")


def test_a_mesh_in_other_units_is_brought_to_the_subject(window, tab, page, tmp_path):
    mesh = tab.study.mesh
    drop(window, tab, write_obj(tmp_path / "small.obj", mesh.vertices / 1000 + 7, mesh.faces))
    assert headline(page) == ("Accepted", "good")
    assert page.panel.note.text().startswith("small.obj was scaled by 1000")
    use(window, page.trial.impostor)
    assert tab.cone_controller.options.test == "live" and "scaled" not in page.panel.note.text()


def test_an_impostor_stands_on_the_subjects_ground(contents, tmp_path):
    mesh = contents.opened.mesh
    camera = contents.settings.scene.camera.resized(8)
    scene = ConeRequest(Scene(mesh, camera.resized(8), up="z", ground=True), 1.0)
    cone = scene.subject(SILENT).cone(4)
    path = write_obj(tmp_path / "a.obj", 10 * mesh.vertices, mesh.faces)
    options = ConeOptions(test="mesh", other_mesh=str(path))
    source = prepare_source(cone, scene, options, SILENT)
    assert source.renderer.mesh.area == pytest.approx(scene.scene.mesh.area, rel=1e-5)
    assert remark_on(source, options).startswith("a.obj was scaled by 0.1 ")


def test_a_folder_is_ranked_by_its_intervals(window, tab, page, impostor, answers, tmp_path):
    cone = tab.study.cone
    save_cone(cone, tmp_path / "a.npz")
    save_cone(replace(cone, images=cone.images[:, 30:], lights=cone.lights[30:]), tmp_path / "b.npz")
    save_cone(Cone("flat", (12, 12), images=np.ones((144, 1)), source="photographs"), tmp_path / "0.npz")
    answers.append(tmp_path)
    use(window, page.rank)
    _, first, second, last, basis = window.messages.text.text().splitlines()
    assert basis == PROOFS_REST_ON
    assert first == (
        f"a.npz: {impostor.interval} (certified), rejected; overlaps b.npz, so their order is not proven"
    )
    assert second.startswith(f"b.npz: {impostor.interval}") and "overlaps a.npz" in second
    assert (
        last.startswith(f"0.npz: {scipy_angle(np.ones((144, 1)), impostor.image):.2f}°")
        and "no proof" in last
    )


def test_the_cells_are_proved_in_view_and_a_click_goes_to_one(window, tab, monkeypatch):
    study = tab.study
    page = tab.build_page
    picker = window.light.picker
    displays = window.controller.displays
    monkeypatch.setattr("explorer.cones.proof.delta._PREVIEW_SECONDS", 0.02)
    covers = []
    watching = [True]
    displays.sphere_changed.connect(lambda: watching and covers.append(displays.sphere))
    choose(page.controls.lights, "Certified")
    type_into(page.controls.delta, "0.3")
    use(window, page.controls.build)
    watching.clear()
    cone = study.cone
    cells = displays.sphere.cells
    assert cone.certified <= shown_number(page.certificate.text("delta").lstrip("≤")) <= 0.3
    assert (
        cells.kinds.all()
        and len(cells.kinds) > len(covers[0].cells.kinds)
        and not covers[0].cells.kinds.any()
    )
    assert any(0 < one.cells.kinds.mean() < 1 for one in covers) and picker.width() > 400
    assert np.array_equal(picker.dots.directions, cone.lights)
    assert shown_number(page.certificate.text("demand")) > 1e6 * cone.columns
    light = study.scene.camera.light(25, 35)
    click(picker, picker.position_of(light))
    assert study.settings.light == pytest.approx(unit(cells.corners[cells.holding(light)].sum(axis=0)))

    target = float(page.add_lights.text().split()[-1])
    with monkeypatch.context() as patch:
        patch.setattr(
            build, "build_certified", lambda *given, bound: given[-1].stop.wait(240) and given[-1](0)
        )
        click(page.add_lights)
        wait_until(lambda: tab.cone_controller.proving)
        use(window, page.controls.build)
    assert study.cone is cone and np.array_equal(displays.sphere.cells.corners, cells.corners)
    use(window, page.add_lights)
    assert study.cone.certified <= target < cone.certified
    assert study.cone.lights[: len(cone.lights)] == pytest.approx(cone.lights)

    use(window, tab.buttons["reduce"])
    use(window, tab.reduce_page.reduce)
    total = study.cone.certified + study.cone.gamma
    assert total <= shown_number(tab.reduce_page.figures.text("delta").lstrip("≤")) <= 1.01 * total
    assert displays.sphere is None


def test_a_target_out_of_reach_keeps_the_delta_that_was_proved(window, tab):
    study = tab.study
    page = tab.build_page
    tab.cone_controller.set(lights="adaptive", certify=True, delta=0.01, most=14)
    use(window, page.controls.build)
    cone = study.cone
    assert len(cone.lights) == 14 and cone.certified > 0.01
    assert "short of 0.01. Allow more lights" in page.note.text() == window.messages.text.text()
    study.update(ambient=0.0)
    use(window, page.controls.build)
    assert "no guarantee" in window.messages.text.text() and study.cone is cone


def test_our_counts_stand_beside_the_lemmas(window, tab, monkeypatch):
    monkeypatch.setattr(
        certified_counts,
        "certified_counts",
        partial(counts.certified_counts, ambients=(1.0,), deltas=(0.6, 0.4)),
    )
    window.controller.visit("bounds/count")
    page = window.tabs.page("bounds").count
    use(window, page.run)
    (curve,) = page.counts.curves
    assert [row[:3] for row in page.plot.chart.rows] == [
        (1, *at) for at in zip(curve.deltas, curve.counts, strict=True)
    ]
    click(page.plot, page.plot.position_of("certified", 0.61, 100))
    assert shown_number(page.certified.text("images")) == curve.counts[0]
    demanded = shown_number(page.certified.text("count"))
    use(window, page.lemma_alone)
    assert page.plot.chart.title == "How many images"
    assert demanded == pytest.approx(page.demand.count(curve.deltas[0]), rel=0.3), (
        "the cameras differ in size"
    )
    use(window, page.lemma_alone)
    tab.study.update(albedo=0.3)
    assert not page.counts.curves and not page.certified.isVisible()
    tab.study.undo()
    assert page.counts.curves == (curve,)


def test_a_study_keeps_its_proofs(window, tab, page, impostor, monkeypatch, tmp_path):
    study = tab.study
    curves = (counts.CountCurve(1.0, (0.5,), (13,)),)
    use(window, tab.buttons["build"])
    use(window, tab.build_page.certify)
    cover = tab.cone_controller.cover
    delta = study.cone.certified
    bounds = shown_bounds(tab)
    assert np.array_equal(cover.lights, study.cone.lights) and len(cover.lights) == 40
    ours = window.tabs.page("bounds").count.counts
    study.keep(certified_counts.COUNTS.of(StampedResult(curves, ours.request.stamp)))
    use(window, tab.buttons["verify"])
    save_study(study.contents(), tmp_path / "kept.gnomon")
    monkeypatch.setattr(prover, "_prepared", None)
    study.open(open_contents(tmp_path / "kept.gnomon"))
    settle(window)
    assert headline(page) == ("Rejected", "bad") and shown_bounds(tab) == bounds
    assert np.array_equal(page.finding.verdict.proof.witness, impostor.witness)
    use(window, tab.buttons["build"])
    assert np.array_equal(window.controller.displays.sphere.cells.corners, cover.corners)
    assert study.cone.certified == delta and ours.curves == curves and not study.unsaved
