"""The present value of each quantity that a step can claim, from the panel that measures it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from explorer.app.controller.controller import Controller
from explorer.app.lessons.claims import QUANTITIES
from explorer.app.results.verdict_overlay import lamps_of
from explorer.cones.interval import rounded_up
from explorer.gui.kit.controls import Figures
from explorer.gui.panels.lighting_picture import negative_share
from explorer.gui.stage.tabs import Tabs


def _shown(figures: Figures, key: str) -> float | None:
    try:
        return float(figures.text(key).replace("−", "-").rstrip("°"))
    except ValueError:
        return None


def _halving_cost(tab: Any) -> float | None:
    demand = tab.count.demand
    epsilon = tab.count.controller.study.settings.epsilon
    return None if demand is None or demand.obstacle else demand.count(epsilon / 2) / demand.count(epsilon)


def _demanded(tab: Any) -> float | None:
    page = tab.count
    if page.certified.isVisibleTo(page.card):
        return page.compared and page.compared[1]
    return page.demand and page.demand.count(tab.study.settings.epsilon)


def _certified_delta(tab: Any) -> float | None:
    delta = tab.study.cone and tab.study.cone.delta_certified
    return None if delta is None else float(rounded_up(delta))


def _bound(tab: Any, read: Callable[[float, float], float]) -> float | None:
    """From the two bounds, rounded outward as the page shows them."""
    found = tab.verify_page.finding
    if found is None or found.verdict.proof is None:
        return None
    return read(
        math.floor(100 * found.verdict.proof.low) / 100, math.ceil(100 * found.verdict.proof.high) / 100
    )


def _lamp_share(tab: Any) -> float | None:
    found = tab.verify_page.finding
    if found is None or (proof := found.verdict.proof) is None or not len(proof.lights):
        return None
    near = (proof.lights @ lamps_of(tab.study.settings).T).max(axis=1) > math.cos(math.radians(15))
    return float(100 * proof.shares[near].sum() / proof.shares.sum())


def _roc_area(tab: Any, model: str, *lightings: str) -> float | None:
    """The least under these lightings."""
    page = tab.compare_page
    curves = page.roc.curves if page.roc and not page.worker.active else ()
    return min((one.area for one in curves if one.model == model and one.lighting in lightings), default=None)


_FROM_FRAME: dict[str, Callable[[Any], float | None]] = {
    "gnomon_length": lambda frame: frame.main.shadow.gnomon_length,
    "lit_area": lambda frame: frame.main.shadow.areas.lit,
    "cast_area": lambda frame: frame.main.shadow.areas.cast,
    "attached_area": lambda frame: frame.main.shadow.areas.attached,
    "cast_share": lambda frame: 100 * frame.main.shadow.areas.cast / sum(frame.main.shadow.areas),
    "attached_share": lambda frame: 100 * frame.main.shadow.areas.attached / sum(frame.main.shadow.areas),
    "probe_direct": lambda frame: frame.reading and frame.reading.direct,
    "probe_bounced": lambda frame: frame.reading and frame.reading.bounced,
    "probe_visibility": lambda frame: frame.reading and frame.reading.visibility,
    "probe_distance": lambda frame: frame.reading and frame.reading.distance,
    "probe_light": lambda frame: frame.reading and frame.reading.in_all.direct,
    "probe_blocked": lambda frame: frame.reading and 100 * frame.reading.in_all.blocked_share,
    "false_shadow_area": lambda frame: frame.shadow_map and frame.shadow_map.errors.false_shadow_area,
    "false_light_area": lambda frame: frame.shadow_map and frame.shadow_map.errors.false_light_area,
    "negative_share": lambda frame: (
        100 * negative_share(frame.settings.lighting, frame.settings.scene.compass)
    ),
}
_FROM_IMAGES: dict[str, Callable[[Controller], float | None]] = {
    "selected_share": lambda controller: controller.images.selected_share if controller.images else None,
    "harmonics_error": lambda controller: controller.images.errors[0] if controller.images else None,
    "unshadowed_error": lambda controller: controller.images.errors[1] if controller.images else None,
    "light_count_error": lambda controller: controller.refinement.light_count_error,
}
"""As shares of 1."""
_FROM_TAB: dict[str, Callable[[Any], float | None]] = {
    "strip_area": lambda tab: _shown(tab.pair.figures, "strip"),
    "difference": lambda tab: _shown(tab.pair.figures, "direct"),
    "slope": lambda tab: curve.slope("direct") if (curve := tab.curve.curve) and curve.final else None,
    "image_slack": lambda tab: tab.slack.slack and tab.slack.slack.factors["total"],
    "demanded_images": _demanded,
    "certified_images": lambda tab: tab.count.compared and tab.count.compared[0].images,
    "halving_cost": _halving_cost,
    "widest_angle": lambda tab: _shown(tab.shape_page.figures, "widest"),
    "light_angle": lambda tab: _shown(tab.shape_page.figures, "light"),
    "cone_error": lambda tab: tab.study.cone and tab.study.cone.epsilon,
    "cone_images": lambda tab: tab.study.cone and tab.study.cone.columns,
    "certified_delta": _certified_delta,
    "rank": lambda tab: tab.cone_controller.reduced and tab.cone_controller.reduced.factors.rank,
    "complexity": lambda tab: tab.cone_controller.reduced and tab.cone_controller.reduced.factors.complexity,
    "certified_gamma": lambda tab: tab.cone_controller.reduced and tab.cone_controller.reduced.gamma,
    "test_angle": lambda tab: tab.verify_page.finding and tab.verify_page.finding.verdict.angle,
    "proven_low": lambda tab: _bound(tab, min),
    "proven_high": lambda tab: _bound(tab, max),
    "proven_width": lambda tab: _bound(tab, lambda low, high: high - low),
    "lamp_share": _lamp_share,
    "buffer_end": lambda tab: (found := tab.verify_page.finding) and found.verdict.detector.reject_beyond,
    "full_roc_area": lambda tab: _roc_area(tab, "C", "uniform", "extreme"),
    "subspace_roc_area_uniform": lambda tab: _roc_area(tab, "S", "uniform"),
    "cone_roc_area": lambda tab: _roc_area(tab, "C1", "extreme"),
    "subspace_roc_area": lambda tab: _roc_area(tab, "S", "extreme"),
}


def reading(controller: Controller, tabs: Tabs, name: str) -> float | None:
    """None while it is being measured, or while its page is closed."""
    settings = controller.study.settings
    frame = controller.frame
    if name in _FROM_FRAME:
        return None if frame is None else _FROM_FRAME[name](frame)
    if name in _FROM_IMAGES:
        share = _FROM_IMAGES[name](controller)
        return None if share is None or math.isnan(share) else 100 * share
    if not settings.panel.startswith(QUANTITIES[name].panel):
        return None
    return _FROM_TAB[name](tabs.page(settings.tab))
