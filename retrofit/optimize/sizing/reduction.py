"""A generated building's stiffness as a linear function of its groups' properties, on the part that symmetry leaves."""

from itertools import product

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from fe_core.samples import Floats
from fe_core.solvers import ldl
from retrofit.methods.limit_strength.framing import Framing, Indices

_SAME = 1e-6  # m


def deformation_matrix(framing: Framing) -> sparse.csr_array:
    """Return the (member x 6, node x 6) matrix of elongation, twist, and end rotations y_i, z_i, y_j, z_j."""
    count = len(framing.names)
    rows = np.zeros((count, 6, 2, 6))
    for end, sign in enumerate((-1, 1)):
        rows[:, 0, end, :3] = rows[:, 1, end, 3:] = sign * framing.along
        rows[:, 2::2, end, :3] = (sign * framing.deep / framing.length[:, None])[:, None]
        rows[:, 3::2, end, :3] = (-sign * framing.across / framing.length[:, None])[:, None]
        rows[:, 2 + 2 * end, end, 3:], rows[:, 3 + 2 * end, end, 3:] = framing.across, framing.deep
    member, mode, side, dof = found = np.nonzero(abs(rows) > 1e-12)
    place = (6 * member + mode, 6 * framing.ends[member, side] + dof)
    return sparse.csr_array((rows[found], place), (6 * count, 6 * len(framing.positions)))


def unit_stiffness(framing: Framing, is_device: np.ndarray) -> Floats:
    """Return (member, 4, 6, 6): the stiffness for a unit EA, GJ, EIy and EIz. A device's first is its stiffness."""
    unit = np.zeros((len(framing.names), 4, 6, 6))
    unit[:, 0, 0, 0], unit[:, 1, 1, 1] = np.where(is_device, framing.length, 1.0), ~is_device
    for axis in range(2):
        at_i, at_j = framing.rigid[:, :, axis].T
        i, j = 2 + axis, 4 + axis
        unit[:, 2 + axis, i, i], unit[:, 2 + axis, j, j] = at_i * (3 + at_j), at_j * (3 + at_i)
        unit[:, 2 + axis, i, j] = unit[:, 2 + axis, j, i] = 2 * (at_i & at_j)
    return unit / framing.length[:, None, None, None]


class Symmetry:
    """The vertical planes of symmetry that a building has, and one member of each set of mirror images."""

    def __init__(self, framing: Framing, group_of: Indices) -> None:
        self._framing = framing
        self._centre = (framing.positions.min(axis=0) + framing.positions.max(axis=0)) / 2
        self._node_images: dict[int, Indices] = {}
        self.image = np.arange(len(group_of))
        """The member that stands for each."""
        self.flipped = np.zeros((2, len(group_of)), bool)
        """Whether a member lies across the plane normal to x, and to y, from the one that stands for it."""
        for axis in range(2):
            nodes = self._mirrored(framing.positions, axis)
            members = self._mirrored(framing.positions[framing.ends].mean(axis=1), axis)
            if nodes is not None and members is not None and (group_of[members] == group_of).all():
                self._node_images[axis] = nodes
                self.flipped[axis] = members[self.image] < self.image
                self.image = np.minimum(self.image, members[self.image])
        kept, counts = np.unique(self.image, return_counts=True)
        order = np.argsort(group_of[kept], kind="stable")
        self.members, self.weights = kept[order], counts[order]
        """Sorted by group, with how many members each stands for."""

    def _mirrored(self, points: Floats, axis: int) -> Indices | None:
        images = points.copy()
        images[:, axis] = 2 * self._centre[axis] - points[:, axis]
        distance, nearest = cKDTree(points).query(images)
        return nearest if distance.max() < _SAME else None

    def axial_forces(self, load_axis: int) -> sparse.csr_array:
        """Return the matrix that gives every member's axial force from those of `members`."""
        column = np.zeros(len(self.image), np.intp)
        column[self.members] = np.arange(len(self.members))
        signs = 1.0 - 2 * self.flipped[load_axis] if load_axis < 2 else np.ones(len(column))
        return sparse.csr_array((signs, (np.arange(len(column)), column[self.image])))

    def shapes(self, load_axis: int) -> sparse.csr_array:
        """Return (node x 6, unknown): the motions of rigid floors on a fixed base that a load along an axis excites."""
        framing = self._framing
        count, offset = len(framing.positions), framing.positions - self._centre
        level = abs(framing.positions[:, 2, None] - framing.elevations) < _SAME
        own = np.ones((count, 6), bool)
        own[level.any(axis=1)] = (False, False, True, True, True, False)
        own[level[:, 0]] = False
        for images in self._node_images.values():
            own[images < np.arange(count)] = False
        rigid = np.zeros((count, 6, 3))
        rigid[:, 0, 0] = rigid[:, 1, 1] = rigid[:, 5, 2] = 1
        rigid[:, 0, 2], rigid[:, 1, 2] = -offset[:, 1], offset[:, 0]
        floors = sparse.csr_array(np.einsum("ndk,nf->ndfk", rigid, level[:, 1:]).reshape(6 * count, -1))
        shapes = sparse.hstack([sparse.eye_array(6 * count, format="csc")[:, own.ravel()], floors], format="csr")
        for axis, images in self._node_images.items():
            along = np.where(np.arange(3) == axis, -1.0, 1.0)
            signs = np.tile(np.r_[along, -along], count) * (-1 if axis == load_axis else 1)
            shapes = (shapes + sparse.diags_array(signs) @ shapes[(6 * images[:, None] + np.arange(6)).ravel()]) / 2
        shapes.data[abs(shapes.data) < _SAME] = 0
        shapes.eliminate_zeros()
        return shapes[:, np.flatnonzero(abs(shapes).sum(axis=0))]


class Stiffness:
    """A stiffness matrix on a fixed pattern, refactored for each design.

    `deformation` is (member x 6, unknown), `unit` is (member, 4, 6, 6) with the members' weights in it.
    """

    def __init__(self, deformation: sparse.csr_array, unit: Floats, group_of: Indices) -> None:
        size, count = deformation.shape[1], len(group_of)
        terms = []
        for group, kind in product(range(group_of.max() + 1), range(4)):
            blocks = unit[:, kind] * (group_of == group)[:, None, None]
            basic = sparse.csr_array(sparse.bsr_array((blocks, np.arange(count), np.arange(count + 1))))
            basic.eliminate_zeros()
            terms.append(sparse.triu(deformation.T @ basic @ deformation, format="coo"))
        keys, slot = np.unique(np.concatenate([t.col.astype(int) * size + t.row for t in terms]), return_inverse=True)
        which = np.repeat(np.arange(len(terms)), [term.nnz for term in terms])
        values = np.concatenate([term.data for term in terms])
        self._entries = sparse.csr_array((values, (slot, which)), (len(keys), len(terms)))
        starts = np.searchsorted(keys // size, np.arange(size + 1))
        self._matrix = sparse.csc_matrix((self._entries @ np.ones(len(terms)), keys % size, starts), (size, size))
        self._solver = ldl.decompose(self._matrix)
        self.solve = self._solver.solve

    def factor(self, rigidities: Floats) -> None:
        """Take each group's EA, GJ, EIy and EIz."""
        self._matrix.data[:] = self._entries @ rigidities.ravel()
        self._solver.update(self._matrix, upper=True)
