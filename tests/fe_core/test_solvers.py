import itertools
from importlib import metadata

import numpy as np
import pytest
from core_models import BOX, cantilever, nodes, shake, wave

import fe_core as fe
from fe_core.solvers import factorisation, ldl
from fe_core.solvers.many_loads import definite_factor

needs_cholmod = pytest.mark.skipif(factorisation.cholmod() is None, reason="scikit-sparse is not installed")
SOLVERS = ["qdldl", "superlu", pytest.param("cholmod", marks=needs_cholmod)]


def block(size):
    model = fe.Model()
    for point in itertools.product(range(size), repeat=3):
        model.nodes |= nodes(1e4, **{str(point): 4 * np.array(point)})
        for axis in np.flatnonzero(point):
            before = tuple((np.array(point) - np.eye(3, dtype=int)[axis]).tolist())
            model.members[f"{point}{axis}"] = fe.Beam(str(before), str(point), BOX)
        if not point[2]:
            model.supports[str(point)] = fe.Support()
    return model


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("shift", [0.0, 3e3])
def test_each_back_end_solves_definite_and_indefinite_matrices(solver, shift):
    structure = fe.Structure(block(3), solver=solver)
    values = structure.initial_stiffness - shift * structure.mesh.mass_values
    matrix, load = structure.mesh.pattern.symmetric(values).toarray(), np.sin(np.arange(len(structure.unknowns)))
    expected = np.linalg.solve(matrix, load)
    assert structure.factoriser.factorise(values).solve(load) == pytest.approx(expected, abs=1e-9 * abs(expected).max())
    assert structure.factoriser.negative_pivots(values) == (np.linalg.eigvalsh(matrix) < 0).sum()


@pytest.mark.parametrize("shift", [0.0, 3e3])
def test_superlu_stands_in_where_qdldl_is_not_installed(monkeypatch, shift):
    monkeypatch.setattr(ldl, "qdldl", None)
    test_each_back_end_solves_definite_and_indefinite_matrices("auto", shift)
    structure = fe.Structure(block(3))
    assert structure.solver_name == "superlu"
    matrix = structure.mesh.pattern.symmetric(structure.initial_stiffness - shift * structure.mesh.mass_values)
    load, factor = np.ones(matrix.shape[0]), definite_factor(matrix)
    assert factor is None if shift else matrix @ factor.solve(load) == pytest.approx(load)
    with pytest.raises(fe.ModelError, match="qdldl is not installed"):
        fe.Structure(block(2), solver="qdldl")


def test_a_matrix_that_needs_pivoting_falls_back_to_superlu():
    structure = fe.Structure(cantilever())
    values = structure.initial_stiffness.copy()
    values[structure.mesh.pattern.diagonal[[1, 2, 4, 5]]] *= 1e-19
    matrix = structure.mesh.pattern.symmetric(values).toarray()
    assert matrix @ structure.factoriser.factorise(values).solve(np.ones(6)) == pytest.approx(np.ones(6))


@pytest.mark.parametrize("solver", SOLVERS[1:])
def test_a_history_is_the_same_with_every_back_end(solver):
    found, expected = (shake(fe.Structure(block(3), solver=name), wave(3, 1)) for name in (solver, "qdldl"))
    assert found.displacement == pytest.approx(expected.displacement, abs=1e-10)


@needs_cholmod
def test_cholmod_is_chosen_for_a_dense_factor_and_not_for_a_long_chain():
    assert fe.Structure(block(8)).solver_name == "cholmod"
    assert fe.Structure(cantilever(tip=(40, 0, 0), divisions=400)).solver_name == "qdldl"


def test_an_unsupported_scikit_sparse_is_reported_and_left_alone(monkeypatch):
    monkeypatch.setattr(metadata, "version", lambda name: "0.5.0")
    with pytest.warns(UserWarning, match="qdldl is used"):
        assert factorisation.cholmod.__wrapped__() is None
