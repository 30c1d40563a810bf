"""Chromium, driven as a reader would use it."""

import os
import shutil
from contextlib import contextmanager

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

_QUIET = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
)


@contextmanager
def chromium():
    browser = shutil.which("chromium")
    driver = shutil.which("chromedriver")
    assert browser and driver, "these tests need chromium and chromedriver, which ./run test installs"
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*_QUIET, *["--no-sandbox"] * is_root):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, Service(driver)) as session:
        yield session


def use_screen(session, width, height, phone=False):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 2 if phone else 1, "mobile": phone}
    session.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    session.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": phone})
