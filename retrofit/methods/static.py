"""Each load case or combination on top of the dead load: linear, or nonlinear on request."""

from collections.abc import Iterator

import numpy as np

import fe_core
from fe_core.linear_system import LINEAR_FIELDS
from fe_core.materials import Bilinear, Gap
from fe_core.model import Loads, Spring
from fe_core.samples import Samples
from retrofit.errors import refuse, suggest
from retrofit.findings import Finding, Rule
from retrofit.methods.protocol import MEMBER_CHECKS, Case, Method, Run
from retrofit.study import Study
from retrofit.study.loads import combined

DEAD_LOAD = "dead load"
NONLINEAR_STEPS = 20
_LINEARITY = Rule("linearity", "Linear springs", "", "The method's own assumption")


def cases(study: Study) -> list[Case]:
    analysis = study.analysis
    others = [name for name in study.existing.model.load_cases if name != analysis.dead_load]
    return [Case(name) for name in dict.fromkeys(analysis.static.loads or others or [DEAD_LOAD])]


def load_case(run: Run, name: str, factor: float = 1.0) -> Loads:
    known, dead = run.design.model.load_cases, run.design.dead_load
    if name == DEAD_LOAD and name not in known:
        if dead is None:
            raise refuse(run.study.name, "there is no load.", "Add a load case to the model, or set gravity = true.")
        return Loads()
    if name not in known:
        raise refuse(f"{run.study.name}, analysis", f'load case "{name}" is not defined.', suggest(name, known))
    if dead and (dead.gravity or dead.self_weight) and (known[name].gravity or known[name].self_weight):
        run.warnings.append("this load case adds weight to a dead load that has it already. Set gravity = false?")
    return combined([(known[name], factor)])


def superposed(base: Samples, change: Samples, factor: float = 1.0) -> Samples:
    """Return an instant with a multiple of a linear response added."""
    return base._replace(**{name: getattr(base, name) + factor * getattr(change, name) for name in LINEAR_FIELDS})


def flag_nonlinear_links(run: Run) -> None:
    """After a linear analysis, leave unchecked each gap, slip or spring that does not keep its initial stiffness."""
    names = []
    for (name, member), force in zip(run.design.model.members.items(), run.peaks.axial_force.magnitude, strict=True):
        law = getattr(member, "law", None)
        yields = isinstance(member, Spring) and isinstance(law, Bilinear) and force > law.yield_force
        if yields or isinstance(law, Gap) or getattr(law, "slip", 0):
            names.append(name)
    run.findings.append(
        Finding(_LINEARITY, names, reason="it yields, slips or opens, which a linear method cannot follow")
    )


def respond(run: Run) -> Iterator[Samples]:
    loads, structure = load_case(run, run.case.name), run.prepared.loaded()
    run.applied = loads
    if run.study.analysis.static.nonlinear:
        yield fe_core.apply_loads(structure, loads, NONLINEAR_STEPS)
        return
    run.elastic_frame = run.elastic_devices = True
    yield superposed(run.prepared.dead_load_response, fe_core.linear_static(structure, loads))._replace(time=np.ones(1))
    flag_nonlinear_links(run)


STATIC_CHECKS = tuple(name for name in MEMBER_CHECKS if name != "brb_cumulative")
METHOD = Method(respond, response="static", cases=cases, checks=STATIC_CHECKS)
