"""Make the README's picture from the arch bridge's report: python docs/images/screenshot.py [RESULTS.nc]"""

import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import retrofit
from retrofit.report import write_report
from retrofit.results import read_results

WIDTH = 1280


def main() -> None:
    results = read_results(sys.argv[1]) if sys.argv[1:] else retrofit.assess(retrofit.load_study("arch-bridge"))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        report = Path(folder, "report.html")
        write_report(results, report)
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--no-sandbox"])
        page = browser.new_page(viewport={"width": WIDTH, "height": 1400}, device_scale_factor=1.5)
        page.set_default_timeout(120_000)
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-ready]")
        bottom = page.locator(".comparison tbody").first.evaluate("checks => checks.getBoundingClientRect().bottom")
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": bottom + 12}
        page.screenshot(path=Path(__file__).with_name("report.png"), clip=clip)


if __name__ == "__main__":
    main()
