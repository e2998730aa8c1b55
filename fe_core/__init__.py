"""A sparse fibre-beam finite element core: named nodes and members, SI units, no global state."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fe_core import sections
from fe_core.errors import ConvergenceError, MechanismError, ModelError
from fe_core.materials import Bilinear, Concrete, Damper, Elastic, Gap, Steel
from fe_core.model import Beam, Device, Diaphragm, Hinges, Loads, MemberLoad, Model, Node, Spring, Support, Tie, Truss
from fe_core.samples import Samples

if TYPE_CHECKING:
    from fe_core.analysis.buckling import Buckling, buckling_analysis
    from fe_core.analysis.dynamics import Damping, GroundMotion, HistorySettings
    from fe_core.analysis.history import is_warm, time_history
    from fe_core.analysis.modal import Modes, modal_analysis
    from fe_core.analysis.pushover import ArcLength, DisplacementControl, LoadControl, pushover
    from fe_core.analysis.spectrum import response_spectrum
    from fe_core.analysis.static import apply_loads, linear_static
    from fe_core.structure import Structure

# Imported on first use, so that describing a model does not load numba.
_ANALYSIS = {
    "analysis.buckling": ("Buckling", "buckling_analysis"),
    "analysis.dynamics": ("Damping", "GroundMotion", "HistorySettings"),
    "analysis.history": ("is_warm", "time_history"),
    "analysis.modal": ("Modes", "modal_analysis"),
    "analysis.pushover": ("ArcLength", "DisplacementControl", "LoadControl", "pushover"),
    "analysis.spectrum": ("response_spectrum",),
    "analysis.static": ("apply_loads", "linear_static"),
    "structure": ("Structure",),
}

__all__ = [
    "ArcLength", "Beam", "Bilinear", "Buckling", "Concrete", "ConvergenceError", "Damper", "Damping", "Device",
    "Diaphragm", "DisplacementControl", "Elastic", "Gap", "GroundMotion", "Hinges", "HistorySettings", "LoadControl",
    "Loads", "MechanismError", "MemberLoad", "Model", "ModelError", "Modes", "Node", "Samples", "Spring", "Steel",
    "Structure", "Support", "Tie", "Truss", "apply_loads", "buckling_analysis", "is_warm", "linear_static",
    "modal_analysis", "pushover", "response_spectrum", "sections", "time_history",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for module, names in _ANALYSIS.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
