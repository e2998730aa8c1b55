"""Join the variables of many analyses into arrays with leading dimensions."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fe_core.model import DOFS
from fe_core.samples import ENERGIES, MOMENTS
from retrofit.variables import Variable, Variables

FIXED_LABELS: dict[str, Sequence[Any]] = {
    "dof": DOFS,
    "axis": ("x", "y", "z"),
    "direction": ("x", "y"),
    "end": ("i", "j"),
    "extreme": ("min", "max"),
    "moment": MOMENTS,
    "energy": ENERGIES,
}
Group = tuple[tuple[str, ...], Mapping[Any, Variables]]
"""Leading dimensions, and the variables at each position along them."""


class Layout:
    """The labels and the length of every dimension, over all analyses."""

    def __init__(self, labels: Mapping[str, Sequence[Any]], groups: Sequence[Group]) -> None:
        self.labels = {dim: list(values) for dim, values in labels.items()}
        self.sizes: dict[str, int] = {}
        everything = [variables for _, members in groups for variables in members.values()]
        for variables in everything:
            for dim, values in variables.labels.items():
                known = self.labels.setdefault(dim, list(values))
                if known != list(values):
                    self.labels[dim] = list(dict.fromkeys([*known, *values]))
            for variable in variables.arrays.values():
                for dim, size in zip(variable.dims, variable.values.shape, strict=True):
                    self.sizes[dim] = max(self.sizes.get(dim, 0), size)
        self.labels = {dim: list(values) for dim, values in FIXED_LABELS.items() if dim in self.sizes} | self.labels
        self.sizes |= {dim: len(values) for dim, values in self.labels.items()}

    def stack(self, group: Group) -> dict[str, Variable]:
        leading, members = group
        parts: dict[str, list[tuple[tuple[int, ...], Variable, dict[str, Any]]]] = {}
        for position, variables in members.items():
            places = self._places(variables)
            for name, variable in variables.arrays.items():
                parts.setdefault(name, []).append((position, variable, places))
        return {name: self._join(leading, found) for name, found in parts.items()}

    def _places(self, variables: Variables) -> dict[str, Any]:
        """Return where an analysis' labels stand, for the dimensions along which they do not come first."""
        places = {}
        for dim, values in variables.labels.items():
            if self.labels[dim][: len(values)] != list(values):
                index = {label: k for k, label in enumerate(self.labels[dim])}
                places[dim] = np.array([index[label] for label in values], np.intp)
        return places

    def _join(
        self, leading: tuple[str, ...], parts: list[tuple[tuple[int, ...], Variable, dict[str, Any]]]
    ) -> Variable:
        first = parts[0][1]
        dims = leading + first.dims
        shape = tuple(self.sizes[dim] for dim in dims)
        text = first.values.dtype.kind in "OU"
        whole = not any(places.keys() & set(first.dims) for *_, places in parts)
        whole = whole and sum(variable.values.size for _, variable, _ in parts) == math.prod(shape)
        if whole and len(parts) == 1:
            return first._replace(
                dims=dims, values=first.values.astype(object if text else first.values.dtype, copy=False).reshape(shape)
            )
        if text:
            values = np.full(shape, "", object)
        elif whole:
            values = np.empty(shape, np.result_type(*(variable.values for _, variable, _ in parts)))
        else:
            values = np.full(shape, np.nan, np.float32 if first.values.dtype == np.float32 else float)
        for position, variable, places in parts:
            extents = zip(variable.dims, variable.values.shape, strict=True)
            target: tuple[Any, ...] = tuple(places.get(dim, slice(size)) for dim, size in extents)
            if places.keys() & set(variable.dims):
                target = np.ix_(*(np.arange(at.stop) if isinstance(at, slice) else at for at in target))
            values[position + target] = variable.values if variable.dims else variable.values.item()
        return first._replace(dims=dims, values=values)
