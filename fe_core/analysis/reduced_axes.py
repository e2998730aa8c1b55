"""Axes for many responses to one trajectory: uncorrelated, of unit variance, and the most telling first."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.linalg.lapack import dpstrf

from fe_core.samples import Singles

AXES_AT_ONCE = 8  # The search for peaks is written out for two fours.
MANY_INSTANTS = 3000  # Of so many, every fourth suffices to choose the axes.


class Axes(NamedTuple):
    to_state: Singles
    """(column of the state, axis)"""
    from_state: Singles
    """(axis, column of the state)"""


def white_axes(state: Singles) -> Axes:
    """Return uncorrelated axes of unit variance that span the state's rows."""
    some = state[:: 4 if len(state) > MANY_INSTANTS else 1].astype(float)
    squares = some.T @ some / len(some)
    scale = np.sqrt(np.where(squares.diagonal() > 0, squares.diagonal(), 1.0))
    triangle, order, count, _ = dpstrf(squares / np.outer(scale, scale), tol=1e-12)
    triangle, order = np.triu(triangle[:count]), order - 1
    from_state = np.zeros((count, len(scale)), np.float32)
    from_state[:, order[:count]] = solve_triangular(triangle[:, :count], np.eye(count)).T / scale[order[:count]]
    return Axes((scale[:, None] * triangle.T[np.argsort(order)]).astype(np.float32), from_state)


def principal_turn(weights: Singles) -> Singles:
    """Return the rotation that puts first the axes that weigh most, padded with zeros to whole groups."""
    count = weights.shape[1]
    turn = np.zeros((count, count + -count % AXES_AT_ONCE), np.float32)
    turn[:, :count] = np.linalg.eigh(weights.T @ weights)[1][:, ::-1]
    return turn


def norms_beyond(rows: Singles) -> Singles:
    """Return, for each group of rows, the norm of each column over the later groups."""
    groups = rows.reshape(-1, AXES_AT_ONCE, rows.shape[1])
    squares = np.zeros((len(groups), rows.shape[1]), np.float32)
    np.einsum("gij,gij->gj", groups[1:], groups[1:], out=squares[:-1])
    for group in range(len(groups) - 3, -1, -1):
        squares[group] += squares[group + 1]
    return np.sqrt(squares)
