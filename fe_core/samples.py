"""The response of a structure at a run of instants: what every analysis returns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
MOMENTS = ("torsion", "y_i", "z_i", "y_j", "z_j")
ENERGIES = ("input", "kinetic", "damping", "frame", "devices")


class Samples(NamedTuple):
    """Arrays whose first axis is the instant. Nodes, members and supports keep the model's order.

    A value that does not apply to a member or an analysis is zero.
    """

    time: Floats
    """Seconds in a history; the load factor in a static analysis."""
    displacement: Floats
    """(instant, node, 6), relative to the ground."""
    acceleration: Floats
    """(instant, node, 3), absolute."""
    reaction: Floats
    """(instant, support, 6) in global axes, without the forces of viscous structural damping."""
    axial_force: Floats
    """(instant, member), tension positive; a spring's force or moment."""
    moment: Floats
    """(instant, member, 5): `MOMENTS`, as they act on the member's ends about its local axes."""
    elongation: Floats
    """(instant, member): the change of length; a spring's deformation."""
    cumulative_plastic: Floats
    """(instant, member): the sum so far of a bilinear law's absolute plastic elongation increments."""
    flange_strain: Floats
    """(instant, member, 2): a fibre member's largest averaged compressive strain, for each of `Section.flanges`."""
    hinge_rotation: Floats
    """(instant, member, 2): the size of the plastic rotation at ends i and j."""
    yielded: NDArray[np.bool_]
    """(instant, member): whether the member has yielded by now."""
    probe: Floats
    """(instant, probe): the sums that `Structure.set_probes` asks for."""
    energy: Floats
    """(instant, 5): `ENERGIES` since the history began. The first equals the sum of the others."""

    @classmethod
    def zeros(cls, instants: int, nodes: int, members: int, supports: int, probes: int) -> "Samples":
        """Return blank samples for a structure of the given size."""
        return cls(
            time=np.zeros(instants),
            displacement=np.zeros((instants, nodes, 6)),
            acceleration=np.zeros((instants, nodes, 3)),
            reaction=np.zeros((instants, supports, 6)),
            axial_force=np.zeros((instants, members)),
            moment=np.zeros((instants, members, len(MOMENTS))),
            elongation=np.zeros((instants, members)),
            cumulative_plastic=np.zeros((instants, members)),
            flange_strain=np.zeros((instants, members, 2)),
            hinge_rotation=np.zeros((instants, members, 2)),
            yielded=np.zeros((instants, members), np.bool_),
            probe=np.zeros((instants, probes)),
            energy=np.zeros((instants, len(ENERGIES))),
        )

    @classmethod
    def join(cls, blocks: "list[Samples]") -> "Samples":
        """Return the blocks of an analysis as one."""
        return cls(*(np.concatenate(arrays) for arrays in zip(*blocks, strict=True)))

    def take(self, instants: slice | NDArray[np.intp]) -> "Samples":
        """Return the chosen instants."""
        return Samples._make(array[instants] for array in self)
