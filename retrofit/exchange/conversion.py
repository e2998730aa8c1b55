"""What a reader of another program's model gathers. Readers work in kN, m and t, which are consistent."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from retrofit.errors import InputError, Problem, first_few
from retrofit.study.findings import Findings
from retrofit.study.geometry import local_axes
from retrofit.study.models import read_model

MM, MPA = 1e3, 1e-3  # From metres and from kPa.
MASSES = ("mass_x", "mass_y", "mass_z", "mass_rx", "mass_ry", "mass_rz")
FORCES = ("fx", "fy", "fz", "mx", "my", "mz")


@dataclass(frozen=True)
class Conversion:
    """A converted model. `model` has a model file's keys, for `save_model` or a study's `model`."""

    model: dict[str, Any]
    remarks: tuple[str, ...]
    """What was approximated, or left out as having no effect."""
    omissions: tuple[str, ...]
    """What affects stiffness, mass or load and was left out on request."""


@dataclass
class Draft:
    """A model under construction, with an account of what it does not hold."""

    source: str
    positions: dict[str, np.ndarray] = field(default_factory=dict)
    masses: dict[str, np.ndarray] = field(default_factory=lambda: defaultdict(lambda: np.zeros(6)))
    tables: dict[str, Any] = field(default_factory=lambda: defaultdict(list))
    named: dict[str, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    _remarks: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))
    _omissions: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))

    def remark(self, what: str, *names: str) -> None:
        self._remarks[what].update(dict.fromkeys(names))

    def omit(self, what: str, *names: str) -> None:
        self._omissions[what].update(dict.fromkeys(names))

    def add_load(self, case: str, kind: str, row: dict[str, Any]) -> None:
        """Add a nodal or member load to a case, without its zeros."""
        kept = {key: value for key, value in row.items() if value or key == "at"}
        if kept.keys() - {"node", "member", "at"}:
            self.named["loads"].setdefault(case, {}).setdefault(kind, []).append(kept)

    def connected(self) -> set[str]:
        """Return the nodes that a member or a spring reaches."""
        return {row[end] for row in self.tables["members"] + self.tables["springs"] for end in "ij" if end in row}

    def finish(self, skip_unsupported: bool, remedy: str) -> Conversion:
        """Return the model, checked as a typed one is. Omissions stop it unless they are to be skipped."""
        nodes = self._nodes()
        omissions = _listed(self._omissions)
        if omissions and not skip_unsupported:
            problems = [Problem(self.source, f"cannot be carried over: {text}.") for text in omissions]
            raise InputError(*problems, Problem("", "Nothing was converted.", remedy))
        model = tidy({key: table for key, table in ({"nodes": nodes} | self.tables | self.named).items() if table})
        findings = Findings(f"{self.source}, once converted")
        read_model(model, Path(), findings)
        findings.settle()
        return Conversion(model, (*_listed(self._remarks), *findings.warnings), omissions)

    def _nodes(self) -> list[dict[str, Any]]:
        used = self.connected() | {
            node for row in self.tables["ties"] + self.tables["diaphragms"] for node in row["nodes"]
        }
        loaded = {row["node"] for case in self.named["loads"].values() for row in case.get("nodal", ())}
        for name in (name for name in self.positions if name not in used):
            if name in loaded or self.masses[name].any():
                self.omit("mass or load on nodes that no member reaches", name)
            else:
                self.remark("nodes that no member reaches are left out", name)
        for holder, key in ((self.tables, "supports"), *((case, "nodal") for case in self.named["loads"].values())):
            if key in holder:
                holder[key] = [row for row in holder[key] if row["node"] in used]
        return [self._node(name) for name in self.positions if name in used]

    def _node(self, name: str) -> dict[str, Any]:
        masses = self.masses[name].copy()
        common = masses[:3].min()
        masses[:3] -= common
        row = {key: value for key, value in zip(("mass", *MASSES), (common, *masses), strict=True) if value}
        return {"id": name} | dict(zip("xyz", self.positions[name].round(9), strict=True)) | row


def _listed(account: dict[str, dict[str, None]]) -> tuple[str, ...]:
    return tuple(f"{what} ({first_few(list(names), 6)})" if names else what for what, names in account.items())


def tidy(value: Any) -> Any:
    """Return plain data whose numbers have lost the noise of unit conversion."""
    if isinstance(value, dict):
        return {key: tidy(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | np.ndarray):
        return [tidy(item) for item in value]
    return float(f"{value:.12g}") + 0.0 if isinstance(value, float) else value


def direction(vector: np.ndarray) -> str | list[float]:
    """Return a direction as a model file writes it: by its name if it is a global axis."""
    unit = (vector / np.linalg.norm(vector)).round(12)
    return "xyz"[int(unit.argmax())] if unit.max() == 1 and np.count_nonzero(unit) == 1 else unit.tolist()


def written_up(up: np.ndarray, along: np.ndarray) -> str | list[float] | None:
    """Return a member's `up` as a model file writes it, or None if it is the default."""
    return None if np.allclose(up, local_axes(tuple(along), None)[2]) else direction(up)
