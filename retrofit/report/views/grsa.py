"""The modes that a generalised response spectrum analysis ended with."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from retrofit.report.blocks import Amount, Block, Note, Row, Table, View
from retrofit.report.lookup import largest, read, scalar, words

_STATES = {"initial": "before", "yielded": "after"}


def _modes(results: xr.Dataset, scenario: str, motion: str) -> list[Row]:
    rows: list[Row] = []
    for state, when in _STATES.items():
        periods, dampings, masses = (
            read(results, f"{state}_{name}", scenario=scenario, motion=motion)
            for name in ("period", "damping", "mass_ratio")
        )
        for mode in np.flatnonzero(np.isfinite(periods)):
            row = {"Period (s)": Amount(periods[mode], 3), "Damping (%)": Amount(100 * dampings[mode], 1)}
            shares = zip("xyz", masses[mode], strict=True)
            row |= {f"Mass {axis} (%)": Amount(100 * share, 1) for axis, share in shares if np.isfinite(share)}
            rows.append({"State": f"{when} yielding", "Mode": str(mode + 1), **row})
    return rows


def _iteration(results: xr.Dataset, scenario: str, motion: str) -> list[Row]:
    at = {"scenario": scenario, "motion": motion}
    if not np.isfinite(iterations := scalar(results, "grsa_iterations", **at)):
        return []
    strain = float(largest(read(results, "peak_strain_ratio", **at)))
    return [
        {
            "Complex stiffness": words(results, "grsa_linearisation", **at).upper(),
            "Iterations": Amount(iterations, 0),
            "Basis vectors": Amount(scalar(results, "basis_size", **at), 0),
            "Largest BRB strain / yield strain": strain if np.isfinite(strain) else None,
        }
    ]


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    yield Note("GRSA is an estimate, and tends to fall short where devices yield far. Confirm a design by a history.")
    over = ("scenario", "motion")
    yield Table("Modes", _modes, "The lowest modes that the motion excites, in order of period.", over=over)
    yield Table("Iteration", _iteration, over=over)


VIEW = View("grsa", "Complex modes", 52, ("yielded_period",), _blocks)
