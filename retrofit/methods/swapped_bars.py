"""The linear system of a design that only swaps bars of the existing structure for devices, without building it.

The existing structure is linearised once with every bar left out as a link. A design then puts back the bars that it
keeps, and shares the one factorisation. Nothing is learnt from earlier designs, so results never depend on their order.
"""

import math
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array

import fe_core
from fe_core.analysis.reduction import Flexibility
from fe_core.linear_system import LinearSystem
from fe_core.materials import Bilinear, Elastic
from fe_core.materials.link_laws import law_records
from fe_core.model import Device, Member, Model, Truss
from retrofit.methods.prepared import Prepared
from retrofit.methods.storeys import Storeys
from retrofit.study import Design, Study

MOST_MEMBERS = 3000  # The deflections under every bar's force are kept, and grow with the square of this.


class _Existing:
    def __init__(self, design: Design) -> None:
        model = design.model
        self.members = [_as_device(member, design.members[name].length) for name, member in model.members.items()]
        structure = fe_core.Structure(replace(model, members=dict(zip(model.members, self.members, strict=True))))
        Storeys(design).set_probes(structure)
        self.system = system = structure.linearise()
        self.flexibility = Flexibility(system)
        self.link_of = {member: link for link, member in enumerate(system.link_members.tolist())}
        self._is_truss = np.array([isinstance(member, Truss) for member in model.members.values()])[system.link_members]
        self._link_loads = csr_array(system.link_deformation.T)

    def with_devices(self, devices: dict[int, Device]) -> LinearSystem:
        """Return the system with these devices in the places of the members of those indices."""
        system, swapped = self.system, [self.link_of[member] for member in devices]
        laws, kept = system.laws.copy(), self._is_truss.copy()
        laws[swapped], kept[swapped] = law_records([device.law for device in devices.values()]), False
        links, stretch = np.flatnonzero(~kept), system.link_deformation
        unknowns, counts = stretch.shape[1], np.diff(stretch.indptr)
        forces = stretch.data * np.repeat(laws["stiffness"] * kept, counts)
        stiffness = system.stiffness + self._link_loads @ csr_array(
            (forces, stretch.indices, stretch.indptr), stretch.shape
        )
        # The unknowns and every bar's force, from the unknowns and the devices' forces.
        rows = np.concatenate(
            [np.arange(unknowns), unknowns + np.repeat(np.arange(len(laws)), counts), unknowns + links]
        )
        columns = np.concatenate([np.arange(unknowns), stretch.indices, unknowns + np.arange(len(links))])
        values = np.concatenate([np.ones(unknowns), forces, np.ones(len(links))])
        state = csr_array((values, (rows, columns)), (unknowns + len(laws), unknowns + len(links)))
        return replace(
            system,
            stiffness=stiffness,
            damped_stiffness=stiffness,
            link_deformation=stretch[links],
            link_members=system.link_members[links],
            laws=laws[links],
            response={name: matrix @ state for name, matrix in system.response.items()},
        )


_OF_STUDY: WeakKeyDictionary[Study, _Existing | None] = WeakKeyDictionary()


def swapped_system(prepared: Prepared) -> tuple[LinearSystem, Flexibility] | None:
    """Return the design's system and a flexibility for it, or None if it differs by more than yielding bars."""
    study, design = prepared.study, prepared.design
    old, new = study.existing.model, design.model
    if design.dead_load or design.levels != study.existing.levels or not _has_same_layout(old, new):
        return None
    pairs = enumerate(zip(old.members.values(), new.members.values(), strict=True))
    changed = {index: after for index, (before, after) in pairs if after is not before}
    devices = {
        k: m for k, m in changed.items() if isinstance(m, Device) and isinstance(m.law, Bilinear) and not m.law.slip
    }
    if len(devices) < len(changed) or (existing := _existing(study)) is None:
        return None
    if not all(k in existing.link_of and _stands_for(device, existing.members[k]) for k, device in devices.items()):
        return None
    return existing.with_devices(devices), existing.flexibility


def _existing(study: Study) -> _Existing | None:
    """There is none for a mechanism, or with members that are staged or that escape damping without being links."""
    if study not in _OF_STUDY:
        members = study.existing.model.members.values()
        is_plain = not any(m.staged or (isinstance(m, Device) and isinstance(m.law, Elastic)) for m in members)
        try:
            _OF_STUDY[study] = _Existing(study.existing) if is_plain and len(members) <= MOST_MEMBERS else None
        except (fe_core.ModelError, fe_core.ConvergenceError):
            _OF_STUDY[study] = None
    return _OF_STUDY[study]


def _has_same_layout(old: Model, new: Model) -> bool:
    tables = ("nodes", "supports", "constraints", "active")
    return list(old.members) == list(new.members) and all(getattr(old, name) == getattr(new, name) for name in tables)


def _as_device(member: Member, length: float) -> Member:
    if not isinstance(member, Truss):
        return member
    section = member.section
    law = Bilinear(section.material.modulus * section.area / length, math.inf)
    return Device(member.i, member.j, law, section.mass_per_length * length)


def _stands_for(new: Device, old: Member) -> bool:
    same_ends = (new.i, new.j) == (old.i, old.j)
    return same_ends and isinstance(old, Device) and math.isclose(new.mass, old.mass) and not new.staged
