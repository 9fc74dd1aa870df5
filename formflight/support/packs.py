"""Several runs in one vector register.

In ``for lane in packs():``, ``array[row, lane]`` is a pack of runs, on which arithmetic,
comparisons, ``abs``, ``min``, ``max`` and the functions here act lane by lane. The compiler's own
vectoriser falls back on scalar code wherever it cannot prove that two rows do not overlap; a pack
cannot fall back. Called from Python, the same code takes one run at a time.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    overload,
    register_model,
    type_callable,
)

from formflight.support.compiled import LANES

_FEATURES = numba.config.CPU_FEATURES or binding.get_host_cpu_features().flatten()
_DOUBLES = 8 if "+avx512f" in _FEATURES else 4  # in a register
_INDEX = ir.IntType(32)


def packs() -> Iterable[int]:
    """The lanes of a tile, a register of doubles at a time."""
    return range(LANES)


def wide_packs() -> Iterable[int]:
    """Twice as many at a time, for single precision or to hide a long chain's latency."""
    return range(LANES)


def sqrt(value: Any) -> Any:
    return np.sqrt(value)


def where(condition: Any, if_true: Any, if_false: Any) -> Any:
    return if_true if condition else if_false


def convert(value: Any, kind: Any) -> Any:
    """As C would: an integer wraps."""
    return np.asarray(value).astype(kind)[()]


def reinterpret(value: Any, kind: Any) -> Any:
    """The same bits as another type of their size."""
    return np.asarray(value).view(kind)[()]


def lane_numbers(lane: Any) -> Any:
    return np.uint64(lane)


class _Pack(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"Pack({dtype}, {width})")


class _Lanes(types.Type):  # type: ignore[misc]
    """An index of ``width`` lanes. Its value is the first."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Lanes({width})")


class _Walk(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, width: int) -> None:
        super().__init__(f"Walk({width})", _Lanes(width))


def _model(kind: type, value_type: Callable[[Any, Any], Any]) -> None:
    register_model(kind)(lambda known, t: models.PrimitiveModel(known, t, value_type(known, t)))


_model(_Pack, lambda known, t: ir.VectorType(known.lookup(t.dtype).get_value_type(), t.width))
_model(_Lanes, lambda known, t: ir.IntType(64))
_model(_Walk, lambda known, t: ir.IntType(64).as_pointer())


def _define(function: Any, typer: Any, emit: Any, *signatures: tuple[Any, ...]) -> None:
    type_callable(function)(lambda context: typer)
    for signature in signatures:
        lower_builtin(function, *signature)(emit)


def _define_walk(function: Any, width: int) -> None:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once_value(builder, ir.IntType(64)(0))

    _define(function, lambda: _Walk(width), emit, ())


@lower_builtin("iternext", _Walk)  # type: ignore[untyped-decorator]
@iternext_impl(RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _next(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    first = builder.load(values[0])
    builder.store(builder.add(first, first.type(signature.args[0].yield_type.width)), values[0])
    result.set_valid(builder.icmp_signed("<", first, first.type(LANES)))
    result.yield_(first)


def _as_pack(context: Any, builder: Any, value: Any, given: Any, wanted: _Pack) -> Any:
    """A number in every lane, or a pack converted."""
    vector = context.get_value_type(wanted)
    if not isinstance(given, _Pack):
        value = context.cast(builder, value, given, wanted.dtype)
        first = builder.insert_element(vector(ir.Undefined), value, _INDEX(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, wanted.width)(None))
    old, new = given.dtype, wanted.dtype
    if isinstance(old, types.Float):
        resize = builder.fpext if new.bitwidth > old.bitwidth else builder.fptrunc
    elif isinstance(new, types.Float):
        resize = builder.sitofp if old.signed else builder.uitofp
    elif old != new and new.bitwidth < old.bitwidth:
        resize = builder.trunc
    else:
        resize = builder.sext if getattr(old, "signed", False) else builder.zext
    return resize(value, vector)  # which does nothing between equal types


def _common(*operands: Any) -> _Pack | None:
    """Single precision meets double as double. An integer takes the pack's type."""
    pack = next((each for each in operands if isinstance(each, _Pack)), None)
    if pack and any(getattr(each, "dtype", each) == types.float64 for each in operands):
        return _Pack(types.float64, pack.width)
    return pack


def _define_binary(functions: Iterable[Any], act: Any, gives_flags: bool = False) -> None:
    def typer(left: Any, right: Any) -> Any:
        common = _common(left, right)
        return _Pack(types.boolean, common.width) if common and gives_flags else common

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        common, pairs = _common(*signature.args), zip(values, signature.args, strict=True)
        assert common
        return act(builder, common.dtype, *(_as_pack(context, builder, *p, common) for p in pairs))

    for function in functions:
        _define(function, typer, emit, (_Pack, _Pack), (_Pack, types.Number), (types.Number, _Pack))


