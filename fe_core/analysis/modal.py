"""Natural modes.

With M = G G', the problem is solved as G' K^-1 G y = y / omega^2, so unknowns without mass never enter it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, qr
from scipy.sparse import csc_array
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from fe_core.errors import ConvergenceError
from fe_core.solvers.factorisation import SingularMatrixError
from fe_core.solvers.triangular import Factor
from fe_core.structure import Structure

REPEATED = 1e-7  # The relative difference within which two roots are one.
NO_MASS = 1e-13  # Of the largest 1 / omega^2.


@dataclass(frozen=True)
class Modes:
    """Modes of unit modal mass, from the longest period down."""

    periods: np.ndarray
    shapes: np.ndarray
    """(mode, named node, 6)"""
    participation: np.ndarray
    """(mode, 3). Its square is the effective mass."""
    mass_ratio: np.ndarray
    """(mode, 3): the effective mass over all the mass that can move in that direction."""
    vectors: np.ndarray
    """(unknown, mode)"""


def _largest_roots(factor: Factor, root_mass: csc_array, count: int) -> tuple[np.ndarray, np.ndarray]:
    size, transposed = root_mass.shape[1], root_mass.T
    if size <= max(3 * count, 40):
        values, vectors = eigh(transposed @ factor.solve(root_mass.toarray()))
    else:
        operator = LinearOperator((size, size), lambda y: transposed @ factor.solve(root_mass @ y), dtype=float)
        try:
            values, vectors = eigsh(operator, count, v0=np.random.default_rng(0).standard_normal(size), tol=1e-10)
        except ArpackError as error:
            raise ConvergenceError(f"the modes did not converge: {error}") from error
    order = np.argsort(-values)
    order = order[values[order] > NO_MASS * values.max()]
    return values[order], vectors[:, order]


def _lowest_modes(structure: Structure, stiffness: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return omega^2 and the vectors. A count of the negative pivots of K - omega^2 M shows that none was missed."""
    mesh, factoriser = structure.mesh, structure.factoriser
    moving = np.flatnonzero(mesh.movable_mass)
    if not moving.size or count < 1:
        return np.zeros(0), np.zeros((len(mesh.dofs), 0))
    rows = mesh.expansion[moving]
    rows.data *= np.repeat(np.sqrt(mesh.masses.ravel()[moving]), np.diff(rows.indptr))
    root_mass = rows.T
    factor, asked = factoriser.factorise(stiffness), count + 2
    while True:
        values, vectors = _largest_roots(factor, root_mass, asked)
        kept = int((values >= values[:count][-1] * (1 - REPEATED)).sum())
        if len(moving) <= max(3 * asked, 40):
            break
        if kept < len(values):
            between = 2 / (values[kept - 1] + values[kept])
            if factoriser.negative_pivots(stiffness - between * mesh.mass_values) <= kept:
                break
        elif len(values) < asked:
            break
        asked *= 2
    return 1 / values[:kept], factor.solve(root_mass @ vectors[:, :kept]) / values[:kept]


def _align(squares: np.ndarray, vectors: np.ndarray, ground_load: np.ndarray) -> None:
    """Turn each set of repeated modes towards the global axes, and make each mode's largest participation positive."""
    for group in np.split(np.arange(len(squares)), np.flatnonzero(np.diff(squares) > REPEATED * squares[1:]) + 1):
        if len(group) > 1:
            participation = vectors[:, group].T @ ground_load
            strong = np.linalg.norm(participation, axis=0) > 1e-6 * abs(participation).max()
            if strong.any():
                vectors[:, group] = vectors[:, group] @ qr(participation[:, strong])[0]
    participation = vectors.T @ ground_load
    vectors *= np.where(participation[np.arange(len(squares)), abs(participation).argmax(axis=1)] < 0, -1, 1)


def modal_analysis(structure: Structure, count: int = 6) -> Modes:
    """Return the lowest modes at the present tangent stiffness.

    There are fewer than `count` where no more exist, and more where that keeps a repeated root's modes together.
    """
    mesh = structure.mesh
    is_unstressed = not (structure.unknowns.any() or structure.loading.nodal.any())
    stiffness = structure.initial_stiffness if is_unstressed else structure.tangent()
    try:
        if not is_unstressed and structure.factoriser.negative_pivots(stiffness):
            raise SingularMatrixError
        squares, vectors = _lowest_modes(structure, stiffness, count)
    except SingularMatrixError:
        raise ConvergenceError("the structure is unstable under its loads, so it has no modes") from None
    _align(squares, vectors, mesh.ground_load)
    participation = vectors.T @ mesh.ground_load
    movable = mesh.movable_mass[:, :3].sum(axis=0)
    shapes = (mesh.expansion @ vectors).T.reshape(len(squares), len(mesh.positions), 6)[:, : len(structure.node_names)]
    ratio = np.divide(participation**2, movable, out=np.zeros_like(participation), where=movable > 0)
    return Modes(2 * np.pi / np.sqrt(squares), shapes, participation, ratio, vectors)


def modal_damping(structure: Structure, ratio: float, count: int) -> np.ndarray:
    """Return (unknown, mode): times its transpose, it damps each of the lowest modes by the ratio, and no other."""
    modes, mesh = modal_analysis(structure, count), structure.mesh
    return mesh.pattern.symmetric(mesh.mass_values) @ modes.vectors * np.sqrt(4 * np.pi * ratio / modes.periods)
