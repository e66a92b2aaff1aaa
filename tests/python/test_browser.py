"""The report in headless Chromium, found on PATH or in BELTCHECK_CHROMIUM."""

import os
import shutil

import beltcheck
import pytest
from playwright.sync_api import sync_playwright

HOSTILE = "</noscript></script><img src=x onerror=alert(1)>"
OPEN = ".scenario[open]"


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("BELTCHECK_CHROMIUM") or shutil.which("chromium")
    assert path, "install chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def sweep(config, tmp_path):
    config["model"]["background"] = [1, 3]
    result = beltcheck.run(config | {"name": HOSTILE}, methods={HOSTILE: lambda n: (0, n + 20)})
    result.save(tmp_path)
    return result.to_dict(), (tmp_path / "report.html").as_uri()


@pytest.fixture
def page(browser, sweep):
    page, complaints = browser.new_page(), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("dialog", complaints.append)
    page.on("request", lambda request: request.url == sweep[1] or complaints.append(request.url))
    page.goto(sweep[1])
    yield page
    assert complaints == []
    page.close()


def tooltip_at(page, kind, across, down=0.5):
    panel = page.locator(f"figure[data-kind={kind}] svg:visible").first
    panel.evaluate("svg => svg.scrollIntoView({block: 'center'})")
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    box, (left, top, right, bottom) = (
        panel.bounding_box(),
        page.evaluate("JSON.parse(document.body.dataset.frame)"),
    )
    scale = box["width"] / panel.evaluate("svg => svg.viewBox.baseVal.width")
    page.mouse.move(
        box["x"] + scale * (left + across * (right - left)), box["y"] + scale * (top + down * (bottom - top))
    )
    return page.locator("#tooltip").inner_text()


def test_methods_switch_off_and_on(page):
    panels, lines = (
        page.locator(f"{OPEN} {part}:visible")
        for part in ("[data-kind=coverage] svg", "[data-kind=length] .mean")
    )
    page.get_by_label("feldman-cousins", exact=True).uncheck()
    page.select_option("#scenario", "1")
    assert (panels.count(), lines.count()) == (1, 1)
    page.get_by_label("feldman-cousins", exact=True).check()
    assert (panels.count(), lines.count()) == (2, 2)
    assert page.locator("img").count() == 0 and HOSTILE in page.locator("h1").inner_text()


def test_hovering_shows_the_picked_scenarios_values(page, sweep):
    for index, scenario in enumerate(sweep[0]["scenarios"]):
        page.select_option("#scenario", str(index))
        point = scenario["methods"][0]["points"][2]
        assert (
            f"μ = 2\nfeldman-cousins: exact {point['exact_coverage']:.6f}, toys {point['coverage']:.6f}"
            in tooltip_at(page, "coverage", 0.2)
        )
        assert f"mean {point['length']['mean']:.5g}" in tooltip_at(page, "length", 0.2)
    assert "b = 3, μ = 2\nfeldman-cousins: exact 0.927744" in tooltip_at(page, "map", 0.2, 0.1)
    assert "b = 3\nfeldman-cousins: 1.0783" in tooltip_at(page, "limit_by_background", 0.5)
    assert "n = 0\nfeldman-cousins: [0.0000, 1.0783]" in tooltip_at(page, "intervals", 0.02)


def test_the_length_distribution_follows_the_picked_mu(page, sweep):
    page.locator(f"{OPEN} .mu").fill("7")
    figure = page.locator(f"{OPEN} [data-kind=length_distribution]")
    assert "length at μ = 7" in figure.text_content()
    corners = figure.locator(".bars polyline").first.get_attribute("points").split()
    floor = float(corners[0].split(",")[1])
    heights = [floor - float(corner.split(",")[1]) for corner in corners[1::4]]
    counts = sweep[0]["scenarios"][0]["methods"][0]["points"][7]["length"]["histogram"]["counts"]
    assert [height / sum(heights) for height in heights] == pytest.approx(
        [count / sum(counts) for count in counts]
    )


def test_the_page_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_every_figure_is_there_with_scripts_off(browser, sweep):
    page = browser.new_context(java_script_enabled=False).new_page()
    page.goto(sweep[1])
    page.locator("#scenario-1 summary").click()
    for index in (0, 1):
        assert page.locator(f"#scenario-{index} figure:visible").count() == 7
    assert not page.locator("nav").is_visible()
