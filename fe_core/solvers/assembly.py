"""Assembly on a pattern that is worked out once."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array


def _expand(expansion: csr_array, dofs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each unknown that each of `dofs` depends on: its place in `dofs`, the unknown and the weight."""
    counts = np.diff(expansion.indptr)[dofs]
    source = np.repeat(np.arange(len(dofs)), counts)
    places = np.arange(len(source)) + (expansion.indptr[dofs] - (np.cumsum(counts) - counts))[source]
    return source, expansion.indices[places].astype(np.int64), expansion.data[places]


def _starts(sorted_owners: np.ndarray, count: int) -> np.ndarray:
    return np.append(0, np.cumsum(np.bincount(sorted_owners, minlength=count)))


class Pattern:
    """The upper triangle, by columns, of every matrix of a structure. A matrix is then a vector of values."""

    def __init__(self, expansion: csr_array, element_dofs: Sequence[np.ndarray]) -> None:
        """`expansion` gives the nodal directions from the unknowns. Nodal masses are one more family."""
        self.size = size = expansion.shape[1]
        families = [*element_dofs, np.arange(expansion.shape[0])[:, None]]
        terms = [self._terms(expansion, dofs) for dofs in families]
        keys, slots = np.unique(np.concatenate([keys for _, keys, _ in terms]), return_inverse=True)
        columns, rows = np.divmod(keys, max(size, 1))
        self.rows = rows.astype(np.int32)
        self.starts = _starts(columns, size).astype(np.int32)
        self.diagonal = self.starts[1:] - 1
        by_family = np.split(slots, np.cumsum([len(entries) for entries, _, _ in terms])[:-1])
        self._gathers = [
            csc_array((weights, own, _starts(entries, count := dofs.size * dofs.shape[1])), shape=(len(keys), count))
            for (entries, _, weights), own, dofs in zip(terms, by_family, families, strict=True)
        ]

    def _terms(self, expansion: csr_array, dofs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        width = dofs.shape[1]
        first, rows, row_weights = _expand(expansion, np.repeat(dofs, width, axis=1).ravel())
        second, columns, weights = _expand(expansion, np.tile(dofs, width).ravel()[first])
        kept = np.flatnonzero(rows[second] <= columns)
        second = second[kept]
        return first[second], columns[kept] * self.size + rows[second], row_weights[second] * weights[kept]

    def assemble(self, matrices: Sequence[np.ndarray]) -> np.ndarray:
        """Return the values of the sum of each family's element matrices."""
        return np.sum([gather @ array.ravel() for gather, array in zip(self._gathers, matrices, strict=False)], axis=0)

    def assemble_nodal(self, diagonal: np.ndarray) -> np.ndarray:
        """Return the values of a matrix that is diagonal in the nodal directions."""
        return self._gathers[-1] @ diagonal.ravel()

    def upper(self, values: np.ndarray) -> csc_array:
        return csc_array((values, self.rows, self.starts), shape=(self.size, self.size))

    def symmetric(self, values: np.ndarray) -> csr_array:
        """Return the whole matrix, without its zeros."""
        slots = self._whole
        matrix = csr_array((values[slots.data], slots.indices.copy(), slots.indptr.copy()), shape=slots.shape)
        matrix.eliminate_zeros()
        return matrix

    @cached_property
    def _whole(self) -> csr_array:
        """Both triangles, each entry holding the place of its value."""
        places = np.arange(1, len(self.rows) + 1)
        strict = places.copy()
        strict[self.diagonal] = 0
        whole = csr_array(self.upper(strict).T + self.upper(places))
        whole.data -= 1
        return whole
