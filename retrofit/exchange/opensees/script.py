"""Write one scenario and motion of a study as an OpenSeesPy script that stands alone."""

import math
import textwrap
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import numpy as np

from fe_core.model import DOFS
from retrofit.errors import refuse, suggest
from retrofit.exchange.opensees.commands import Commands, literal
from retrofit.exchange.opensees.structure import StructureWriter
from retrofit.methods.dynamics import structural_damping
from retrofit.methods.prepared import Prepared, located_errors
from retrofit.motions import Motion
from retrofit.study import Study

if TYPE_CHECKING:
    import xarray as xr

_HEAD = '''"""A check model for OpenSeesPy, in N, m, kg and s, with Z up.

Run it with Python. It prints the periods and the largest peaks; given a file name, it also writes every peak as JSON.
"""

'''
_IMPORTS = (
    "import functools\nimport json\nimport math\nimport operator\nimport sys\n\nimport openseespy.opensees as ops\n"
)


def opensees_script(
    study: Study, scenario: str | None = None, motion: str | None = None, results: "xr.Dataset | None" = None
) -> tuple[str, list[str]]:
    """Return the script of a scenario (by default the last) and a motion (the first), and what it approximates."""
    prepared = Prepared(study, study.scenario(scenario) if scenario else study.scenarios[-1])
    shaking = _chosen_motion(study, motion)
    with located_errors(prepared):
        writer = StructureWriter(prepared.design, prepared.unloaded, study.analysis.geometry)
        settings = _settings(prepared, writer, shaking)
    dead_load, notes = writer.dead_load(), writer.first
    if study.analysis.method != "history" or shaking is None:
        ran = "a time history" if shaking else "the dead load alone, for want of a motion"
        notes.note(f"The study's method is {study.analysis.method}; this script runs {ran}.")
    if any(member.type in ("fibre", "buckling-brace") for member in prepared.design.members.values()):
        notes.note("Fibre members are force-based with five Lobatto points. Their averaged flange strain is not read.")
    settings["RETROFIT"] = {} if results is None else _our_peaks(results, prepared, shaking, list(writer.brbs), notes)
    remarks = [f"# - {note}\n" for note in notes.notes] or ["# Nothing.\n"]
    parts = [
        f"{_HEAD}# What has no exact counterpart in OpenSees:\n{''.join(remarks)}\n{_IMPORTS}",
        "".join(f"{name} = {_source(value)}\n" for name, value in settings.items()),
        _function("build_structure", writer.first.lines),
        _function("add_staged_members", writer.later.lines),
        _function("add_dead_load", dead_load.lines),
        _function("ground_acceleration", _ground_lines(shaking)),
        "\n" + files(__package__).joinpath("analysis.py.txt").read_text(encoding="utf-8"),
    ]
    return "\n".join(parts), list(notes.notes)


def _chosen_motion(study: Study, name: str | None) -> Motion | None:
    known = {motion.name: motion for motion in study.motions}
    if name is not None and name not in known:
        raise refuse(study.name, f'motion "{name}" is not defined.', suggest(name, known))
    return known[name] if name else next(iter(study.motions), None)


def _settings(prepared: Prepared, writer: StructureWriter, motion: Motion | None) -> dict[str, Any]:
    analysis, members = prepared.study.analysis, prepared.design.members
    dt = analysis.dt or (motion.dt if motion else 0.01)
    duration = motion.dt * (len(motion.acceleration) - 1) + analysis.free_vibration if motion else 0.0
    structure = prepared.unloaded
    free = [[dof not in writer.fixed[k + 1] for dof in DOFS] for k in range(len(structure.masses))]
    masses = int(np.count_nonzero(structure.masses * free))
    modes = min(len(prepared.modes.periods), analysis.modes) if masses else 0
    if prepared.design.model.constraints:
        masses = min(masses, _mode_count(prepared, 4 * modes + 1))
    rayleigh, modal_damping = _damping(prepared) if motion else ((0.0,) * 4, ())
    brbs = {}
    for name, tag in writer.brbs.items():
        if core := members[name].core:
            brbs[name] = (tag, core.law.stiffness, core.end_flexibility, core.yield_strain * core.length, core.slip)
    return {
        "SCENARIO": prepared.scenario.name,
        "MOTION": motion.name if motion else "",
        "DT": dt,
        "STEPS": math.ceil(duration / dt - 1e-6),
        "GROUND_DT": motion.dt if motion else dt,
        "INTEGRATOR": ("HHT", 1 + analysis.hht_alpha) if analysis.hht_alpha else ("Newmark", 0.5, 0.25),
        "RAYLEIGH": rayleigh,
        "MODAL_DAMPING": modal_damping,
        "CONSTRAINTS": writer.handler,
        "MODES": modes,
        "MASSES": masses,
        "NODES": {name: k + 1 for name, k in writer.index.items()},
        "SUPPORTS": writer.reaction_nodes,
        "BRBS": brbs,
    }


