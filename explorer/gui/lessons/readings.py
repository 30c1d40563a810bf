"""The present value of each quantity that a step can claim, from the panel that measures it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from explorer.gui.kit.controls import Figures
from explorer.gui.stage.tabs import Tabs
from explorer.lessons.claims import QUANTITIES
from explorer.live.live import Live


def _shown(figures: Figures, key: str) -> float | None:
    try:
        return float(figures.text(key).replace("−", "-").rstrip("°"))
    except ValueError:
        return None


def _halving_cost(tab: Any) -> float | None:
    demand, epsilon = tab.count.demand, tab.count.live.study.settings.epsilon
    return None if demand is None or demand.obstacle else demand.count(epsilon / 2) / demand.count(epsilon)


def _roc_area(tab: Any, model: str) -> float | None:
    page = tab.compare_page
    return None if page.lane.active else page.roc and page.roc.curve(model, "extreme").area


_FROM_FRAME: dict[str, Callable[[Any], float | None]] = {
    "gnomon_length": lambda frame: frame.main.shadow.gnomon_length,
    "lit_area": lambda frame: frame.main.shadow.areas.lit,
    "cast_area": lambda frame: frame.main.shadow.areas.cast,
    "attached_area": lambda frame: frame.main.shadow.areas.attached,
    "cast_share": lambda frame: 100 * frame.main.shadow.areas.cast / frame.mesh.area,
    "attached_share": lambda frame: 100 * frame.main.shadow.areas.attached / frame.mesh.area,
    "probe_direct": lambda frame: frame.reading and frame.reading.direct,
    "probe_bounced": lambda frame: frame.reading and frame.reading.bounced,
    "probe_visibility": lambda frame: frame.reading and frame.reading.visibility,
    "probe_distance": lambda frame: frame.reading and frame.reading.distance,
}
_FROM_TAB: dict[str, Callable[[Any], float | None]] = {
    "strip_area": lambda tab: _shown(tab.pair.figures, "strip"),
    "difference": lambda tab: _shown(tab.pair.figures, "direct"),
    "slope": lambda tab: curve.slope("direct") if (curve := tab.curve.curve) and curve.final else None,
    "halving_cost": _halving_cost,
    "widest_angle": lambda tab: _shown(tab.shape_page.figures, "widest"),
    "light_angle": lambda tab: _shown(tab.shape_page.figures, "light"),
    "cone_error": lambda tab: tab.study.cone and tab.study.cone.epsilon,
    "rank": lambda tab: tab.bench.reduced and tab.bench.reduced.factors.rank,
    "complexity": lambda tab: tab.bench.reduced and tab.bench.reduced.factors.complexity,
    "certified_gamma": lambda tab: tab.bench.reduced and tab.bench.reduced.gamma,
    "test_angle": lambda tab: tab.verify_page.finding and tab.verify_page.finding.verdict.angle,
    "cone_roc_area": lambda tab: _roc_area(tab, "C1"),
    "subspace_roc_area": lambda tab: _roc_area(tab, "S"),
}


def reading(live: Live, tabs: Tabs, name: str) -> float | None:
    """None while it is being measured, or while its page is closed."""
    settings, frame = live.study.settings, live.frame
    if name in _FROM_FRAME:
        return None if frame is None else _FROM_FRAME[name](frame)
    if not settings.panel.startswith(QUANTITIES[name].panel):
        return None
    return _FROM_TAB[name](tabs.page(settings.tab))
