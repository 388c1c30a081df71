"""The HTML report, in a real browser."""

import shutil
from pathlib import Path

import numpy as np
import pytest

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PHONE = 375


@pytest.fixture(scope="module")
def browser():
    if BROWSER is None:
        pytest.skip("needs Chromium or Chrome on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=FLAGS)


@pytest.fixture
def open_report(browser, forecast):
    def open_it(*arguments):
        forecast(*arguments, "--report", "r.html")
        page, requested = browser.new_page(viewport={"width": PHONE, "height": 700}), []
        page.on("request", lambda request: requested.append(request.url))
        page.goto(Path("r.html").resolve().as_uri())
        assert [url for url in requested if not url.startswith("data:")] == [page.url]
        return page

    return open_it


@pytest.mark.parametrize(
    "arguments",
    [
        "backtest neiu --series X1 --series X2 --series X3 --draws 30",
        "backtest alabama --models naive",
        "predict neiu --series X7 --series X9",
        "diagnose alabama",
    ],
)
def test_a_phone_shows_the_verdict_first_and_never_scrolls_sideways(arguments, open_report):
    page = open_report(*arguments.split())
    assert page.locator(".verdict").bounding_box()["y"] < 200
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE
    assert page.evaluate(
        "document.images.length && [...document.images].every(each => each.naturalWidth && each.alt)"
    )
    assert page.locator("h2").last.inner_text() == "Method and provenance"


def test_sections_and_the_hindsight_label_of_scored_forecasts(open_report, forecast):
    forecast("backtest", "retail", "--draws", "30", "--hindsight", "--forecasts", "f.csv")
    page = open_report("score", "f.csv")
    assert page.locator(".warning").inner_text().startswith("HINDSIGHT")
    assert page.locator("h2").all_inner_texts()[:4] == [
        "Forecasts against actuals",
        "Errors by year and season",
        "The ranking, and how sure it is",
        "The comparison table",
    ]
    folded = page.locator("details table")
    assert not folded.is_visible()
    page.emulate_media(media="print")
    assert folded.evaluate("table => table.checkVisibility()")


def test_500_series_stay_a_short_page(open_report, write_series, monkeypatch):
    monkeypatch.setattr("kahouadji_cli.output.plots.MOST_PANELS", 3)
    data = write_series(
        {f"s{index}": row for index, row in enumerate(np.random.default_rng(0).uniform(9, 20, (500, 12)))}
    )
    page = open_report("backtest", data, "--models", "hw,snaive")
    assert page.evaluate("document.documentElement.scrollHeight") < 6000
    page.get_by_text("Each series' table").click()
    page.locator("summary", has_text="s499").click()
    assert page.get_by_role("heading", name="s499: 6 forecasts").is_visible()


@pytest.mark.parametrize("width", [390, 1280])
def test_a_prediction_opens_with_the_total_and_fits_the_screen(width, open_report):
    page = open_report(*"predict neiu --series X3 --series X7 --models snaive --title".split(), "A <b> plan")
    page.set_viewport_size({"width": width, "height": 800})
    assert page.title() == page.locator("h1").inner_text() == "A <b> plan"
    assert page.locator(".verdict").inner_text().startswith("all_total is forecast at 6,440 for Fall 2022")
    assert page.locator("img").first.bounding_box()["width"] == page.locator("main").bounding_box()["width"]
    assert page.evaluate(
        "[...document.querySelectorAll('.scroll')].every(e => e.scrollWidth <= e.clientWidth)"
    )
    assert page.get_by_role("cell", name="6,440", exact=True).first.is_visible()
    assert not page.get_by_text("--models").is_visible()
    assert "{" not in page.locator("main").text_content()


def test_hundreds_of_predictions_can_be_sorted_searched_and_opened(open_report, write_series, monkeypatch):
    monkeypatch.setattr("kahouadji_cli.output.plots.MOST_PANELS", 2)
    data = write_series(
        {f"s{size}": [size * 7] * 9 for size in np.random.default_rng(0).permutation(300) + 1}
    )
    page = open_report("predict", data, "--models", "naive")
    assert page.evaluate("document.documentElement.scrollHeight") < 3000
    names = page.locator(".overview tbody tr:visible th")
    page.get_by_role("button", name="Forecast").click()
    assert names.all_inner_texts()[:2] == ["s300", "s299"]
    page.get_by_role("button", name="Forecast").click()
    page.get_by_role("searchbox").fill("S29")
    assert names.all_inner_texts() == ["s29", *(f"s{size}" for size in range(290, 300))]
    page.get_by_role("link", name="s291").click()
    assert page.get_by_text("s291 is forecast at 2,037").is_visible()
    page.emulate_media(media="print")
    assert page.locator(".overview").evaluate("each => each.scrollHeight <= each.clientHeight")
    assert not page.get_by_text("s292 is forecast").is_visible()
