"""The short cuts of the compiled loops, against plain NumPy."""

import numpy as np
import pytest
from scipy import sparse

from fe_core.solvers.many_loads import LOADS_AT_ONCE, definite_factor
from fe_core.solvers.sparse import SHORTEST_COPY, Rows, add_product


def definite_matrix(size):
    root = sparse.random_array((size, size), density=0.05, random_state=1)
    return sparse.csr_array(root @ root.T + sparse.eye_array(size))


@pytest.mark.parametrize("shape", [(), (0,), (1,), (LOADS_AT_ONCE,), (2 * LOADS_AT_ONCE + 3,)])
def test_any_number_of_loads_is_solved_side_by_side(shape):
    matrix, loads = definite_matrix(70), np.random.default_rng(2).normal(size=(70, *shape))
    assert definite_factor(matrix).solve(loads) == pytest.approx(np.linalg.solve(matrix.toarray(), loads), abs=1e-12)


@pytest.mark.parametrize("last", [-1.0, 0.0])
def test_a_matrix_that_is_not_positive_definite_has_no_factor(last):
    assert definite_factor(sparse.csr_array(np.diag([2.0, 1.0, last]))) is None


def test_a_product_is_the_same_with_stretches_of_the_identity_set_apart():
    long, short = sparse.eye_array(SHORTEST_COPY + 2), sparse.eye_array(SHORTEST_COPY - 1)
    blocks = [long, 3 * definite_matrix(9), short, sparse.csr_array((3, 2)), long, 2 * long]
    matrix = sparse.csr_array(sparse.block_diag(blocks))
    rows, vector, found = Rows.of(matrix), np.sin(np.arange(matrix.shape[1])), np.ones(matrix.shape[0])
    add_product(rows, vector, -0.5, found)
    assert len(rows.copies) == 2
    assert found == pytest.approx(1 - 0.5 * matrix @ vector)
