"""Check a study's parts against each other and against the limits, before anything large is allocated."""

import numpy as np

from fe_core.model import Beam, Model, Spring
from retrofit.study import limits
from retrofit.study.design import Design
from retrofit.study.findings import Findings
from retrofit.study.mistakes import COINCIDENT, element_count
from retrofit.study.schema.analysis import SHAKEN_METHODS
from retrofit.study.schema.scenario import Scenario
from retrofit.study.schema.study import StudyFile
from retrofit.study.study import Study, scenario_design
from retrofit.study.units import SIZES, Units

_BYTES_PER_ELEMENT = 8_000
_BYTES_PER_FIBRE = 100
_BYTES_PER_KEPT_SAMPLE = 32


def review_study(study: Study, findings: Findings) -> None:
    """Build every scenario, and record what would stop the analysis or mislead its reader."""
    names = set()
    for index, scenario in enumerate(study.scenarios):
        if scenario.name in names:
            cause = f'the name "{scenario.name}" is already used.'
            findings.error(("scenarios", index), cause, "Name each differently.")
        names.add(scenario.name)
        own = findings.of(f'{findings.file}, scenario "{scenario.name}"')
        if design := scenario_design(study, scenario, own):
            _check_names(study, design, findings)
            _check_memory(study, design.model, findings)
            _warn_of_loose_nodes(scenario, design.model, own)
    _check_steps(study, findings)
    _check_dead_load(study, findings)
    _warn_of_units(study, findings)
    if study.motions and study.analysis.method in SHAKEN_METHODS:
        _warn_of_shaking(study, findings)


def _warn_of_shaking(study: Study, findings: Findings) -> None:
    if "damping" not in study.analysis.model_fields_set:
        findings.warn(("analysis",), "no damping is given, so 2 % of critical, proportional to mass, acts in mode 1.")
    active = study.existing.model.active
    for index, motion in enumerate(study.motions):
        shaken = (axis for axis, series in zip("xyz", motion.acceleration.T, strict=True) if series.any())
        if lost := " and ".join(axis for axis in shaken if axis not in active):
            text = f"its part along {lost} has no effect: the model has only {' '.join(active)}."
            findings.warn(("motions", index), text)


def _warn_of_loose_nodes(scenario: Scenario, model: Model, findings: Findings) -> None:
    """Find new nodes within a member's length, which look joined to it and are not."""
    added = [row.id for row in scenario.nodes if row.id in model.nodes]
    bars = {name: bar for name, bar in model.members.items() if not isinstance(bar, Spring)} if added else {}
    if not bars:
        return
    starts = np.array([model.nodes[bar.i].position for bar in bars.values()])
    spans = np.array([model.nodes[bar.j].position for bar in bars.values()]) - starts
    lengths = np.linalg.norm(spans, axis=1)
    for node in added:
        arms = model.nodes[node].position - starts
        along, across = (arms * spans).sum(axis=1) / lengths, np.linalg.norm(np.cross(arms, spans), axis=1) / lengths
        for k in np.flatnonzero((across < COINCIDENT) & (along > COINCIDENT) & (along < lengths - COINCIDENT))[:1]:
            cause = f'node "{node}" lies on member "{list(bars)[k]}" but is not joined to it.'
            findings.warn(("nodes",), f"{cause} To join them, remove the member and add its two parts.")


def _check_names(study: Study, design: Design, findings: Findings) -> None:
    pushover, model, find = study.analysis.pushover, design.model, design.library.find
    for table, key, names in (("static", "loads", study.analysis.static.loads), ("pushover", "load", (pushover.load,))):
        for name in filter(None, names):
            with findings.at("analysis", table, key):
                find("loads", name, model.load_cases)
    if pushover.node:
        with findings.at("analysis", "pushover", "node"):
            find("nodes", pushover.node, model.nodes)


