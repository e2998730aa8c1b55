"""The report's figures, for notebooks. Each takes the results and returns a Plotly figure."""

from retrofit.report.figures.drawings import sketch, structure
from retrofit.report.figures.members import axial_force, bearing_force, brb_loop, cumulative_strain, member_strain
from retrofit.report.figures.motions import ground_motion, spectrum
from retrofit.report.figures.utilisation import utilisation_by_kind
from retrofit.report.figures.whole import (
    base_shear,
    buckling_ratio,
    energy,
    incremental_dynamic,
    incremental_utilisation,
    pushover,
    storey_drift,
    storey_pushover,
    storey_shear,
)

__all__ = [
    "axial_force",
    "base_shear",
    "bearing_force",
    "brb_loop",
    "buckling_ratio",
    "cumulative_strain",
    "energy",
    "ground_motion",
    "incremental_dynamic",
    "incremental_utilisation",
    "member_strain",
    "pushover",
    "sketch",
    "spectrum",
    "storey_drift",
    "storey_pushover",
    "storey_shear",
    "structure",
    "utilisation_by_kind",
]