def _arithmetic(on_floats: str, on_signed: str, on_unsigned: str = "") -> Any:
    def act(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        if isinstance(dtype, types.Float):
            return getattr(builder, on_floats)(left, right, flags=["contract"])
        unsigned = on_unsigned and not dtype.signed
        return getattr(builder, on_unsigned if unsigned else on_signed)(left, right)

    return act


def _comparison(sign: str, chooses: bool = False) -> Any:
    def act(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        if chooses:  # the left one stays if either is NaN, as in Python
            return builder.select(builder.fcmp_ordered(sign, right, left), right, left)
        return (builder.fcmp_unordered if sign == "!=" else builder.fcmp_ordered)(sign, left, right)

    return act


def _define_unary(function: Any, name: str) -> None:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given, kind = signature.return_type, ir.FunctionType(values[0].type, [values[0].type])
        if name == "neg":
            return builder.fneg(values[0])
        packed = isinstance(given, _Pack)
        size = f"v{given.width}f{given.dtype.bitwidth}" if packed else f"f{given.bitwidth}"
        native = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{size}")
        return builder.call(native, values)

    kinds = (_Pack, types.Float) if function is sqrt else (_Pack,)
    _define(function, lambda x: x if isinstance(x, kinds) else None, emit, *zip(kinds))


def _type_where(condition: Any, if_true: Any, if_false: Any) -> Any:
    if isinstance(condition, _Pack):
        return _common(if_true, if_false) or _Pack(if_true, condition.width)
    return if_true


def _emit_where(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pairs, wanted = zip(values[1:], signature.args[1:], strict=True), signature.return_type
    if isinstance(wanted, _Pack):
        return builder.select(values[0], *(_as_pack(context, builder, *p, wanted) for p in pairs))
    return builder.select(values[0], *(context.cast(builder, *p, wanted) for p in pairs))


def _retyped(value: Any, kind: Any) -> Any:
    return _Pack(kind.dtype, value.width) if isinstance(value, _Pack) else kind.dtype


def _emit_convert(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    given, wanted = signature.args[0], signature.return_type
    if isinstance(given, _Pack):
        return _as_pack(context, builder, values[0], given, wanted)
    return context.cast(builder, values[0], given, wanted)


def _emit_reinterpret(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.bitcast(values[0], context.get_value_type(signature.return_type))


def _emit_lane_numbers(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first = _as_pack(context, builder, values[0], types.uint64, signature.return_type)
    return builder.add(first, first.type(list(range(first.type.count))))


def _pointer(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, _Pack]:
    kind, width = signature.args[0], signature.args[2].width
    array, pack = context.make_array(kind)(context, builder, values[0]), _Pack(kind.dtype, width)
    row = context.cast(builder, values[1], signature.args[1], types.int64)
    first = builder.gep(array.data, [builder.add(builder.mul(row, row.type(LANES)), values[2])])
    return builder.bitcast(first, context.get_value_type(pack).as_pointer()), pack


@intrinsic  # type: ignore[untyped-decorator]
def _read(typing_context: Any, array: Any, row: Any, lane: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, values)[0], align=4)

    return _Pack(array.dtype, lane.width)(array, row, lane), emit


class _WholeStore(ir.instructions.StoreInstr):  # type: ignore[misc]
    """Volatile, or LLVM makes a masked store of ``x = min(x, y)``: on AMD, several times slower."""

    def descr(self, text: list[str]) -> None:
        super().descr(text)
        text[-1] = text[-1].replace("store", "store volatile", 1)


@intrinsic  # type: ignore[untyped-decorator]
def _write(typing_context: Any, array: Any, row: Any, lane: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer, pack = _pointer(context, builder, signature, values)
        store = builder.store(_as_pack(context, builder, values[3], value, pack), pointer, align=4)
        store.__class__ = _WholeStore

    return types.none(array, row, lane, value), emit


def _rows_indexed(array: Any, index: Any) -> int | None:
    """How many indices come before the lanes, if these index the end of a [row, run] array."""
    parts = index.types if isinstance(index, types.BaseTuple) else (index,)
    fits = isinstance(array, types.Array) and array.layout == "C" and array.ndim == len(parts) < 3
    return len(parts) - 1 if fits and isinstance(parts[-1], _Lanes) else None


_INLINED = {"forceinline": True, "_nrt": False, "no_cfunc_wrapper": True}


@overload(operator.getitem, jit_options=_INLINED, strict=False)  # type: ignore[untyped-decorator]
def _getitem(array: Any, index: Any) -> Any:
    return {
        0: lambda array, index: _read(array, 0, index),
        1: lambda array, index: _read(array, index[0], index[1]),
        None: None,
    }[_rows_indexed(array, index)]


@overload(operator.setitem, jit_options=_INLINED, strict=False)  # type: ignore[untyped-decorator]
def _setitem(array: Any, index: Any, value: Any) -> Any:
    return {
        0: lambda array, index, value: _write(array, 0, index, value),
        1: lambda array, index, value: _write(array, index[0], index[1], value),
        None: None,
    }[_rows_indexed(array, index)]


_define_walk(packs, _DOUBLES)
_define_walk(wide_packs, 2 * _DOUBLES)
for _name, _instructions in {
    "add": ("fadd", "add"),
    "sub": ("fsub", "sub"),
    "mul": ("fmul", "mul"),
    "truediv": ("fdiv", ""),
    "and": ("", "and_"),
    "or": ("", "or_"),
    "xor": ("", "xor"),
    "lshift": ("", "shl"),
    "rshift": ("", "ashr", "lshr"),
}.items():
    _both = [getattr(operator, f"__{form}{_name}__") for form in ("", "i")]
    _define_binary(_both, _arithmetic(*_instructions))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define_binary([getattr(operator, _name)], _comparison(_sign), gives_flags=True)
_define_binary([min], _comparison("<", chooses=True))
_define_binary([max], _comparison(">", chooses=True))
_define_unary(operator.neg, "neg")
_define_unary(abs, "fabs")
_define_unary(sqrt, "sqrt")
_define(where, _type_where, _emit_where, (types.Any,) * 3)
_define(convert, _retyped, _emit_convert, (types.Any,) * 2)
_define(reinterpret, _retyped, _emit_reinterpret, (types.Any,) * 2)
_define(lane_numbers, lambda lane: _Pack(types.uint64, lane.width), _emit_lane_numbers, (_Lanes,))