def _check_steps(study: Study, findings: Findings) -> None:
    analysis = study.analysis
    if analysis.method not in ("history", "ida"):
        return
    for motion in study.motions:
        dt, duration = analysis.dt or motion.dt, motion.dt * (len(motion.acceleration) - 1)
        steps = (duration + analysis.free_vibration) / dt
        if steps > limits.STEPS:
            key = "dt" if duration / dt > limits.STEPS else "free_vibration"
            cause = f'dt = {dt:g} s takes {steps:.3g} steps for motion "{motion.name}"; the limit is {limits.STEPS:,}.'
            findings.error(("analysis", key), cause, "Use a longer step, or a shorter time.")
        elif dt > duration / 2 > motion.dt:
            findings.error(("analysis", "dt"), f'{dt:g} s spans motion "{motion.name}".', "Give the step in seconds.")
        elif dt > 1.001 * motion.dt:
            text = f'{dt:g} s is coarser than the {motion.dt:g} s of motion "{motion.name}", so some peaks are skipped.'
            findings.warn(("analysis", "dt"), text)


def _check_memory(study: Study, model: Model, findings: Findings) -> None:
    beams = [beam for beam in model.members.values() if isinstance(beam, Beam) and beam.plasticity == "fibre"]
    fibres = sum(beam.divisions * len(patch.area) for beam in beams for patch in beam.section.patches)
    mesh = element_count(model) * _BYTES_PER_ELEMENT + fibres * _BYTES_PER_FIBRE
    steps = (len(motion.acceleration) * motion.dt / (study.analysis.dt or motion.dt) for motion in study.motions)
    samples = sum(min(count, study.analysis.history_samples) for count in steps)
    kept = samples * len(model.members) * len(study.scenarios) * _BYTES_PER_KEPT_SAMPLE
    if mesh + kept > limits.MEMORY_BYTES:
        cause = f"the study needs about {(mesh + kept) / 2**30:.0f} GB; the limit is {limits.MEMORY_BYTES // 2**30} GB."
        if mesh > kept:
            findings.error(("model",), cause, "Use fewer divisions or fewer fibre members.")
        else:
            findings.error(("analysis", "history_samples"), cause, "Keep fewer samples, or split the study.")


def _check_dead_load(study: Study, findings: Findings) -> None:
    """Find weight that would act twice, or that would miss the beams that carry it."""
    analysis, cases = study.analysis, study.existing.model.load_cases
    if not analysis.gravity:
        return
    as_mass = {part for case in study.model_file.mass_from_loads for part in _cases_in(case, study)}
    name, remedy = analysis.dead_load, "Set gravity = false, and name that case or a combination as dead_load."
    if name and name in cases and (cases[name].gravity or cases[name].self_weight or _cases_in(name, study) & as_mass):
        cause = f'gravity already applies weight that "{name}" holds, so it would act twice.'
        findings.error(("analysis", "dead_load"), cause, "Set gravity = false, or leave dead_load out.")
    if analysis.method in ("static", "buckling"):
        for case in (case for case in analysis.static.loads or cases if _cases_in(case, study) & as_mass):
            text = f'gravity already applies weight that "{case}" holds, so it acts twice. Set gravity = false.'
            findings.warn(("analysis",), text)
    if study.spec.model_fields_set - {"model"}:
        for case in (case for case in sorted(as_mass) if case in cases and cases[case].members):
            text = f'gravity puts the member loads of "{case}" on the nodes, so they bend no beam.'
            findings.warn(("analysis",), f"{text} {remedy}")


def _cases_in(name: str, study: Study) -> set[str]:
    cases = {name}
    for combination, factors in reversed(study.model_file.combinations.items()):
        if combination in cases:
            cases |= factors.keys()
    return cases


def _warn_of_units(study: Study, findings: Findings) -> None:
    spec = study.spec
    if spec.structure is not None:
        if any(getattr(spec.units, kind) != getattr(Units(), kind) for kind in SIZES):
            text = "these do not apply to [structure], whose parameters are in m, mm, kN, MPa and t."
            findings.warn(("units",), text)
        return
    differing = [kind for kind in SIZES if getattr(spec.units, kind) != getattr(study.model_file.units, kind)]
    if differing and _has_quantities(spec) and "units" not in spec.model_fields_set:
        own = ", ".join(f"{kind} in {getattr(spec.units, kind)}" for kind in differing)
        text = f"the model's [units] do not apply to this file, which has {own}. Give it [units] of its own."
        findings.warn((), text)


def _has_quantities(spec: StudyFile) -> bool:
    push = spec.analysis.pushover
    definitions = (spec.sections, spec.devices, spec.materials, spec.bearings)
    changes = (one.replace or one.add or one.nodes or one.springs for one in spec.scenarios)
    return any((*definitions, *changes, spec.optimize, push.target, push.targets, push.arc_length))
