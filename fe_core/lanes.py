"""Short runs of numbers that a kernel holds in vector registers.

The compiler vectorises long plain loops by itself, but not sums that must stay in registers from one short row to the
next. Lanes add, subtract and multiply with each other and with scalars. Any processor can run them.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

Lanes = Any
_FLAGS = ("contract", "reassoc", "nsz")
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"lanes({dtype}, {count})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.count))


def _pointer(context: Any, builder: Any, kinds: tuple, values: tuple, lanes: _LanesType) -> Any:
    """Return the address of an array's entry, from the array and the tuple of its indices."""
    array = context.make_array(kinds[0])(context, builder, values[0])
    given = zip(cgutils.unpack_tuple(builder, values[1]), kinds[1], strict=True)
    indices = [context.cast(builder, index, kind, types.intp) for index, kind in given]
    entry = cgutils.get_item_pointer(context, builder, kinds[0], array, indices)
    return builder.bitcast(entry, context.get_value_type(lanes).as_pointer())


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: _LanesType) -> Any:
    """Return lanes as they are, and a scalar in every lane."""
    if kind == lanes:
        return value
    blank = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    first = builder.insert_element(blank, context.cast(builder, value, kind, lanes.dtype), _INDEX(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_INDEX, lanes.count), None))


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _load(typing: Any, array: Any, index: Any, count: Any) -> Any:
    """Return a constant `count` of a C-contiguous array's entries, from a tuple of indices on. No bound is checked."""
    lanes = _LanesType(array.dtype, count.literal_value)

    def build(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
        return builder.load(_pointer(context, builder, signature.args, values, lanes), align=1)

    return (lanes(array, index, count), build) if array.layout == "C" else None


def _store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Write lanes where `load` would read them."""

    def build(context: Any, builder: Any, signature: Any, values: tuple) -> None:
        builder.store(values[2], _pointer(context, builder, signature.args, values, lanes), align=1)

    return (types.void(array, index, lanes), build) if array.layout == "C" and array.dtype == lanes.dtype else None


def _any_positive(typing: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
        is_positive, bits = builder.fcmp_ordered(">", values[0], values[0].type(None)), ir.IntType(lanes.count)
        return builder.icmp_unsigned("!=", builder.bitcast(is_positive, bits), bits(0))

    return types.boolean(lanes), build


def _lane_by_lane(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def apply(typing: Any, a: Any, b: Any) -> Any:
        lanes = a if isinstance(a, _LanesType) else b

        def build(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
            operands = zip(values, signature.args, strict=True)
            return combine(builder, *(_spread(context, builder, value, kind, lanes) for value, kind in operands))

        return lanes(a, b), build

    return intrinsic(apply)


def _across_lanes(combine: Callable[[Any, Any, Any], Any]) -> Any:
    """The count must be a power of two."""

    def apply(typing: Any, lanes: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
            (vector,) = values
            while half := vector.type.count // 2:
                masks = (ir.VectorType(_INDEX, half)(list(range(first, first + half))) for first in (0, half))
                vector = combine(builder, *(builder.shuffle_vector(vector, vector, mask) for mask in masks))
            return builder.extract_element(vector, _INDEX(0))

        return lanes.dtype(lanes), build

    return intrinsic(apply)


def _define(operation: Callable, instruction: str) -> None:
    apply = _lane_by_lane(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FLAGS))

    @overload(operation, jit_options={"forceinline": True})
    def on_lanes(a, b):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        return (lambda a, b: apply(a, b)) if isinstance(a, _LanesType) or isinstance(b, _LanesType) else None


for _operation, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _define(_operation, _instruction)

load: Any = intrinsic(prefer_literal=True)(_load)
store: Any = intrinsic(_store)
any_positive: Any = intrinsic(_any_positive)
larger = _lane_by_lane(_larger)
largest = _across_lanes(_larger)
