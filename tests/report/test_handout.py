"""Hand-outs: made with no display, and then used in Chromium."""

import base64
import io
import json
import re

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys

import explorer
from explorer.app.lessons.text import paragraphs_of
from explorer.report.handout import page as page_module
from explorer.report.handout.content import HandoutFigure, HandoutText, LightStop, StepPictures
from explorer.report.handout.page import HandoutPage
from tests.support.browser import chromium, use_screen

MARKUP = "</script><img src=x onerror=document.title=1> & <b>{{ 7*7 }}"
LESSON = f"""
format = "gnomon-lesson"
version = 3
title = "{MARKUP}"

[[step]]
title = "{MARKUP}"
mesh = "toy"
size = 16
frame = "world"
light = [180, 45]
text = '''
{MARKUP} **bold**, *slanted* and $\\mathbf y < 1$:

- one
- two
'''
try = "{MARKUP}"
claim.cast_area = {{ equals = 1 }}
claim.lit_area = {{ equals = 5 }}
"""


@pytest.fixture(scope="module")
def handout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("handout")
    (folder / "lesson.toml").write_text(LESSON, "utf-8")
    with pytest.MonkeyPatch.context() as patch, pytest.warns(UserWarning, match="step 1 claims Lit area = 5"):
        patch.delenv("DISPLAY", raising=False)
        return explorer.handout(folder / "lesson.toml", folder / "lesson.html", lights=9)


def text_of(browser, selector):
    return browser.find_element("css selector", selector).text


def light_of(browser):
    """Bearing and altitude."""
    return tuple(map(int, re.findall(r"\d+", text_of(browser, ".light"))))


def picture_of(browser):
    url = browser.find_element("css selector", ".object img").get_attribute("src")
    return np.array(Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))).resize((480, 420)), int)


def check_text(browser):
    assert browser.title == text_of(browser, "h1") == MARKUP
    for selector in ("h2", ".prose p", "aside"):
        assert MARKUP in text_of(browser, selector)
    assert (text_of(browser, ".prose strong"), text_of(browser, ".prose em")) == ("bold", "slanted")
    assert text_of(browser, ".prose ul") == "one\ntwo"
    assert browser.execute_script("return document.querySelector('.inline use').getBBox().width") > 1
    assert re.findall("[✓✗]", text_of(browser, "table")) == ["✓", "✗"]


def check_mouse_and_keys(browser):
    sphere = browser.find_element("css selector", ".sphere .picture")
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", sphere)
    own = picture_of(browser)
    assert light_of(browser) == (180, 45)
    for colour in ((255, 210, 31), (34, 199, 230)):
        assert (abs(own - colour).max(axis=2) < 70).sum() > 15, "the shadow's edges are missing"
    north = -sphere.size["height"] // 4
    ActionChains(browser).click_and_hold(sphere).move_by_offset(0, north).release().perform()
    assert light_of(browser)[0] in (0, 360)
    assert text_of(browser, "[data-text=value0]") == "0"
    assert abs(picture_of(browser) - own).mean() > 3
    # From the south, the wall's shadow has the area cot(altitude), until it leaves the floor.
    ActionChains(browser).send_keys(Keys.HOME, Keys.ARROW_UP).perform()
    bearing, altitude = light_of(browser)
    assert altitude > 45
    area = 1 / np.tan(np.radians(altitude)) if bearing == 180 else 0
    assert float(text_of(browser, "[data-text=value0]")) == pytest.approx(area, abs=0.015)
    browser.find_element("css selector", "button").click()
    assert np.array_equal(picture_of(browser), own)


def check_touch(browser):
    use_screen(browser, 360, 740, phone=True)
    browser.refresh()
    assert browser.execute_script("return document.documentElement.scrollWidth") == 360
    box = browser.execute_script(
        "const pad = document.querySelector('.sphere .picture');"
        "pad.scrollIntoView({block: 'center'}); return pad.getBoundingClientRect()"
    )
    top = browser.execute_script("return scrollY")
    for kind, down in (("touchStart", 0.7), ("touchMove", 0.5), ("touchMove", 0.25), ("touchEnd", None)):
        points = [{"x": box["x"] + box["width"] / 2, "y": box["y"] + down * box["height"]}] if down else []
        browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert light_of(browser)[0] in (0, 360)
    assert browser.execute_script("return scrollY") == top


def check_nothing_is_loaded(browser, page):
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    urls = {one["params"]["request"]["url"] for one in events if one["method"] == "Network.requestWillBeSent"}
    assert {url for url in urls if not url.startswith("data:")} == {page.as_uri()}
    assert browser.get_log("browser") == []
    # The policy would also stop a script that had found its way in.
    browser.execute_script(
        "document.body.append(Object.assign(document.createElement('script'), {text: 'document.title = 1'}))"
    )
    assert browser.title == MARKUP


def test_a_reader_can_use_the_page(handout):
    """In one browser, which takes seconds to start."""
    with chromium() as browser:
        use_screen(browser, 1280, 800)
        browser.get(handout.as_uri())
        check_text(browser)
        check_mouse_and_keys(browser)
        pdf = base64.b64decode(browser.print_page())
        assert len(re.findall(rb"/Type /Page\b", pdf)) == 1
        assert len(re.findall(rb"/Subtype /Image", pdf)) >= 2
        check_touch(browser)
        check_nothing_is_loaded(browser, handout)


@pytest.mark.parametrize(("steps", "moves"), [(2, True), (12, False)])
def test_pictures_that_do_not_compress_are_made_to_fit(tmp_path, monkeypatch, steps, moves):
    monkeypatch.setattr(page_module, "MOST_BYTES", 260_000)
    noise = Image.fromarray(np.random.default_rng(0).integers(0, 256, (200, 200, 3), np.uint8))
    stop = LightStop((0.5, 0.5), "Light", [HandoutFigure("sphere", noise)], [])
    page = HandoutPage("Long", [HandoutText("Step", paragraphs_of("Words."))] * steps)
    for _ in range(steps):
        page.add(StepPictures([stop] * page.affordable(80)))
    summary = page.save(tmp_path / "a.html")
    assert 50_000 < (tmp_path / "a.html").stat().st_size == summary["bytes"] <= 260_000
    assert (summary["lights"][0] > 1) == moves


def test_refusals(refusal, tmp_path, monkeypatch):
    page = tmp_path / "a.html"
    assert "and no 99" in refusal("handout", 99, "-o", page)
    assert "a lesson's number" in refusal("handout", "rabbit", "-o", page)
    assert ".html" in refusal("handout", 1, "-o", tmp_path / "a.pdf")
    assert not list(tmp_path.iterdir())
    monkeypatch.setattr(page_module, "MOST_BYTES", 50_000)
    with pytest.raises(explorer.InputError, match="over 10 MB"):
        HandoutPage("Long", [HandoutText("Step", paragraphs_of("Words. " * 500))] * 20)
