"""Reports in a real browser, with no network."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import hillframe as hf
from support import cli, tandem

MARKUP = "</script><img src=x onerror=alert(1)><b>&amp;"
DRAWN = """plot => Boolean(
    plot.querySelector('.scatterlayer .js-line, .scatterlayer .point, .bars .point')
    || (plot.querySelector('.gl-container canvas') && plot._fullData.some(t => t._length > 1)))"""


@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        flags = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def browser(chromium):
    with chromium.new_context(offline=True) as context:
        yield context


def open_and_check(browser, report, least_plots):
    page, faults = browser.new_page(), []
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r))
    page.goto(report.as_uri(), timeout=120_000)
    drawn = [plot.evaluate(DRAWN) for plot in page.query_selector_all(".plot")]
    assert len(drawn) >= least_plots
    assert all(drawn)
    assert faults == []
    return page


def test_every_plot_of_a_run_is_drawn(browser, short_run, tmp_path):
    page = open_and_check(browser, hf.save_result(short_run, tmp_path), 20)
    assert page.inner_text(".verdict") == "3 of 3 requirements met"


def test_names_stay_text(browser, tmp_path):
    deputy = {f"deputies.{MARKUP}.roe_m": [0, 900, 0, 0, 0, 0]}
    result = hf.run(tandem(deputy, name=MARKUP, duration_s=600))
    page = open_and_check(browser, hf.save_result(result, tmp_path), 20)
    assert page.inner_text("h1") == MARKUP
    assert MARKUP in page.locator(".legendtext").all_text_contents()
    assert any(" and " in text for text in page.locator(".legendtext").all_text_contents())
    assert page.query_selector("img, b") is None


@pytest.mark.parametrize(
    ("arguments", "plots"),
    [
        (["validate"], 6),
        (["compare", "tandem-x", "--sweep", "zonal_degree=2,3"], 7),
        (["campaign", "tandem-x", "--runs", "6", "--set", "duration_s=14000"], 6),
        (["run", "faults"], 22),
        (["run", "stand-off"], 24),
        (["run", "electric-cubesat"], 25),
        (["run", "drag-phasing"], 21),
    ],
)
def test_every_plot_of_a_study_is_drawn(browser, tmp_path, arguments, plots):
    assert cli(*arguments, "--out", "out", cwd=tmp_path).returncode == 0
    open_and_check(browser, tmp_path / "out/report.html", plots)


def test_a_month_stays_small_and_keeps_its_peaks(browser, tmp_path):
    result = hf.run(tandem(duration_s=30 * 86400))
    result.telemetry["tdx.true_mean_roe_m"][54321, 1] = 777.0
    report = hf.save_result(result, tmp_path)
    assert report.stat().st_size < 15e6
    peaks = "plots => plots.flatMap(plot => plot._fullData.map(t => t.y && t.y.includes(777)))"
    assert any(open_and_check(browser, report, 20).eval_on_selector_all(".plot", peaks))
