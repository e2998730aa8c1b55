"""Equilibrium of the links alone, once the linear frame is condensed to its flexibility at them.

The frame already holds a `reference` stiffness for each link. The unknown is the change, over the step, of each link's
force less that of its reference spring.
"""

from typing import NamedTuple

import numpy as np

from fe_core.compiling import inlined, lean_kernel
from fe_core.materials.link_laws import commit_law, elastic_range, respond
from fe_core.samples import Floats

TOLERANCE = 1e-9
MOST_ITERATIONS = 100
MOST_SEARCHES = 30


class Links(NamedTuple):
    """Deformations and forces are changes from the base state, except where named `base`."""

    laws: np.ndarray
    reference: Floats
    base_deformation: Floats
    base_force: Floats
    flexibility: Floats
    deformation: Floats
    excess: Floats
    """The committed force less that of the reference spring."""
    change: Floats
    residual: Floats
    step: Floats
    shortening: Floats
    """The flexibility times `step`."""
    softening: Floats
    """The tangent less the reference, as last factorised. It is zero outside `active`."""
    cumulative: Floats
    """A copy of the laws' own, which every step stores faster from a plain array."""
    least_elastic: Floats
    most_elastic: Floats
    """Between these two deformations a link's excess force stays as it is."""
    active: np.ndarray
    jacobian: Floats
    pivots: np.ndarray
    scratch: Floats

    @classmethod
    def at_rest(cls, laws: np.ndarray, reference: Floats, base: tuple[Floats, Floats], flexibility: Floats) -> "Links":
        count = len(laws)
        vectors = [*np.zeros((7, count)), laws["cumulative"].copy(), np.full(count, np.inf), np.full(count, -np.inf)]
        active, pivots = np.zeros((2, count), np.int64)
        work = (active, np.zeros((count, count)), pivots, np.zeros(count))
        return cls(laws.copy(), reference, *base, flexibility, *vectors, *work)  # type: ignore[call-arg]


@inlined
def stay_elastic(links: Links) -> bool:
    """Return whether every link is inside its elastic range, as in most steps. Then none needs balancing."""
    inside = 0
    for k in range(links.deformation.size):
        inside += (links.least_elastic[k] < links.deformation[k]) & (links.deformation[k] < links.most_elastic[k])
    return inside == links.deformation.size


@lean_kernel
def commit_links(links: Links) -> None:
    """Keep the state that `balance_links` found."""
    for k in range(links.laws.size):
        law = links.laws[k]
        commit_law(law)
        least, most = elastic_range(law)
        links.least_elastic[k] = least - links.base_deformation[k]
        links.most_elastic[k] = most - links.base_deformation[k]
        links.excess[k] += links.change[k]
        links.cumulative[k] = law.cumulative


@lean_kernel
def _is_balanced(links: Links, dt: float) -> bool:
    largest = imbalance = 0.0
    for k in range(links.laws.size):
        law, spring = links.laws[k], links.reference[k] * links.deformation[k]
        respond(law, links.base_deformation[k] + links.deformation[k], dt)
        links.residual[k] = law.force - links.base_force[k] - spring - links.excess[k] - links.change[k]
        largest = max(largest, abs(law.force) + abs(spring) + abs(links.base_force[k]))
        imbalance += abs(links.residual[k])
    return imbalance <= TOLERANCE * largest


@lean_kernel
def _factorise(links: Links) -> int:
    """Factorise the Jacobian of the links that are off their reference slope, if a slope changed; count them."""
    count, changed = 0, False
    for k in range(links.laws.size):
        softening = links.laws[k].tangent - links.reference[k]
        if abs(softening) < 1e-12 * links.reference[k]:
            softening = 0.0
        changed |= softening != links.softening[k]
        links.softening[k] = softening
        if softening != 0.0:
            links.active[count] = k
            count += 1
    if not changed:
        return count
    matrix = links.jacobian
    for row in range(count):
        k = links.active[row]
        for column in range(count):
            matrix[row, column] = links.softening[k] * links.flexibility[k, links.active[column]]
        matrix[row, row] += 1.0
    for column in range(count):
        pivot = column
        for row in range(column + 1, count):
            if abs(matrix[row, column]) > abs(matrix[pivot, column]):
                pivot = row
        links.pivots[column] = pivot
        for k in range(count):
            matrix[column, k], matrix[pivot, k] = matrix[pivot, k], matrix[column, k]
        for row in range(column + 1, count):
            factor = matrix[row, column] = matrix[row, column] / matrix[column, column]
            for k in range(column + 1, count):
                matrix[row, k] -= factor * matrix[column, k]
    return count


@lean_kernel
def _add_step(links: Links, k: int, force: float) -> None:
    links.step[k] = force
    if force != 0.0:
        for other in range(links.laws.size):
            links.shortening[other] += links.flexibility[k, other] * force


@lean_kernel
def _find_newton_step(links: Links) -> None:
    count = _factorise(links)
    matrix, solution = links.jacobian, links.scratch
    links.shortening[:] = 0.0
    for k in range(links.laws.size):
        negligible = abs(links.residual[k]) <= 1e-3 * TOLERANCE * abs(links.laws[k].force)
        _add_step(links, k, 0.0 if negligible or links.softening[k] != 0.0 else links.residual[k])
    for row in range(count):
        k = links.active[row]
        solution[row] = links.residual[k] - links.softening[k] * links.shortening[k]
    for row in range(count):
        pivot = links.pivots[row]
        solution[row], solution[pivot] = solution[pivot], solution[row]
        for column in range(row):
            solution[row] -= matrix[row, column] * solution[column]
    for row in range(count - 1, -1, -1):
        for column in range(row + 1, count):
            solution[row] -= matrix[row, column] * solution[column]
        solution[row] /= matrix[row, row]
        _add_step(links, links.active[row], solution[row])


@lean_kernel
def _move(links: Links, fraction: float) -> None:
    for k in range(links.laws.size):
        links.change[k] += fraction * links.step[k]
        links.deformation[k] -= fraction * links.shortening[k]


@lean_kernel
def _descent(links: Links) -> float:
    """Return how fast the step lowers the potential. The potential is convex, so this falls along the step."""
    total = 0.0
    for k in range(links.laws.size):
        total += links.shortening[k] * links.residual[k]
    return total


@lean_kernel
def balance_links(links: Links, dt: float) -> bool:
    """Find `change`, starting from the `deformation` that there would be without it. Return whether that converged."""
    links.change[:] = 0.0
    if _is_balanced(links, dt):
        return True
    for _ in range(MOST_ITERATIONS):
        _find_newton_step(links)
        start, low, high, fraction = _descent(links), 0.0, 1.0, 1.0
        _move(links, 1.0)
        for _ in range(MOST_SEARCHES):
            if _is_balanced(links, dt):
                return True
            descent = _descent(links)
            if not start > 0.0 or abs(descent) < 0.3 * start or (descent > 0.0 and fraction == 1.0):
                break
            low, high = (fraction, high) if descent > 0.0 else (low, fraction)
            _move(links, 0.5 * (low + high) - fraction)
            fraction = 0.5 * (low + high)
        else:
            _is_balanced(links, dt)
    return False
