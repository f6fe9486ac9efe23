"""Sixteen numbers at once, as a type for kernels. Each operation is one of LLVM's on vectors.

Arithmetic and comparisons work lane by lane, and a plain number stands for itself in every lane. Nothing is fused or
reordered, so every processor gives the same bits. The classes are only names for annotations: Python cannot run them.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from dosefind_gui.numerics.lane_arrays import WIDTH, LaneArray


class Mask(Protocol):
    """A yes or no in each lane."""

    def __and__(self, other: "Mask") -> "Mask": ...
    def __or__(self, other: "Mask") -> "Mask": ...
    def __invert__(self) -> "Mask": ...


class Lanes(Protocol):
    """A number of single precision in each lane."""

    def __add__(self, other: "Lanes | float") -> "Lanes": ...
    def __radd__(self, other: float) -> "Lanes": ...
    def __sub__(self, other: "Lanes | float") -> "Lanes": ...
    def __rsub__(self, other: float) -> "Lanes": ...
    def __mul__(self, other: "Lanes | float") -> "Lanes": ...
    def __rmul__(self, other: float) -> "Lanes": ...
    def __truediv__(self, other: "Lanes | float") -> "Lanes": ...
    def __rtruediv__(self, other: float) -> "Lanes": ...
    def __lt__(self, other: "Lanes | float") -> Mask: ...
    def __gt__(self, other: "Lanes | float") -> Mask: ...
    def __neg__(self) -> "Lanes": ...
    def __abs__(self) -> "Lanes": ...


class Row(Protocol):
    """An array (n, WIDTH), seen as n sets of lanes. Indices are not checked."""

    def __getitem__(self, index: int) -> Lanes: ...
    def __setitem__(self, index: int, value: Lanes | float) -> None: ...


class Table(Protocol):
    """An array (m, n, WIDTH), seen as m rows."""

    def __getitem__(self, index: int) -> Row: ...


_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(32), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
_INDEX = ir.IntType(64)
_ROOT_HALF = 0x3F3504F3  # the bits of √½
_POINTER = _FLOATS.as_pointer()


class _VectorType(types.Type):  # type: ignore[misc]
    pass


LANES = _VectorType("Lanes")
MASK = _VectorType("Mask")
ROW = _VectorType("Row")
TABLE = _VectorType("Table")
_STORED_AS = {LANES: _FLOATS, MASK: _FLAGS, ROW: _POINTER, TABLE: ir.LiteralStructType([_POINTER, _INDEX])}


@register_model(_VectorType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _STORED_AS[kind])


def _fits(given: Any, wanted: Any) -> bool:
    if wanted == LANES:
        return bool(given == LANES or isinstance(given, types.Number))
    return isinstance(given, wanted) if isinstance(wanted, type) else bool(given == wanted)


def _emitter(emit: Callable[..., Any], wanted: tuple[Any, ...]) -> Callable[..., Any]:
    """Return numba's form of `emit`, which gets a builder and its arguments with each plain number spread out."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = []
        for value, given, kind in zip(arguments, signature.args, wanted, strict=True):
            if kind == LANES and given != LANES:
                value = _spread(builder, context.cast(builder, value, given, types.float32))
            elif kind is types.Array:
                value = context.make_array(given)(context, builder, value)
            values.append(value)
        result = emit(builder, *values)
        return context.get_dummy_value() if signature.return_type == types.none else result

    return lower


def _spread(builder: Any, number: Any) -> Any:
    vector = ir.Constant(ir.VectorType(number.type, WIDTH), ir.Undefined)
    first = builder.insert_element(vector, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, vector, _BITS(0))


def _define_operator(symbol: Any, result: Any, wanted: tuple[Any, ...], emit: Callable[..., Any]) -> None:
    def result_type(*given: Any) -> Any:
        is_ours = any(isinstance(kind, _VectorType) for kind in given)
        return result if is_ours and all(map(_fits, given, wanted)) else None

    typers = (lambda a: result_type(a), lambda a, b: result_type(a, b), lambda a, b, c: result_type(a, b, c))
    type_callable(symbol)(lambda _: typers[len(wanted) - 1])
    lower = _emitter(emit, wanted)
    lower_builtin(symbol, *wanted)(lower)
    for place, kind in enumerate(wanted):
        if kind == LANES and len(wanted) > 1:
            lower_builtin(symbol, *wanted[:place], types.Number, *wanted[place + 1 :])(lower)


