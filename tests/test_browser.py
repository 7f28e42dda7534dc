"""The report in headless Chromium, with no network."""

import io
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from matplotlib.colors import rgb_to_hsv
from matplotlib.image import imread

from hneg.figures.palette import rgb

sync_api = pytest.importorskip("playwright.sync_api")
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
needs_browser = pytest.mark.skipif(
    not CHROMIUM, reason="Chromium is not installed; see `make viewers`"
)
pytestmark = [needs_browser, pytest.mark.slow]
FLAGS = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)


@pytest.fixture(scope="module")
def browser():
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@pytest.fixture
def opened(browser, reported, tmp_path):
    """Opens a lone copy of the page. It must give no error, and ask for no other file."""
    address = shutil.copy(reported[0] / "results" / "report.html", tmp_path / "sent.html").as_uri()

    @contextmanager
    def open_page(width=1366, before=""):
        faults = []
        with browser.new_context(viewport={"width": width, "height": 900}, offline=True) as context:
            page = context.new_page()
            page.add_init_script(before)
            page.on("console", lambda x: x.type == "error" and faults.append(x.text))
            page.on("pageerror", lambda error: faults.append(error))
            page.on(
                "request",
                lambda x: x.url.startswith((address, "blob:", "data:")) or faults.append(x.url),
            )
            page.goto(address)
            yield page
        assert faults == []

    return open_page


def picture(view):
    view.scroll_into_view_if_needed()
    view.locator("canvas").wait_for()
    return imread(io.BytesIO(view.screenshot()))[:, :, :3]


def test_a_structure_turns_with_the_mouse(opened):
    with opened() as page:
        view = page.locator(".view").nth(1)
        before = picture(view)
        assert np.array_equal(picture(view), before)
        box = view.bounding_box()
        page.mouse.move(box["x"] + 40, box["y"] + 100)
        page.mouse.down()
        page.mouse.move(box["x"] + 160, box["y"] + 130, steps=4)
        page.mouse.up()
        assert np.mean(np.abs(picture(view) - before).max(axis=2) > 0.2) > 0.02


def test_each_structure_is_whole_and_has_its_states_colour(opened):
    from scipy import ndimage

    with opened() as page:
        for state, view in enumerate(page.locator(".view").all()):
            hue, saturation, _ = rgb_to_hsv(picture(view)).T
            coloured = saturation > 0.5
            assert np.median(hue[coloured]) == pytest.approx(rgb_to_hsv(rgb(state))[0], abs=0.02)
            parts, _ = ndimage.label(ndimage.binary_opening(saturation > 0.05, iterations=2))
            assert np.bincount(parts[parts > 0]).max() > 0.95 * np.count_nonzero(parts)
        assert state == 2


def test_sections_unfold_by_a_click_and_from_the_contents(opened):
    with opened() as page:
        assert page.locator("main section, main h3").first.get_attribute("id") == "verdict-1"
        figure, table = page.locator("#diagnostics-1 img").first, page.locator("#settings-1 table")
        assert not figure.is_visible()
        assert not table.is_visible()
        page.get_by_role("heading", name="The paper's diagnostics").click()
        assert figure.is_visible()
        assert figure.evaluate("image => image.naturalWidth") > 0
        page.get_by_role("link", name="Settings").click()
        sync_api.expect(table).to_be_in_viewport()
        for link in page.locator("nav a").all():
            assert page.locator(link.get_attribute("href")).count() == 1


def test_nothing_is_wider_than_a_phone(opened):
    with opened(width=360) as page:
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        picture(page.locator(".view").first)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_printing_opens_the_folds_and_closes_them_again(opened):
    with opened() as page:
        picture(page.locator(".view").first)
        count = "document.querySelectorAll('details:not([open])').length"
        closed = page.evaluate(count)
        page.evaluate(f"addEventListener('beforeprint', () => window.printed = {count})")
        assert page.pdf().startswith(b"%PDF")
        assert page.evaluate("window.printed") == 0 < closed == page.evaluate(count)


def test_without_webgl_the_page_says_so(opened):
    with opened(before="HTMLCanvasElement.prototype.getContext = () => null") as page:
        sync_api.expect(page.locator(".view").first).to_contain_text("needs a browser with WebGL")
