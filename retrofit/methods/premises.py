"""Ways of setting up a study that would make a demand too low, and what keeps each from reading as a pass."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fe_core.model import Loads, Spring
from retrofit.findings import Finding
from retrofit.methods.protocol import Run
from retrofit.study import Design, Study
from retrofit.study.geometry import SAME_LEVEL

if TYPE_CHECKING:
    from retrofit.motions import Motion

_UNBENT = (
    "gravity puts its member loads on the nodes, so their bending is missing; "
    "set gravity = false, and name that load case or a combination as dead_load"
)


def _shaken_axes(motion: "Motion") -> str:
    return " and ".join(axis for k, axis in enumerate("xy") if motion.acceleration[:, k].any()) or "z"


def averages_unlike_motions(study: Study) -> bool:
    return study.analysis.combine == "mean" and len({_shaken_axes(motion) for motion in study.motions}) > 1


def apart_by_axes(run: Run, finding: Finding) -> Finding:
    """Return the finding under a rule of its motion's axes, so that a mean takes in like motions only."""
    rule = finding.rule
    if rule.combine != "study" or run.case.motion is None or not averages_unlike_motions(run.study):
        return finding
    return replace(finding, rule=rule._replace(title=f"{rule.title}, motions along {_shaken_axes(run.motion)}"))


def withhold_unbent(run: Run, finding: Finding, *applied: Loads | None) -> Finding:
    """Return the finding without a pass for a beam whose loads act only as the weight of its nodes' masses."""
    as_mass = run.study.model_file.mass_from_loads
    if not as_mass or not any(loads and loads.gravity for loads in applied):
        return finding
    cases = run.design.model.load_cases
    unbent = {load.member for name, factor in as_mass.items() if factor for load in cases[name].members}
    unbent -= {load.member for loads in applied if loads for load in loads.members}
    reason = np.asarray(finding.reason, object)
    passes = np.less_equal(finding.demand, finding.limit) & (reason == "")
    withheld = passes & np.array([name in unbent for name in finding.subjects], bool)
    return replace(finding, reason=np.where(withheld, _UNBENT, reason))


def omitted_base(design: Design) -> str:
    """Return the cause and the remedy if the structure stands free below its lowest level, and else nothing."""
    model = design.model
    sprung = [spring for spring in model.members.values() if isinstance(spring, Spring) and spring.i is None]
    for k, axis in enumerate("xy"):
        held = [name for name, support in model.supports.items() if axis in support.fix or support.axes]
        held += [spring.j for spring in sprung if spring.direction[k] and not spring.rotational]
        footing = max((model.nodes[name].position[2] for name in held), default=np.inf)
        if axis in model.active and design.levels and design.levels[0].z > footing + SAME_LEVEL:
            return f"the levels omit the base, at z = {footing:g} m, and with it the lowest storey; list the base too"
    return ""