def _function(result: Any, wanted: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    def typed(*given: Any) -> Any:
        return (result(*given), _emitter(emit, wanted)) if all(map(_fits, given, wanted)) else None

    typers = (lambda _, a: typed(a), lambda _, a, b: typed(a, b), lambda _, a, b, c: typed(a, b, c))
    return intrinsic(typers[len(wanted) - 1])


def _call(builder: Any, name: str, values: Any) -> Any:
    signature = ir.FunctionType(_FLOATS, [_FLOATS])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{WIDTH}f32"), [values])


def _load(builder: Any, row: Any, index: Any) -> Any:
    return builder.load(builder.gep(row, [index]), align=4)


def _store(builder: Any, row: Any, index: Any, values: Any) -> None:
    builder.store(values, builder.gep(row, [index]), align=4)


def _row_of(builder: Any, table: Any, index: Any) -> Any:
    return builder.gep(builder.extract_value(table, 0), [builder.mul(index, builder.extract_value(table, 1))])


def _as_table(builder: Any, array: Any) -> Any:
    parts = [builder.bitcast(array.data, _POINTER), builder.extract_value(array.shape, 1)]
    return cgutils.make_anonymous_struct(builder, parts)


def _folded(combine: Callable[..., Any]) -> Callable[..., Any]:
    """Return what makes one number of all lanes: it combines the halves, then the halves of that, and so on."""

    def emit(builder: Any, values: Any) -> Any:
        width = WIDTH
        while width > 1:
            width //= 2
            others = builder.shuffle_vector(values, values, _BITS([lane ^ width for lane in range(WIDTH)]))
            values = combine(builder, values, others)
        return builder.fpext(builder.extract_element(values, _INDEX(0)), ir.DoubleType())

    return emit


def _any(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))


def _power_of_two(builder: Any, whole: Any) -> Any:
    biased = builder.add(builder.fptosi(whole, _BITS), _BITS(127))
    return builder.bitcast(builder.shl(biased, _BITS(23)), _FLOATS)


def _over_root_half(builder: Any, values: Any) -> Any:
    return builder.sub(builder.bitcast(values, _BITS), _BITS(_ROOT_HALF))


def _exponent(builder: Any, values: Any) -> Any:
    return builder.sitofp(builder.ashr(_over_root_half(builder, values), _BITS(23)), _FLOATS)


def _mantissa(builder: Any, values: Any) -> Any:
    fraction = builder.and_(_over_root_half(builder, values), _BITS(2**23 - 1))
    return builder.bitcast(builder.add(fraction, _BITS(_ROOT_HALF)), _FLOATS)


def _start_streams(builder: Any, state: Any, seed: Any) -> None:
    """SplitMix64 (Steele, Lea and Flood 2014) fills the state."""
    longs = ir.VectorType(_INDEX, WIDTH)
    for word in range(4):
        steps = [(0x9E3779B97F4A7C15 * (word * WIDTH + lane + 1)) % 2**64 for lane in range(WIDTH)]
        bits = builder.add(_spread(builder, seed), longs(steps))
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            bits = builder.mul(builder.xor(bits, builder.lshr(bits, longs(shift))), longs(factor))
        upper_half = builder.trunc(builder.lshr(bits, longs(32)), _BITS)
        _store(builder, state, _INDEX(word), builder.bitcast(upper_half, _FLOATS))


