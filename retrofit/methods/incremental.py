"""The scaled motions of an incremental dynamic analysis."""

from dataclasses import replace

from retrofit.methods.protocol import Case
from retrofit.study import Study


def scales(study: Study) -> list[float]:
    """Return the factors in order, with 0 and 1 among them; none unless the study asks for the analysis."""
    return sorted({0.0, 1.0, *study.analysis.ida.scales}) if study.analysis.method == "ida" else []


def scaled(case: Case, scale: float) -> Case:
    """Return the case with its motion scaled. At 0 only the dead load acts, so a few steps are enough."""
    if scale == 1 or case.motion is None:
        return case
    acceleration = scale * case.motion.acceleration[: None if scale else 16]
    return case._replace(motion=replace(case.motion, acceleration=acceleration))
