"""The report's size and responsiveness for the arch bridge, and for ten such bridges side by side.

python tests/benchmarks/report_size.py [RESULTS.nc]

The large results are copies of the arch's, each with its curves scaled differently so that none compresses away.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr
from playwright.sync_api import sync_playwright

import retrofit
from retrofit.report import write_report
from retrofit.results import read_results

REPEATED = ("node", "member", "support", "device", "fibre_member", "bearing", "check")
ACTIONS = {
    "open the checks": "location.hash = 'view=checks'; dispatchEvent(new Event('hashchange'))",
    "sort them": "document.querySelectorAll('#view-checks th button')[3].click()",
    "open a member": "location.hash = 'view=members'; dispatchEvent(new Event('hashchange'))",
    "open the 3D view": "location.hash = 'view=structure'; dispatchEvent(new Event('hashchange'))",
    "draw a frame": """document.querySelector('select[name=animation]').selectedIndex = 1;
        document.querySelector('.player input').dispatchEvent(new Event('input'))""",
}


def copy_of(results, index):
    def renamed(names):
        return np.char.add(f"{index}/", names.astype(str)).astype(object)

    copy = results.assign_coords({dim: renamed(results[dim].values) for dim in REPEATED if dim in results.coords})
    for name in ("member_node", "check_subject"):
        copy[name] = copy[name].copy(data=renamed(copy[name].values))
    for name, variable in results.data_vars.items():
        if name.startswith(("history_", "loop_", "frame_")) and set(variable.dims) & set(REPEATED):
            copy[name] = copy[name] * np.float32(1 - 0.013 * index)
    copy["position"] = copy["position"] + np.array([0.0, 20.0 * index, 0.0])
    return copy


def multiplied(results, count):
    copies = [copy_of(results, index) for index in range(count)]
    variables = {}
    for name, variable in results.data_vars.items():
        along = [dim for dim in variable.dims if dim in REPEATED]
        variables[name] = xr.concat([copy[name] for copy in copies], along[0]) if along else variable
    return xr.Dataset(variables, attrs=results.attrs)


def measure(results, page, path):
    start = time.process_time()
    write_report(results, path)
    took, size = time.process_time() - start, path.stat().st_size / 1e6
    print(f"{results.sizes['member']} members, {results.sizes['check']} checks: {size:.1f} MB, written in {took:.1f} s")
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy():
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]")
    print(f"  load: {busy():.2f} s of the page's thread")
    for name, script in ACTIONS.items():
        before = busy()
        page.evaluate(script)
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        print(f"  {name}: {busy() - before:.2f} s")


def main():
    results = read_results(sys.argv[1]) if sys.argv[1:] else retrofit.assess(retrofit.load_study("arch-bridge"))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        options = ["--no-sandbox", "--enable-unsafe-swiftshader"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=options)
        for count in (1, 10):
            page = browser.new_page()
            page.set_default_timeout(300_000)
            measure(multiplied(results, count), page, Path(folder, f"{count}.html"))
            page.close()


if __name__ == "__main__":
    main()
