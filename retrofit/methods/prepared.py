"""A scenario made ready for analysis. Each part is built when first used, and then shared by its analyses."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

import fe_core
from fe_core.errors import ConvergenceError, ModelError
from fe_core.samples import Samples
from retrofit.errors import refuse
from retrofit.methods.members import Members
from retrofit.methods.storeys import Storeys
from retrofit.study import Design, Scenario, Study, build_design

if TYPE_CHECKING:
    from fe_core import Modes, Structure

FEWEST_MODES = 6


class Prepared:
    def __init__(self, study: Study, scenario: Scenario) -> None:
        self.study, self.scenario = study, scenario

    @cached_property
    def design(self) -> Design:
        return build_design(self.study, self.scenario)

    @cached_property
    def members(self) -> Members:
        return Members(self.design)

    @cached_property
    def storeys(self) -> Storeys:
        return Storeys(self.design)

    @cached_property
    def height(self) -> float:
        """The structure's height; for a flat one, a tenth of its longer side."""
        x, y, z = np.ptp([node.position for node in self.design.model.nodes.values()], axis=0)
        return float(max(z, 0.1 * x, 0.1 * y))

    @property
    def total_mass(self) -> float:
        return self.unloaded.total_mass

    @cached_property
    def unloaded(self) -> "Structure":
        """The structure before any load, with its probes set. Do not change its state."""
        structure = fe_core.Structure(self.design.model, geometry=self.study.analysis.geometry)
        self.storeys.set_probes(structure)
        return structure

    @cached_property
    def modes(self) -> "Modes":
        """The elastic modes before any load."""
        return fe_core.modal_analysis(self.unloaded, max(self.study.analysis.modes, FEWEST_MODES))

    @cached_property
    def _under_dead_load(self) -> tuple["Structure", Samples]:
        structure = self.unloaded.copy()
        return structure, fe_core.apply_loads(structure, self.design.dead_load or fe_core.Loads()).take(slice(-1, None))

    @property
    def dead_load_response(self) -> Samples:
        """The one instant at which the dead load is in place."""
        return self._under_dead_load[1]

    def loaded(self) -> "Structure":
        """Return a structure of the caller's own that carries the dead load and has its staged members."""
        return self._under_dead_load[0].copy()


@contextmanager
def located_errors(prepared: Prepared) -> Iterator[None]:
    """Turn the core's refusal of a model, or of its elastic modes, into bad input that names the scenario."""
    try:
        yield
    except (ModelError, ConvergenceError) as error:
        raise refuse(f'{prepared.study.name}, scenario "{prepared.scenario.name}"', str(error)) from error
