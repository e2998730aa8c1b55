"""Small real studies, and a browser, for the report's tests."""

import base64
import gzip
import json
import shutil
import tempfile
import warnings
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import retrofit

MARKUP, FORMULA, JAPANESE = "</script><b>x", "=1+1", "耐震ブレース"


def braced_frame(**changes):
    """Two storeys and one bay each way, whose slender braces buckle. Awkward names stand wherever a name can."""
    corners = [(0, 0), (6, 0), (6, 5), (0, 5)]
    nodes = [
        {"id": f"N{level}{corner}", "x": x, "y": y, "z": 4.0 * level, "mass": 20.0 if level else 0.0}
        for level in range(3)
        for corner, (x, y) in enumerate(corners)
    ]
    members = []
    braces = iter([MARKUP, FORMULA, JAPANESE, "007", "D5", "D6", "D7", "D8"])
    for level in (1, 2):
        for corner in range(4):
            below, above, beside = f"N{level - 1}{corner}", f"N{level}{corner}", f"N{level}{(corner + 1) % 4}"
            members += [
                {
                    "id": f"C{level}{corner}",
                    "i": below,
                    "j": above,
                    "type": "fibre",
                    "section": "column",
                    "group": "columns",
                },
                {
                    "id": f"G{level}{corner}",
                    "i": above,
                    "j": beside,
                    "type": "beam",
                    "section": "column",
                    "group": "girders",
                },
                {"id": next(braces), "i": below, "j": beside, "type": "truss", "section": "brace", "group": "braces"},
            ]
    model = {
        "nodes": nodes,
        "members": members,
        "supports": [{"node": f"N0{corner}", "fix": "x y z rx ry rz", "bearing": "base"} for corner in range(4)],
        "bearings": {"base": {"compression": 5000, "tension": 3000, "shear": 2500, "shear_axis": "x"}},
        "levels": [{"name": f"{level + 1}F", "z": 4.0 * level} for level in range(3)],
        "materials": {"steel": {"type": "steel", "E": 205000, "fy": 325}},
        "sections": {
            "column": {"shape": "box", "material": "steel", "depth": 400, "width": 400, "tw": 19, "tf": 19},
            "brace": {"shape": "pipe", "material": "steel", "diameter": 89.1, "t": 4.2},
        },
    }
    brb = {"groups": ["braces"], "device": "brb", "area": 700, "fy": 235, "E": 205000}
    return {
        "title": f"Frame {MARKUP}",
        "model": model,
        "analysis": {"dt": 0.01, "geometry": "linear", "damping": {"type": "mass", "ratio": 0.03, "modes": [1]}},
        "motions": [{"name": JAPANESE, "x": {"file": f"{FORMULA}.csv"}}],
        "scenarios": [{"name": FORMULA}, {"name": MARKUP, "replace": [brb]}],
    } | changes


def assessed(tables):
    time = np.arange(0, 4, 0.01)
    record = np.column_stack([time, 2.5 * np.sin(2 * np.pi * time / 0.4) * np.sin(np.pi * time / 4) ** 2])
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        np.savetxt(
            Path(folder, f"{FORMULA}.csv"), record, "%.5f", ",", header="time (s),acceleration (m/s2)", comments=""
        )
        return retrofit.assess(retrofit.load_study(tables, folder), jobs=1)


@cache
def frame_results():
    """The existing frame, named FORMULA, which fails; and its retrofit, named MARKUP, which passes."""
    return assessed(braced_frame())


@cache
def collapsed_results():
    """The same frame, held to so small a drift that the retrofit's analysis stops early."""
    return assessed(braced_frame(checks={"collapse": {"drift": 0.002}}))


def unpack(text):
    return json.loads(gzip.decompress(base64.b64decode(text)))


@contextmanager
def chromium():
    """Yield one browser tab: a new one costs seconds."""
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not program:
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=["--no-sandbox", "--enable-unsafe-swiftshader"])
        yield browser.new_page(viewport={"width": 1100, "height": 900})
        browser.close()


@contextmanager
def opened(page, path):
    """Show the file, unless the tab still does, and fail on any console error or any request for something else."""
    faults = []
    listeners = {
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "pageerror": lambda error: faults.append(str(error)),
        "request": lambda sent: sent.url.startswith((path.as_uri(), "data:", "blob:")) or faults.append(sent.url),
    }
    for event, listener in listeners.items():
        page.on(event, listener)
    page.set_default_timeout(120_000)
    if page.url.partition("#")[0] != path.as_uri():
        page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]")
    yield page
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert not faults
