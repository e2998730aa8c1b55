"""A scenario as an elastic frame with nonlinear links, which GRSA and the reduced history share."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

import fe_core
from fe_core.analysis.reduction import Flexibility, Viscosity
from fe_core.linear_system import LinearSystem
from retrofit.methods.dynamics import structural_damping
from retrofit.methods.prepared import Prepared
from retrofit.methods.protocol import Run


class Linearised(NamedTuple):
    system: LinearSystem
    flexibility: Flexibility
    viscosity: Viscosity


_OF_SCENARIO: WeakKeyDictionary[Prepared, Linearised] = WeakKeyDictionary()


def linearised(run: Run) -> Linearised:
    """Return the scenario about its dead load. All its motions share one."""
    prepared = run.prepared
    if prepared not in _OF_SCENARIO:
        system = (prepared.loaded() if _is_loaded(prepared) else prepared.unloaded).linearise()
        _OF_SCENARIO[prepared] = Linearised(system, Flexibility(system), _viscosity(prepared, system))
    return _OF_SCENARIO[prepared]


def _is_loaded(prepared: Prepared) -> bool:
    return prepared.design.dead_load is not None or prepared.unloaded.awaits_staging


def _viscosity(prepared: Prepared, system: LinearSystem) -> Viscosity:
    damping = structural_damping(prepared)
    if not damping.modal_ratio:
        return Viscosity(damping.mass, damping.stiffness)
    modes = fe_core.modal_analysis(prepared.loaded(), damping.modal_count)
    return Viscosity(modal=system.mass @ modes.vectors * np.sqrt(4 * np.pi * damping.modal_ratio / modes.periods))
