"""Whether a stored outcome still holds: a hash of everything on which it depends."""

import hashlib
import inspect
import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from types import CodeType

import numpy as np

from retrofit.optimize.measures import Function
from retrofit.optimize.settings import SearchSettings
from retrofit.source_hash import source_hash
from retrofit.study import Study
from retrofit.study.study import as_tables

# These steer the search but change no design's outcome, so stored outcomes outlive a change to them.
_STEERING = ("algorithm", "seed", "evaluations", "minutes", "population", "islands", "finalists")


def fingerprint(study: Study, settings: SearchSettings, functions: Sequence[Function] = ()) -> str:
    """Return a hash of the program, the study, the choices and the goals."""
    scenarios = (study.scenario(settings.start_from),) if settings.start_from else ()
    spec = study.spec.model_copy(update={"optimize": None, "title": None, "description": None})
    core = replace(study, spec=spec, scenarios=study.scenarios if settings.sizing is not None else scenarios)
    problem = {key: as_tables(value) for key, value in settings.given().items() if key not in _STEERING}
    with np.printoptions(threshold=sys.maxsize, floatmode="unique"):
        parts = [source_hash(), core.fingerprint, problem, [_identity(function) for function in functions]]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _identity(function: Function) -> str:
    """Return a function's code with the plain values that it refers to. What it calls is not followed."""
    if not inspect.isfunction(function):
        return repr(function)
    codes = list(_with_inner(function.__code__))
    steps = [(code.co_code, code.co_names, [c for c in code.co_consts if not inspect.iscode(c)]) for code in codes]
    used = {name: function.__globals__.get(name) for code in codes for name in code.co_names}
    used |= inspect.getclosurevars(function).nonlocals
    values = [(name, value) for name, value in used.items() if not (callable(value) or inspect.ismodule(value))]
    return repr((function.__name__, steps, values, function.__defaults__, function.__kwdefaults__))


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    """Yield the code, and that of the comprehensions and functions within it."""
    yield code
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _with_inner(inner)
