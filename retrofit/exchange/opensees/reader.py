"""Read the model that an OpenSeesPy script builds."""

from pathlib import Path
from typing import Any, Literal

import numpy as np

from fe_core.model import DOFS
from retrofit.errors import refuse
from retrofit.exchange.conversion import FORCES, Conversion, Draft
from retrofit.exchange.opensees.elements import Elements, UnsupportedError, option, positional
from retrofit.exchange.opensees.fibres import fibres_of
from retrofit.exchange.opensees.recorder import Call, Recording
from retrofit.study.units import SIZES, unit_named

_Y_UP = np.array([[1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0]])
_SCRIPT_DOFS = {(2, 2): (0, 1), (2, 3): (0, 1, 5), (3, 3): (0, 1, 2), (3, 6): (0, 1, 2, 3, 4, 5)}
_DEFINITIONS = (
    "uniaxialMaterial",
    "section",
    "geomTransf",
    "beamIntegration",
    "timeSeries",
    "nDMaterial",
    "frictionModel",
)


def read_opensees(
    script: str | Path, *, length: str, force: str, up: Literal["y", "z"] = "z", skip_unsupported: bool = False
) -> Conversion:
    """Run an OpenSeesPy script, and return the model that it builds. **This executes the script: trust it first.**

    `length` and `force` are the script's units, and `up` is the vertical axis of a spatial model. OpenSees need not
    be installed. The script stops where it first asks for a result or takes a time step.
    """
    try:
        sizes = SIZES["length"][unit_named("length", length)], SIZES["force"][unit_named("force", force)] / 1e3
    except ValueError as error:
        raise refuse("units", str(error)) from None
    if up not in ("y", "z"):
        raise refuse("up", f'"{up}" is not known.', 'Use "y" or "z".')
    recording = Recording(Path(script).resolve())
    recording.run()
    draft = Draft(recording.script.name)
    if not recording.nodes:
        raise refuse(draft.source, "builds no OpenSees model.", "Give the script that calls model, node and element.")
    reader = _Reader(Elements(draft, *sizes, _Y_UP if up == "y" else np.eye(3)))
    for call in recording.calls:
        reader.read(call)
    for node, masses in reader.nodal_masses.items():
        draft.masses[node] += masses
    if stop := recording.stopped_at:
        draft.remark(f"the script is read up to its {stop.command} in line {stop.line}; a study sets the analysis")
    supports = [
        {"node": node, "fix": " ".join(dof for dof in DOFS if dof in dofs)} for node, dofs in reader.fixed.items()
    ]
    draft.tables["supports"] = [row for row in supports if row["fix"]]
    return draft.finish(skip_unsupported, "Remove these from the script, or pass skip_unsupported=True.")


