"""Arithmetic on eight numbers at once, for `@compiled` functions.

A gradient, a line search and a Hessian each need the likelihood at many points. The recursions are
short and each step waits for the last, so one point leaves the processor mostly idle, and eight cost
little more. numba will not vectorise such loops by itself; this file gives it a type that is a vector
already. Each lane gets exactly the IEEE result that a lone number would, on any processor.

    Lanes  + − × ÷ with Lanes or numbers, `math.exp`, `math.log`, `if_below`; true if any lane is not 0
    Rows   `rows[row, column]` is Lanes and `rows[row, column, lane]` a number; indices are not checked
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from kahouadji_cli.series import Floats

LANES = 8
Lanes = Any
Rows = Any

_DOUBLE, _WORD = ir.DoubleType(), ir.IntType(64)
_VECTOR = ir.VectorType(_DOUBLE, LANES)
_BYTES = 8 * LANES


class _LanesType(types.Type):  # type: ignore[misc]
    pass


class _RowsType(types.Type):  # type: ignore[misc]
    pass


_LANES, _ROWS = _LanesType("Lanes"), _RowsType("Rows")
for _kind, _stored in (_LanesType, _VECTOR), (_RowsType, ir.LiteralStructType([_DOUBLE.as_pointer(), _WORD])):
    extending.register_model(_kind)(
        lambda manager, kind, stored=_stored: extending.models.PrimitiveModel(manager, kind, stored)
    )


def rows_of(buffer: Floats, width: int) -> Rows:
    """View a buffer, which must have `LANES` numbers to spare for alignment and outlive the view."""
    raise TypeError("for compiled code only")


def spread(number: float) -> Lanes:
    """Lanes that all hold this number."""
    raise TypeError("for compiled code only")


def if_below(value: Lanes, limit: Lanes, below: Lanes, otherwise: Lanes) -> Lanes:
    """Lane by lane, `below if value < limit else otherwise`. Any of them may be a number."""
    raise TypeError("for compiled code only")


def _vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, _WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _define(function: Any, result: Any, emit: Callable[..., Any], *signatures: tuple[Any, ...]) -> None:
    """Teach numba a function of Lanes. `emit` takes the builder and every argument as a vector."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        return emit(builder, *(_vector(context, builder, *pair) for pair in pairs))

    def result_of(*kinds: Any) -> Any:
        fits = (len(kinds) == len(wanted) and all(map(isinstance, kinds, wanted)) for wanted in signatures)
        return result if any(fits) else None

    # numba matches the arguments against the typer's own parameters, so there is one for each count.
    typers = {
        1: lambda a: result_of(a),
        2: lambda a, b: result_of(a, b),
        4: lambda a, b, c, d: result_of(a, b, c, d),
    }
    extending.type_callable(function)(lambda context: typers[len(signatures[0])])
    for signature in signatures:
        extending.lower_builtin(function, *signature)(lower)


def _intrinsic(name: str) -> Callable[[Any, Any], Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64"), [value]
        )

    return emit


def _any_lane(builder: Any, value: Any) -> Any:
    mask = builder.bitcast(builder.fcmp_unordered("!=", value, _VECTOR(None)), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", mask, mask.type(0))


def _select(builder: Any, value: Any, limit: Any, below: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", value, limit), below, otherwise)


_MIXED = (_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _operator in _name, f"i{_name}":
        _define(getattr(operator, _operator), _LANES, getattr(ir.IRBuilder, _instruction), *_MIXED)
_define(operator.neg, _LANES, ir.IRBuilder.fneg, (_LanesType,))
_define(math.exp, _LANES, _intrinsic("exp"), (_LanesType,))
_define(math.log, _LANES, _intrinsic("log"), (_LanesType,))
_define(bool, types.boolean, _any_lane, (_LanesType,))
_define(spread, _LANES, lambda builder, value: value, (types.Number,))
_define(if_below, _LANES, _select, (_LanesType, types.Type, types.Type, types.Type))


@extending.type_callable(rows_of)  # type: ignore[untyped-decorator]
def _type_rows_of(context: Any) -> Any:
    return lambda buffer, width: _ROWS


@extending.lower_builtin(rows_of, types.Array, types.int64)  # type: ignore[untyped-decorator]
def _rows_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    address = builder.and_(builder.add(builder.ptrtoint(data, _WORD), _WORD(_BYTES - 1)), _WORD(-_BYTES))
    return cgutils.make_anonymous_struct(builder, [builder.inttoptr(address, data.type), arguments[1]])


def _place(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A pointer to the vector or number that an index names."""
    start, width = cgutils.unpack_tuple(builder, arguments[0], 2)
    indices = zip(cgutils.unpack_tuple(builder, arguments[1]), signature.args[1], strict=True)
    row, column, *lane = (context.cast(builder, index, kind, types.int64) for index, kind in indices)
    first = builder.gep(start, [builder.mul(builder.add(builder.mul(row, width), column), _WORD(LANES))])
    return builder.gep(first, lane) if lane else builder.bitcast(first, _VECTOR.as_pointer())


@extending.type_callable(operator.getitem)  # type: ignore[untyped-decorator]
def _type_get(context: Any) -> Any:
    return lambda rows, index: None if rows != _ROWS else _LANES if len(index) == 2 else types.float64


@extending.lower_builtin(operator.getitem, _RowsType, types.BaseTuple)  # type: ignore[untyped-decorator]
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_place(context, builder, signature, arguments))


@extending.type_callable(operator.setitem)  # type: ignore[untyped-decorator]
def _type_set(context: Any) -> Any:
    return lambda rows, index, value: types.none if rows == _ROWS else None


@extending.lower_builtin(operator.setitem, _RowsType, types.BaseTuple, types.Any)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value, kind = arguments[2], signature.args[2]
    whole = len(signature.args[1]) == 2
    value = (
        _vector(context, builder, value, kind) if whole else context.cast(builder, value, kind, types.float64)
    )
    builder.store(value, _place(context, builder, signature, arguments))
    return context.get_dummy_value()
