"""Refuse impossible parts by the name of the dimension at fault."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from retrofit.errors import InputError, refuse


def require(holds: bool, name: str, cause: str, remedy: str = "") -> None:
    """Raise an `InputError` about `name` unless the condition holds."""
    if not holds:
        raise refuse(name, cause, remedy)


def require_positive(**sizes: float) -> None:
    """Refuse the first size that is not a finite number above zero."""
    for name, size in sizes.items():
        require(0 < size < math.inf, name, "must be a number above zero.")


def require_not_negative(**sizes: float) -> None:
    """Refuse the first size that is not a finite number of zero or more."""
    for name, size in sizes.items():
        require(0 <= size < math.inf, name, "must be a number of zero or more.")


def mm(length: float) -> str:
    """Return a length in metres as text in millimetres."""
    return f"{length * 1e3:.4g} mm"


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the name in whatever the block refuses."""
    try:
        yield
    except InputError as error:
        raise InputError(*(replace(problem, where=place + problem.where) for problem in error.problems)) from None
