"""The pages in a real browser. Any console error or request to the network fails the test that caused it."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

import disposal
from disposal.analyses.fleet import Fleet, Member
from disposal.runtime.wording import chance

SAMPLES = Path(__file__).parents[1] / "samples"
NAME = '<b>x</b></script><img src=x onerror="document.title=1"> &amp; %{y}'


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("needs Chromium")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)


@contextmanager
def opened(browser, result, folder, scripts=True):
    disposal.save(result, folder)
    page, faults = browser.new_page(java_script_enabled=scripts), []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
    page.goto((folder / "report.html").as_uri())
    if scripts:
        page.wait_for_selector("body[data-ready]", timeout=120_000)
    yield page
    page.close()
    assert faults == []


@pytest.fixture(scope="module")
def front():
    """Three designs, of which the dearest has an awkward name."""
    stored = disposal.read_result(SAMPLES / "front-1.json")
    rows = ("cheap", 30, 1e-3), ("middle", 90, 1e-6), (NAME, 400, 1e-7)
    designs = [stored.recommended.replace(name=n, delta_v_m_s=v, collision_probability=p) for n, v, p in rows]
    return stored.replace(designs=designs, nominal=[], recommended_name="cheap")


def point_at(page, marker):
    marker.scroll_into_view_if_needed()
    box = marker.bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*middle)
    return middle


def test_a_design_is_named_clicked_filtered_and_compared(browser, front, tmp_path):
    with opened(browser, front, tmp_path) as page:
        markers = page.locator("#front .scatterlayer .trace").first.locator(".point")
        middle = point_at(page, markers.nth(2))
        assert NAME in page.locator("#front .hovertext").text_content()
        page.mouse.click(*middle)
        page.wait_for_selector("#panels h3:has-text('onerror')")
        assert page.locator("#panels h3").all_text_contents() == [NAME]
        page.wait_for_selector("#panels .history .scatterlayer .trace")
        assert page.title() == "Disposal of Galileo"

        page.locator("#delta-v").fill("3")  # the stops are the two baselines, then 30 and 90 m/s
        assert page.locator("label:has(#delta-v) output").text_content() == "90 m/s"
        grey = [marker.evaluate("own => own.style.stroke") == "rgb(212, 212, 212)" for marker in markers.all()]
        assert grey == [False, False, True]

        page.select_option("#second", label="middle")
        assert page.locator("#panels h3").all_text_contents() == [NAME, "middle"]
        assert page.locator("#comparison tr").nth(1).locator("td").all_text_contents() == ["Δv (m/s)", "400", "90"]
        page.select_option("#y", "delta_v_m_s")
        assert page.evaluate("document.getElementById('front').data[0].y") == [30, 90, 400]

        page.set_viewport_size({"width": 380, "height": 700})
        page.wait_for_function("() => document.documentElement.scrollWidth <= 380")


def test_without_scripts_it_shows_the_recommendation_and_the_tables(browser, front, tmp_path):
    with opened(browser, front, tmp_path, scripts=False) as page:
        text = page.inner_text("body")
        assert all(said in text for said in (front.reason, NAME, chance(1e-7), "Argument of latitude"))
        assert page.locator(".no-script img").first.is_visible()
        assert not page.locator("#x").is_visible()


def test_a_fleet_has_every_satellite_s_designs(browser, front, tmp_path):
    fleet = Fleet((Member(NAME, 1, front, ""), Member("B", 2, None, "no design meets the limits")))
    with opened(browser, fleet, tmp_path) as page:
        assert page.locator("#front .legendtext").first.text_content() == NAME
        page.select_option("#first", label=f"{NAME}: middle")
        assert page.locator("#panels h3").text_content() == f"{NAME}: middle"


def test_a_map_shows_its_value_under_the_pointer(browser, tmp_path):
    stored = disposal.read_result(SAMPLES / "map-1.json")
    with opened(browser, stored, tmp_path) as page:
        box = page.locator("#map .nsewdrag").bounding_box()
        page.mouse.move(box["x"] + box["width"] - 5, box["y"] + box["height"] - 5)
        corner = stored.grid("e_max")[0, -1]
        assert f"Largest eccentricity: {corner:.4g}" in page.locator("#map .hovertext").text_content()
