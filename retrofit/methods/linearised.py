"""A scenario as an elastic frame with nonlinear links, which GRSA and the reduced history share."""

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import fe_core
from fe_core.analysis.modal import modal_damping
from fe_core.analysis.reduction import Basis, Flexibility, Viscosity
from fe_core.linear_system import LinearSystem
from retrofit.methods.dynamics import structural_damping
from retrofit.methods.prepared import Prepared
from retrofit.methods.protocol import Run
from retrofit.methods.swapped_bars import swapped_system

if TYPE_CHECKING:
    from retrofit.motions import Motion


class Linearised:
    def __init__(self, system: LinearSystem, flexibility: Flexibility, viscosity: Viscosity) -> None:
        self.system, self.flexibility, self._viscosity = system, flexibility, viscosity
        self._bases: dict[tuple[int, ...], Basis] = {}

    def basis(self, motion: "Motion") -> Basis:
        """Return the basis from which every motion along the same axes starts."""
        axes = shaken_axes(motion)
        if axes not in self._bases:
            if not self.system.ground_load[:, axes].any():
                raise fe_core.ModelError("No mass can move in the direction of the motion. Shake another axis.")
            vectors = self.flexibility.first_vectors(self.system.link_members, axes)
            self._bases[axes] = Basis(self.system, self.flexibility, self._viscosity, vectors)
        return self._bases[axes]


_OF_SCENARIO: WeakKeyDictionary[Prepared, Linearised] = WeakKeyDictionary()


def shaken_axes(motion: "Motion") -> tuple[int, ...]:
    return tuple(axis for axis in range(3) if motion.acceleration[:, axis].any()) or (0, 1, 2)


def linearised(run: Run) -> Linearised:
    """Return the scenario about its dead load. All its motions share one."""
    prepared = run.prepared
    if prepared not in _OF_SCENARIO:
        # Only a search has designs enough to repay linearising the existing structure as well.
        system, flexibility = (None if run.samples_wanted else swapped_system(prepared)) or _own_system(prepared)
        _OF_SCENARIO[prepared] = Linearised(system, flexibility, _viscosity(prepared))
    return _OF_SCENARIO[prepared]


def _own_system(prepared: Prepared) -> tuple[LinearSystem, Flexibility]:
    is_loaded = prepared.design.dead_load is not None or prepared.unloaded.awaits_staging
    system = (prepared.loaded() if is_loaded else prepared.unloaded).linearise()
    return system, Flexibility(system)


def _viscosity(prepared: Prepared) -> Viscosity:
    damping = structural_damping(prepared)
    if not damping.modal_ratio:
        return Viscosity(damping.mass, damping.stiffness)
    return Viscosity(modal=modal_damping(prepared.loaded(), damping.modal_ratio, damping.modal_count))