class _Reader:
    """Puts recorded calls into the draft. A command such as `equalDOF` goes to the method `_equaldof`."""

    def __init__(self, elements: Elements) -> None:
        self.elements, self.draft = elements, elements.draft
        self.dofs: tuple[int, ...] = ()
        self.fixed: dict[str, set[str]] = {}
        self.nodal_masses: dict[str, np.ndarray] = {}
        self.section = 0
        self.pattern = "", 1.0

    def read(self, call: Call) -> None:
        command, arguments = call.command, call.arguments
        try:
            if command in _DEFINITIONS:
                self._define(command, *arguments)
            elif command in ("patch", "layer", "fiber"):
                self.elements.fibres.setdefault(self.section, []).extend(fibres_of(command, arguments))
            elif command in ("fixX", "fixY", "fixZ"):
                self._fix_plane("XYZ".index(command[-1]), arguments)
            elif handle := getattr(self, f"_{command.lower()}", None):
                handle(*arguments)
            elif not (command == "remove" and "recorder" in str(arguments[0])):
                self.draft.omit(f"{command} commands", f"line {call.line}")
        except UnsupportedError as error:
            self.draft.omit(str(error), f"{command} {arguments[1]}" if command == "element" else f"line {call.line}")
        except (LookupError, TypeError, ValueError, ArithmeticError) as error:
            cause = f"{error} is not defined" if isinstance(error, KeyError) else error
            where = f"{self.draft.source}, line {call.line}"
            raise refuse(where, f"this {command} cannot be read: {cause}.", "Check its arguments.") from error

    def _define(self, command: str, kind: str, tag: int, *arguments: Any) -> None:
        self.elements.definitions[command, tag] = (kind, *arguments)
        if command == "section":
            self.section = tag
        if command == "geomTransf" and kind != "Linear":
            self.draft.remark("set the study's geometry to match these transformations", kind)

    def _model(self, *arguments: Any) -> None:
        (dimensions,) = option(arguments, "-ndm")
        (count,) = option(arguments, "-ndf") or [3 * dimensions - 3]
        self.dofs = _SCRIPT_DOFS[dimensions, count]
        if dimensions == 2:
            self.elements.planar, self.elements.turn, self.draft.tables["plane"] = True, _Y_UP, "xz"

    def _six(self, values: Any) -> np.ndarray:
        """Return values on the script's degrees of freedom as our six."""
        six = np.zeros(6)
        six[list(self.dofs[: len(values)])] = values[: len(self.dofs)]
        return (six.reshape(2, 3) @ self.elements.turn.T).ravel()

    def _names(self, flags: Any) -> list[str]:
        return [dof for dof, flag in zip(DOFS, self._six(flags), strict=True) if flag]

    def _known(self, tag: int) -> str:
        if str(tag) not in self.draft.positions:
            raise KeyError(f"node {tag}")
        return str(tag)

    def _node(self, tag: int, *arguments: Any) -> None:
        if str(tag) in self.draft.positions:
            raise ValueError(f"node {tag} exists already")
        place = positional(arguments)[: 2 if self.elements.planar else 3]
        self.draft.positions[str(tag)] = self.elements.vector(place) * self.elements.length
        self._mass(tag, *option(arguments, "-mass"))

    def _mass(self, tag: int, *values: float) -> None:
        size = self.elements.force / self.elements.length * np.repeat([1, self.elements.length**2], 3)
        self.nodal_masses[self._known(tag)] = abs(self._six(values)) * size

    def _fix(self, tag: int, *flags: int) -> None:
        self.fixed.setdefault(self._known(tag), set()).update(self._names(flags))

    def _fix_plane(self, axis: int, arguments: tuple[Any, ...]) -> None:
        (place, *flags), (tolerance,) = positional(arguments), option(arguments, "-tol") or [1e-10]
        for name, position in self.draft.positions.items():
            coordinate = position @ self.elements.turn[:, axis] / self.elements.length
            if abs(coordinate - place) <= tolerance + 1e-12 * abs(place):
                self._fix(int(name), *flags)

    def _element(self, *arguments: Any) -> None:
        self.elements.add(*arguments)

    def _equaldof(self, retained: int, constrained: int, *numbers: int) -> None:
        dofs = self._names([not numbers or k + 1 in numbers for k in range(len(self.dofs))])
        self.draft.tables["ties"].append(
            {"nodes": [self._known(retained), self._known(constrained)], "dofs": " ".join(dofs)}
        )

    def _rigiddiaphragm(self, normal: int, *nodes: int) -> None:
        if self.elements.planar or not self.elements.turn[2, normal - 1]:
            raise UnsupportedError("diaphragms that are not level")
        self.draft.tables["diaphragms"].append({"nodes": [self._known(node) for node in nodes]})

    def _pattern(self, kind: str, tag: int, *arguments: Any) -> None:
        if kind == "Plain":
            series = self.elements.definitions.get(("timeSeries", arguments[0]), ("Linear",))
            factors = option(arguments, "-fact") + option(arguments, "-factor") + option(series, "-factor")
            self.pattern = f"pattern-{tag}", float(np.prod(factors))
        if kind != "Plain" or series[0] not in ("Linear", "Constant"):
            self.draft.remark("the course in time of patterns is left out; a study gives the motions", str(tag))

    def _load(self, tag: int, *values: Any) -> None:
        size = self.pattern[1] * self.elements.force * np.repeat([1, self.elements.length], 3)
        forces = dict(zip(FORCES, self._six(positional(values)) * size, strict=True))
        self.draft.add_load(self.pattern[0], "nodal", {"node": self._known(tag)} | forces)

    def _eleload(self, *arguments: Any) -> None:
        span = option(arguments, "-range")
        names = [str(tag) for tag in (range(span[0], span[1] + 1) if span else option(arguments, "-ele"))]
        uniform, point = (
            option(arguments, f"-{kind}") or option(arguments, kind) for kind in ("beamUniform", "beamPoint")
        )
        across = 1 if self.elements.planar else 2
        if not (uniform or point) or len(uniform) > across + 1 or not self.elements.axes.keys() >= set(names):
            raise UnsupportedError("element loads other than uniform and point loads on beams")
        at = {"at": float(point.pop(across))} if point else {}
        values = [*(uniform or point), 0.0]
        local = np.array([values[across], values[0], values[1] * (across - 1)]) * self.pattern[1] * self.elements.force
        keys, size = (FORCES[:3], 1.0) if at else (("wx", "wy", "wz"), 1 / self.elements.length)
        for name in names:
            load = dict(zip(keys, (local @ self.elements.axes[name] * size).round(12), strict=True))
            self.draft.add_load(self.pattern[0], "members", {"member": name} | load | at)
