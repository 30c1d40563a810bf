"""What a lesson claims, measured apart from the window and read from it."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from explorer.app.lessons.claims import QUANTITIES
from explorer.base.arrays import even_spread
from explorer.base.srgb import luminance
from explorer.bounds.counts import LemmaCounts, measure_spread
from explorer.bounds.difference import measure_difference
from explorer.scene.directions import along_arc
from explorer.shadows.mapping.sampled_errors import area_samples, sampled_errors
from explorer.shadows.shadow import Shadow
from explorer.shadows.sky import visibility_at
from tests.support.cones_tab import sampled_images, scipy_angle, shown_angle, shown_bounds
from tests.support.window import shown_number


def degrees_between(one, other):
    return math.degrees(math.acos(one.ravel() @ other.ravel() / np.linalg.norm(one) / np.linalg.norm(other)))


def chart_words(view):
    from matplotlib.text import Text

    return "\n".join(text.get_text() for text in view.figure.findobj(Text))


def of_shadow(window, name):
    study = window.controller.study
    kind = name.partition("_")[0]
    shadow = Shadow(study.mesh, study.settings.light)
    text = window.figures.figures.text(kind)
    if kind == "gnomon":
        return np.linalg.norm(np.diff(shadow.gnomon, axis=1), axis=2).sum(), shown_number(text)
    if name.endswith("share"):
        return 100 * getattr(shadow.areas, kind) / study.mesh.area, float(re.search(r"\((.*)%", text)[1])
    return getattr(shadow.areas, kind), shown_number(text)


def of_probe(window, name):
    mesh = window.controller.study.mesh
    settings = window.controller.study.settings
    card = window.inspect.probe
    point = settings.probe.arrays()
    shadow = Shadow(mesh, settings.light)
    kind = name.removeprefix("probe_")
    if kind == "distance":
        return shadow.blockers(*point)[1][0], float(card.state.text().split()[-1])
    albedo = mesh.albedo.at(*point)[0]
    shown = shown_number(card.figures.text(kind))
    if kind == "visibility":
        return visibility_at(mesh, *point, seed=7)[0], shown
    if kind == "direct":
        return albedo * shadow.is_lit(*point)[0] * (mesh.normals[settings.probe.face] @ settings.light), shown
    light = window.controller.renderer.interreflection()
    arriving = light.irradiance(light.direct(np.array(settings.light)), settings.scene.bounces)
    return albedo * (light.patches.blend(mesh, *point) @ arriving)[0], shown


def of_bounds(window, name):
    tab = window.tabs.page("bounds")
    settings = window.controller.study.settings
    light = np.array(settings.light)
    other = np.array(settings.other)
    if name == "halving_cost":
        radii = [tab.count.demand.covering_radius(settings.epsilon * share) for share in (1, 0.5)]
        return (radii[0] / radii[1]) ** 2, float(re.search(r"(\d+) times", tab.count.note.text())[1])
    if name == "slope":
        far, near = (
            measure_difference(
                window.controller.renderer, light, along_arc(light, other, delta)
            ).reading.direct.measured
            for delta in (1e-2, 1e-4)
        )
        return math.log(far / near, 100), float(re.search(r"slope (\S+)", chart_words(tab.curve.plot))[1])
    found = measure_difference(window.controller.renderer, light, other)
    value, key = (
        (found.surface.strip_area, "strip")
        if name == "strip_area"
        else (found.reading.direct.measured, "direct")
    )
    return value, shown_number(tab.pair.figures.text(key))


def of_shape(window, name):
    page = window.tabs.page("cones").shape_page
    settings = window.controller.study.settings
    shape = page._shape.value
    light = settings.light
    if name == "widest_angle":
        light = shape.lights[np.nanargmin(shape.places(settings.lighting.ambient)[:, 0])]
    angle = degrees_between(
        shape.renderer.image(light, settings.lighting.ambient), shape.renderer.ambient_image()
    )
    return angle, shown_number(page.figures.text(name.partition("_")[0]))


def of_reduction(window, name):
    tab = window.tabs.page("cones")
    full = np.asarray(tab.cone_controller.dense.images, float)
    result = tab.cone_controller.reduction
    factors = result.factors
    shown = shown_number(tab.reduce_page.figures.text(name.rpartition("_")[2]))
    rank = np.linalg.matrix_rank(factors.left.astype(float) @ factors.right.astype(float))
    if name != "certified_gamma":
        stored = sum(full.shape) * rank + np.count_nonzero(factors.sparse.toarray())
        return (rank if name == "rank" else stored / full.size), shown
    gamma = result.gamma_certified
    error = factors.dense() - full
    gram = full.T @ full
    slack = (gamma / (1 + gamma)) ** 2 * gram - error.T @ error - result.certificate
    assert result.certificate.min() >= 0
    assert np.linalg.eigvalsh(slack).min() >= -1e-12 * gram.max()
    return gamma, shown


def of_verdict(window, name):
    tab = window.tabs.page("cones")
    panel = tab.verify_page.panel
    cone = tab.study.cone
    verdict = tab.verify_page.finding.verdict
    if name not in ("test_angle", "buffer_end"):
        return of_proof(tab, verdict.proof, name)
    angle = scipy_angle(cone.images, verdict.image)
    tau = verdict.detector.tau
    end = verdict.detector.reject_beyond
    assert panel.headline.text() == (
        "Accepted" if angle <= tau else "Rejected" if angle > end else "Undecided"
    )
    if name == "test_angle":
        return angle, shown_angle(tab)
    sine = math.sin(math.radians(tau)) + 2 * cone.certified
    return math.degrees(math.asin(sine)), panel.gauge.detector.reject_beyond


def of_proof(tab, proof, name):
    """Both bounds again, from the lights and the witness, with rays."""
    study = tab.study
    y = proof.image.ravel()
    sky = proof.ambient_image.ravel()
    if name == "lamp_share":
        dots = tab.controller.dots
        lamps = tab.controller.displays.shown_lighting.lighting.directions
        assert len(lamps) == 3 and tab.study.settings.stage == "viewport"
        near = [min(degrees_between(light, lamp) for lamp in lamps) < 15 for light in proof.lights]
        return 100 * np.average(near, weights=proof.shares), 100 * np.average(near, weights=dots.shares)
    images = sampled_images(study.mesh, proof.samples, proof.lights, len(y)) + proof.alpha * sky
    high = degrees_between(y, proof.weights @ images + proof.ambient_weight * sky)
    low = 0.0
    shown_low, shown_high = shown_bounds(tab)
    assert tab.verify_page.panel.headline.text() == ("Accepted" if high <= 2 else "Rejected")
    if high > 2:
        low = 90 - degrees_between(y, proof.witness)
        witness = proof.witness.ravel()
        assert (images @ witness).max() <= 0 and tab.verify_page.strip.views[2].caption == "Witness"
        crests = tab.controller.displays.sphere.sky_map.values_at(proof.lights)
        assert np.median(crests) > np.quantile(proof.strain, 0.8)
    # The proof allows for rounding, which can take a bound just past a whole hundredth.
    assert (proof.low, proof.high) == pytest.approx((low, high), abs=0.005)
    assert shown_low <= low and high <= shown_high
    low = math.floor(100 * proof.low) / 100
    high = math.ceil(100 * proof.high) / 100
    pairs = {
        "low": (low, shown_low),
        "high": (high, shown_high),
        "width": (high - low, shown_high - shown_low),
    }
    return pairs[name.removeprefix("proven_")]


def of_build(window, name):
    cone = window.controller.study.cone
    figures = window.tabs.page("cones").build_page.certificate
    assert window.controller.displays.sphere.cells.kinds.all() and window.light.picker.width() > 400
    if name == "cone_images":
        return cone.images.shape[1], shown_number(figures.text("images"))
    return cone.certified, shown_number(figures.text("delta").lstrip("≤"))


def of_counts(window, name):
    page = window.tabs.page("bounds").count
    study = window.controller.study
    if name == "halving_cost":
        return of_bounds(window, name)
    delta = study.settings.epsilon
    figures = page.figures
    if page.counts.curves:
        curve = page.counts.curves[-1]
        figures = page.certified
        delta, images = next(
            point for point in zip(curve.deltas, curve.counts, strict=True) if point[0] <= delta
        )
        assert shown_number(figures.text("count")) / images > 1e12
        if name == "certified_images":
            return images, shown_number(figures.text("images"))
    constants_provider = window.tabs.page("bounds").constants_provider
    demand = LemmaCounts(
        constants_provider.constants, False, 1.0, *measure_spread(window.controller.renderer, 1.0)
    )
    return 8 * math.pi / math.sqrt(27) / demand.covering_radius(delta) ** 2, shown_number(
        figures.text("count")
    )


def of_slack(window, name):
    tab = window.tabs.page("bounds")
    renderer = window.controller.renderer
    settings = window.controller.study.settings

    def slack(other):
        moved = np.linalg.norm(renderer.image(settings.light) - renderer.image(other))
        return tab.constants_provider.constants.image_bound(math.dist(settings.light, other), False) / moved

    assert slack(along_arc(np.array(settings.light), np.array(settings.other), 0.01)) > slack(settings.other)
    return slack(settings.other), shown_number(tab.slack.figures.text("total").lstrip("×").replace(",", ""))


def of_roc(window, name):
    page = window.tabs.page("cones").compare_page
    model = {"c": "C1", "f": "C", "s": "S"}[name[0]]
    lightings = ("uniform", "extreme") if model == "C" else ("uniform" if "uniform" in name else "extreme",)
    areas = []
    shown = []
    for lighting in lightings:
        curve = page.roc.curve(model, lighting)
        others = curve.angles[curve.trials.who > 0]
        own = curve.angles[curve.trials.who == 0]
        areas.append(mannwhitneyu(others, own).statistic / others.size / own.size)
        shown.append(re.findall(rf"([\d.]+)  {model}\b", chart_words(page.chart))[lighting == "extreme"])
    if name.endswith("uniform"):  # The images that S gets most wrong are lit from behind.
        worst = curve.trials.lights[curve.trials.who == 0][np.argsort(-own)[:10]]
        assert (worst @ window.controller.study.scene.camera.axes[2] < 0).all()
    return min(areas), min(map(float, shown))


def light_at_probe(mesh, point, lighting, compass):
    """What the point sends back, and what it would with nothing in the way, from rays to many directions."""
    sky = even_spread(40_000)
    sets = [(lamp.points(4000), lamp.weight / len(lamp.points(4000))) for lamp in lighting.lamps]
    if lighting.environment:
        sets.append((sky, 4 * np.pi / len(sky) * luminance(lighting.environment.radiance(sky, compass, 128))))
    sent = 0.0
    faced = 0.0
    for directions, weights in sets:
        shares = mesh.albedo.at(*point.arrays()) * weights * (directions @ mesh.normals[point.face]).clip(0)
        sent += shares @ ~mesh.rays.blocked(mesh.ray_origins(*point.arrays()), directions)
        faced += shares.sum()
    return sent, faced


def of_lit_probe(window, name):
    study = window.controller.study
    card = window.inspect.probe
    sent, faced = light_at_probe(
        study.mesh, study.settings.probe, study.settings.lighting, study.scene.compass
    )
    if name == "probe_light":
        return sent, shown_number(card.figures.text("whole"))
    shown = float(window.lesson.values[name].text().partition("%")[0])
    assert card.state.text().startswith(f"{shown:.0f}% ")
    return 100 * (1 - sent / faced), shown


def of_lighting(window, name):
    settings = window.controller.study.settings
    lighting = settings.lighting
    renderer = window.controller.renderer
    views = window.image.views
    on_card = float(window.lesson.values[name].text().partition("%")[0])
    if name == "selected_share":
        whole = luminance(renderer.render(lighting, colour=True)).sum()
        share = settings.lamp.weight * renderer.image(settings.light).sum() / whole
        return 100 * share, float(re.search(r"gives (.*?)%", views.note.text())[1])
    if name == "negative_share":  # For one lamp, order 2 is 1 + 3c + 5 (3c² − 1) / 2 in the cosine c.
        assert f"about {on_card:.0f}%" in window.light.legend.scale.label
        return 100 * np.ptp(np.roots([7.5, 3, -1.5])) / 2, on_card
    if name == "light_count_error":
        error = 100 * renderer.light_count_error(lighting)
        shown = float(re.search(r"error (.*?)%", window.light.legend.scale.label)[1])
    else:
        unshadowed = name == "unshadowed_error"
        error = 100 * renderer.harmonics_error(replace(lighting, unshadowed=unshadowed), colour=True)
        shown = shown_number(views.figures.text("unshadowed" if unshadowed else "shadowed"))
    assert shown == pytest.approx(error, rel=0.05)  # It may have only two digits.
    return error, on_card


def of_shadow_map(window, name):
    """By sampling, where the window clips polygons."""
    mapped = window.controller.frame.shadow_map.map
    samples = area_samples(mapped.shadow.mesh, 1_000_000)
    areas = sampled_errors(mapped.shadow, mapped.test, samples, np.array([mapped.test.bias])).sum(axis=0)
    return areas[int(name == "false_light_area"), 0], getattr(window.controller.frame.shadow_map.errors, name)


OF_LIGHTING = {
    **dict.fromkeys(("false_shadow_area", "false_light_area"), of_shadow_map),
    **dict.fromkeys(("probe_light", "probe_blocked"), of_lit_probe),
    **dict.fromkeys(("selected_share", "negative_share", "light_count_error"), of_lighting),
    **dict.fromkeys(("harmonics_error", "unshadowed_error"), of_lighting),
}
MEASURES = {
    "bounds/count": of_counts,
    "bounds/slack": of_slack,
    "bounds": of_bounds,
    "cones/shape": of_shape,
    "cones/build": of_build,
    "cones/reduce": of_reduction,
    "cones/verify": of_verdict,
    "cones/compare": of_roc,
    "": of_shadow,
}


def check_claims(window):
    """Against the model, against the panel that shows the figure, and on the lesson's card."""
    place = window.guide.place
    for name, claim in place.step.claims.items():
        measure = next(how for panel, how in MEASURES.items() if QUANTITIES[name].panel.startswith(panel))
        measure = OF_LIGHTING.get(name, of_probe if name.startswith("probe") else measure)
        model, shown = measure(window, name)
        where = f"{place.lesson.place(place.index)}: {name}"
        card = window.lesson.values[name].text()
        assert claim.holds(model), f"{where} is {model}"
        assert claim.holds(shown), f"{where} is shown as {shown}"
        assert card.endswith("✓"), where
        assert [shown, shown_number(card)] == pytest.approx([model] * 2, rel=0.01, abs=0.005), where