def _uniform(builder: Any, state: Any) -> Any:
    """A step of xoshiro128+ (Blackman and Vigna 2021), whose top 23 bits give the middle of a cell."""
    a, b, c, d = (builder.bitcast(_load(builder, state, _INDEX(word)), _BITS) for word in range(4))
    cell = builder.sitofp(builder.lshr(builder.add(a, d), _BITS(9)), _FLOATS)
    c = builder.xor(c, a)
    d = builder.xor(d, b)
    rotated = builder.or_(builder.shl(d, _BITS(11)), builder.lshr(d, _BITS(21)))
    words = (builder.xor(a, d), builder.xor(b, c), builder.xor(c, builder.shl(b, _BITS(9))), rotated)
    for word, bits in enumerate(words):
        _store(builder, state, _INDEX(word), builder.bitcast(bits, _FLOATS))
    return builder.fmul(builder.fadd(cell, _FLOATS(0.5)), _FLOATS(2.0**-23))


def _extreme(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


_PAIR = (LANES, LANES)
for _symbols, _instruction in (
    ((operator.add, operator.iadd), ir.IRBuilder.fadd),
    ((operator.sub, operator.isub), ir.IRBuilder.fsub),
    ((operator.mul, operator.imul), ir.IRBuilder.fmul),
    ((operator.truediv,), ir.IRBuilder.fdiv),
):
    for _symbol in _symbols:
        _define_operator(_symbol, LANES, _PAIR, _instruction)
_define_operator(operator.lt, MASK, _PAIR, lambda builder, a, b: builder.fcmp_ordered("<", a, b))
_define_operator(operator.gt, MASK, _PAIR, lambda builder, a, b: builder.fcmp_ordered(">", a, b))
_define_operator(operator.neg, LANES, (LANES,), ir.IRBuilder.fneg)
_define_operator(abs, LANES, (LANES,), lambda builder, values: _call(builder, "fabs", values))
_define_operator(operator.and_, MASK, (MASK, MASK), ir.IRBuilder.and_)
_define_operator(operator.or_, MASK, (MASK, MASK), ir.IRBuilder.or_)
_define_operator(operator.invert, MASK, (MASK,), lambda builder, mask: builder.xor(mask, _FLAGS(1)))
_define_operator(operator.getitem, LANES, (ROW, types.Integer), _load)
_define_operator(operator.getitem, ROW, (TABLE, types.Integer), _row_of)
_define_operator(operator.setitem, types.none, (ROW, types.Integer, LANES), _store)

_Number = Lanes | float
spread: Callable[[float], Lanes] = _function(LANES, (LANES,), lambda _, values: values)
where: Callable[[Mask, _Number, _Number], Lanes] = _function(LANES, (MASK, *_PAIR), ir.IRBuilder.select)
# If either is not a number, these two give the second.
lesser: Callable[[_Number, _Number], Lanes] = _function(LANES, _PAIR, _extreme("<"))
greater: Callable[[_Number, _Number], Lanes] = _function(LANES, _PAIR, _extreme(">"))
sqrt: Callable[[Lanes], Lanes] = _function(LANES, (LANES,), lambda builder, values: _call(builder, "sqrt", values))
total: Callable[[Lanes], float] = _function(types.float64, (LANES,), _folded(ir.IRBuilder.fadd))
largest: Callable[[Lanes], float] = _function(types.float64, (LANES,), _folded(_extreme(">")))
any_lane: Callable[[Mask], bool] = _function(types.boolean, (MASK,), _any)
power_of_two: Callable[[Lanes], Lanes] = _function(LANES, (LANES,), _power_of_two)  # of a whole number within ±126
exponent: Callable[[Lanes], Lanes] = _function(LANES, (LANES,), _exponent)  # the whole number nearest to log2
mantissa: Callable[[Lanes], Lanes] = _function(LANES, (LANES,), _mantissa)  # what is left without that power of two

# Views of contiguous arrays.
as_row: Callable[[LaneArray], Row] = _function(
    ROW, (types.Array,), lambda builder, array: builder.bitcast(array.data, _POINTER)
)
as_table: Callable[[LaneArray], Table] = _function(TABLE, (types.Array,), _as_table)

# A stream of random numbers for each lane. Their state takes the first four places of a row.
start_streams: Callable[[Row, int], None] = _function(types.none, (ROW, types.Integer), _start_streams)
uniform: Callable[[Row], Lanes] = _function(LANES, (ROW,), _uniform)  # strictly between 0 and 1
