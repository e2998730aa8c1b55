"""Mode shapes and earthquake response, as frames that the page adds to the nodes' positions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from retrofit.report.lookup import in_time, largest, moves, names, read, scalar, stopped
from retrofit.report.text import number
from retrofit.report.wireframe import bounds

SWING = 0.04
"""The largest movement on screen, over the structure's size."""
STEPS = 500
MOST_MODES = 12
MOST_NUMBERS = 6_000_000


def movies(results: xr.Dataset) -> list[dict[str, Any]]:
    """Return every animation. A motion is magnified equally in all scenarios."""
    low, high = bounds(read(results, "position"))
    swing = SWING * float((high - low).max())
    return [*_responses(results, swing), *_modes(results, swing), *_buckling_modes(results, swing)]


def _movie(scenario: str, name: str, frames: NDArray[Any], reach: float, caption: str) -> dict[str, Any]:
    """Return frames as whole numbers, the largest of which moves a node by `reach`."""
    steps = np.rint(np.nan_to_num(frames / largest(np.abs(frames))) * STEPS).astype(int).reshape(len(frames), -1)
    return {"scenario": scenario, "name": name, "frames": steps, "unit": reach / STEPS, "caption": caption}


def _modes(results: xr.Dataset, swing: float) -> Iterator[dict[str, Any]]:
    for mode in names(results, "mode")[:MOST_MODES]:
        for scenario in names(results, "scenario"):
            if moves(shape := read(results, "mode_shape", scenario=scenario, mode=mode)):
                period = number(scalar(results, "period", scenario=scenario, mode=mode))
                yield _movie(scenario, f"Mode {mode}", shape[None], swing, f"Mode {mode}, period {period} s")


def _buckling_modes(results: xr.Dataset, swing: float) -> Iterator[dict[str, Any]]:
    for motion in names(results, "motion"):
        for mode in names(results, "buckling_mode")[:MOST_MODES]:
            for scenario in names(results, "scenario"):
                at = {"scenario": scenario, "motion": motion, "buckling_mode": mode}
                if moves(shape := read(results, "buckling_shape", **at)):
                    caption = f"Buckles at {number(scalar(results, 'buckling_factor', **at))} times the load"
                    yield _movie(scenario, f"Buckling mode {mode}: {motion}", shape[None], swing, caption)


def _responses(results: xr.Dataset, swing: float) -> Iterator[dict[str, Any]]:
    stride = max(1, -(-read(results, "frame_displacement").size // MOST_NUMBERS))
    for motion in names(results, "motion"):
        farthest = largest(np.abs(read(results, "frame_displacement", motion=motion)))
        for scenario in names(results, "scenario"):
            times, frames = (
                read(results, f"frame_{part}", scenario=scenario, motion=motion) for part in ("time", "displacement")
            )
            shown = np.flatnonzero(np.isfinite(times))[::stride]
            if not moves(frames) or not moves(frames[shown]):
                continue
            magnified = float(f"{swing / farthest:.1g}")
            magnified = magnified if magnified * farthest <= 1.1 * swing else float(f"{0.8 * swing / farthest:.2g}")
            caption = f"displacement × {magnified:g}" + (
                ", stopped early" if stopped(results, scenario, motion) else ""
            )
            reach = magnified * largest(np.abs(frames[shown]))
            movie = _movie(scenario, f"Response: {motion}", frames[shown], float(reach), caption)
            if in_time(results):
                yield movie | {"times": times[shown], "labels": [f"t = {time:.2f} s" for time in times[shown]]}
            else:
                labels = [f"Load factor {number(float(factor))}" for factor in times[shown]]
                yield movie | {"times": np.linspace(0, 6, len(shown)), "labels": labels}
