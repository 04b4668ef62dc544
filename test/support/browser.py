"""Headless Chromium, which talks to loopback only."""

import os
import shutil
from contextlib import contextmanager

import pytest

_FLAGS = """
    --headless --no-sandbox --disable-gpu --disable-dev-shm-usage --no-first-run --hide-scrollbars
    --disable-background-networking --disable-component-update --disable-sync --disable-quic
    --no-proxy-server
"""


@contextmanager
def chromium(width=1100, height=900):
    webdriver = pytest.importorskip("selenium.webdriver", reason="needs the selenium package")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    os.environ["no_proxy"] = "localhost,127.0.0.1"  # Selenium would reach its driver by a proxy.
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    for flag in [*_FLAGS.split(), f"--window-size={width},{height}"]:
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


def find(browser, selector):
    return browser.find_element("css selector", selector)


def card_text(browser, name):
    """Empty until the page has its cards, which on a live page is after its first poll."""
    texts = (card.text for card in browser.find_elements("css selector", ".car"))
    return next((text for text in texts if text.startswith(name)), "")


def until(browser, condition):
    from selenium.webdriver.support.wait import WebDriverWait

    return WebDriverWait(browser, 90, 0.1).until(lambda _: condition())


def choose(browser, selector, value):
    from selenium.webdriver.support.select import Select

    until(browser, lambda: value in find(browser, selector).text)
    Select(find(browser, selector)).select_by_value(value)


def click_at(browser, element, across, down):
    """At these shares of its width and height."""
    from selenium.webdriver import ActionChains

    x, y = (across - 0.5) * element.rect["width"], (down - 0.5) * element.rect["height"]
    ActionChains(browser).move_to_element_with_offset(element, round(x), round(y)).click().perform()