def _damping(prepared: Prepared) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return the arguments of OpenSees' rayleigh, and the count and the ratio of any modal damping."""
    damping = structural_damping(prepared)
    current, initial = (damping.stiffness, 0.0) if damping.tangent else (0.0, damping.stiffness)
    modal = (_mode_count(prepared, damping.modal_count), damping.modal_ratio) if damping.modal_ratio else ()
    return (damping.mass, current, initial, 0.0), modal


def _mode_count(prepared: Prepared, wanted: int) -> int:
    """Return how many of the wanted modes exist."""
    from fe_core import modal_analysis

    return min(wanted, len(modal_analysis(prepared.unloaded, wanted).periods))


def _our_peaks(
    results: "xr.Dataset", prepared: Prepared, motion: Motion | None, brbs: list[str], notes: Commands
) -> dict[str, Any]:
    chosen = {"scenario": prepared.scenario.name} | ({"motion": motion.name} if motion else {})
    for dimension, label in chosen.items():
        if dimension not in results.coords or label not in results[dimension].values:
            raise refuse(
                "the results", f'hold no {dimension} "{label}".', "Assess this study, and give its results.nc."
            )
    if results.attrs.get("fingerprint") != prepared.study.fingerprint:
        notes.note("The results printed for retrofit come from a study that differs from this one.")
    ours, model = results.sel(chosen), prepared.design.model
    peaks: dict[str, Any] = {"period": [period for period in ours.period.values if np.isfinite(period)]}
    if motion is None:
        return peaks
    if ours.status.item() != "ok":
        notes.note("The analysis by retrofit did not finish, so its peaks are not printed.")
        return peaks
    for quantity, dimension, names in (
        ("peak_displacement", "node", list(model.nodes)),
        ("peak_reaction", "support", list(model.supports)),
        ("peak_strain_ratio", "member", brbs),
        ("cumulative_plastic_ratio", "member", brbs),
    ):
        if quantity in ours:
            values = dict(
                zip(ours[dimension].values.tolist(), ours[quantity].transpose(dimension, ...).values, strict=True)
            )
            found = {name: values[name] for name in names if name in values and np.isfinite(values[name]).all()}
            peaks[quantity] = {name: list(value[:3]) if value.ndim else value for name, value in found.items()}
    return peaks


def _source(value: Any, indent: str = "    ") -> str:
    if isinstance(value, dict):
        items = "".join(f"{indent}{literal(key)}: {_source(item, indent + '    ')},\n" for key, item in value.items())
        return f"{{\n{items}{indent[4:]}}}" if value else "{}"
    return f"[{', '.join(map(_source, value))}]" if isinstance(value, list | tuple) else literal(value)


def _function(name: str, lines: list[str]) -> str:
    return f"\ndef {name}():\n" + "".join(f"    {line}\n" for line in lines or ["pass"])


def _ground_lines(motion: Motion | None) -> list[str]:
    lines = []
    for direction, series in enumerate(motion.acceleration.T if motion else (), 1):
        if series.any():
            numbers = textwrap.wrap(", ".join(f"{value:.7e}" for value in series), 108, break_on_hyphens=False)
            lines += [f"    {direction}: [", *(f"        {line}" for line in numbers), "    ],"]
    return ["return {", *lines, "}"]
