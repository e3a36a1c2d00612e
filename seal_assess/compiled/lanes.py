"""A number type for kernels that holds eight values, so that one pass runs a model at eight points.

Each operation on it is a vector instruction. A kernel therefore reads as the scalar equations do, while the loop
over perturbations is innermost and does not depend on the compiler choosing to vectorise it.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8

# For annotations: the type exists in compiled code only.
Lanes: TypeAlias = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)


class LanesType(types.Type):  # type: ignore[misc]
    bitwidth = 64 * WIDTH

    def __init__(self) -> None:
        super().__init__(name="Lanes")


LANES = LanesType()


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments as vectors: a plain number is repeated in every lane."""
    vectors = []
    for kind, value in zip(signature.args, arguments, strict=True):
        if kind != LANES:
            number = context.cast(builder, value, kind, types.float64)
            first = builder.insert_element(ir.Constant(_DOUBLES, ir.Undefined), number, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))
        vectors.append(value)
    return vectors


def _define_operator(operation: Callable[..., Any], instruction: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        allowed = all(isinstance(kind, LanesType | types.Float | types.Integer) for kind in (left, right))
        return LANES if allowed and LANES in (left, right) else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*_vectors(context, builder, signature, arguments), flags=("contract",))

    type_callable(operation)(lambda context: result_type)
    for pair in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(operation, *pair)(generate)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_operator(getattr(operator, _name), _instruction)
    _define_operator(getattr(operator, "i" + _name), _instruction)

type_callable(operator.neg)(lambda context: lambda value: LANES if value == LANES else None)
lower_builtin(operator.neg, LanesType)(lambda context, builder, signature, arguments: builder.fneg(arguments[0]))


def _instructions(build: Callable[..., Any], *kinds: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return build(builder, *_vectors(context, builder, signature, arguments))

    return LANES(*kinds), generate


def _bits(value: int) -> Any:
    return ir.Constant(_BITS, [value] * WIDTH)


def _broadcast(context: Any, number: Any) -> Any:
    """One number in every lane."""
    return _instructions(lambda builder, vector: vector, number)


def _select_less(context: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane: `then` where left < right, else `otherwise`."""

    def build(builder: Any, *vectors: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *vectors[:2]), *vectors[2:])

    return _instructions(build, left, right, then, otherwise)


def _low_bits_as_exponent(context: Any, value: Any) -> Any:
    """The power of two whose biased exponent stands in the lowest bits of the value."""

    def build(builder: Any, vector: Any) -> Any:
        return builder.bitcast(builder.shl(builder.bitcast(vector, _BITS), _bits(52)), _DOUBLES)

    return _instructions(build, value)


def _biased_exponent(context: Any, value: Any) -> Any:
    """floor(log2(value)) + 1023, for a positive value."""

    def build(builder: Any, vector: Any) -> Any:
        # Through 32 bits, since most processors convert 64-bit integers only one at a time.
        exponents = builder.lshr(builder.bitcast(vector, _BITS), _bits(52))
        return builder.sitofp(builder.trunc(exponents, ir.VectorType(ir.IntType(32), WIDTH)), _DOUBLES)

    return _instructions(build, value)


broadcast: Callable[[float], Lanes] = intrinsic(_broadcast)
select_less: Callable[[Lanes, Lanes, Lanes, Lanes], Lanes] = intrinsic(_select_less)
low_bits_as_exponent: Callable[[Lanes], Lanes] = intrinsic(_low_bits_as_exponent)
biased_exponent: Callable[[Lanes], Lanes] = intrinsic(_biased_exponent)
