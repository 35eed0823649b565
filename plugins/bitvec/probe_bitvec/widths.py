"""Operators that change the width, and conversions to and from Int."""

from probe_bitvec.signatures import common_width, over
from probe_bitvec.sorts import WORD, bitvec, domain, ones, to_signed, width_of
from probe_bitvec.words import sign_bit, sign_fill
from probe_core.plugin import Request, Signature, unsigned, z3

_WIDEST = 1 << 24
"""Far past what the reader accepts. It keeps a mask from filling the memory first."""


def _concatenation(request: Request) -> Signature | None:
    """The mask is that of the high part, and then comes the width of the low part."""
    widths = [width_of(sort) for sort in request.sorts]
    if request.indices or len(widths) != 2 or not all(widths):
        return None
    return over(widths[0], bitvec(sum(widths)), widths[1])


@domain.operator(
    "concat",
    signature=_concatenation,
    smt=lambda mask, shift, x, y: z3.Concat(x, y),
    nary="left",
    default="never",
)
def concat(mask: int, shift: int, x: int, y: int) -> int:
    return (x << shift) | y


@concat.inverse_kernel("x")
def _(mask: int, shift: int, result: int, care: int, y: int) -> tuple[int, int]:
    return result >> shift, (care >> shift) & mask


@concat.inverse_kernel("y")
def _(mask: int, shift: int, result: int, care: int, x: int) -> tuple[int, int]:
    low = (unsigned(1) << shift) - unsigned(1)
    return result & low, care & low


def _extraction(request: Request) -> Signature | None:
    if not (width := common_width(request, indices=2)):
        return None
    high, low = request.indices
    if not width > high >= low:
        raise ValueError(f"on {width} bits, (_ extract i j) needs {width} > i >= j")
    return over(width, bitvec(high - low + 1), low, ones(high - low + 1))


@domain.operator(
    "extract",
    signature=_extraction,
    smt=lambda mask, low, kept, x: z3.Extract(low + kept.bit_length() - 1, low, x),
)
def extract(mask: int, low: int, kept: int, x: int) -> int:
    return (x >> low) & kept


@extract.inverse_kernel("x")
def _(mask: int, low: int, kept: int, result: int, care: int) -> tuple[int, int]:
    return result << low, (care & kept) << low


def _extension(request: Request) -> Signature | None:
    """The second parameter has the new bits set."""
    if not (width := common_width(request, indices=1)):
        return None
    return over(width, bitvec(width + request.indices[0]), ones(request.indices[0]) << width)


@domain.operator(
    "zero_extend", signature=_extension, smt=lambda mask, new, x: z3.ZeroExt(new.bit_count(), x)
)
def zero_extend(mask: int, new: int, x: int) -> int:
    return x


@zero_extend.inverse_kernel("x")
def _(mask: int, new: int, result: int, care: int) -> tuple[int, int]:
    return result & mask, care & mask


@domain.operator(
    "sign_extend", signature=_extension, smt=lambda mask, new, x: z3.SignExt(new.bit_count(), x)
)
def sign_extend(mask: int, new: int, x: int) -> int:
    return to_signed(mask, x) & (mask | new)


@sign_extend.kernel(unsigned=True)
def _(mask: int, new: int, x: int) -> int:
    return x | new if sign_fill(mask, x) else x


@sign_extend.inverse_kernel("x")
def _(mask: int, new: int, result: int, care: int) -> tuple[int, int]:
    sign = sign_bit(mask)
    copies = care & (new | sign)
    word = (result & (mask ^ sign)) | (sign if result & copies else unsigned(0))
    return word, (care & mask) | (sign if copies else unsigned(0))


def _repetition(request: Request) -> Signature | None:
    """The second parameter has the lowest bit of each copy set."""
    if not (width := common_width(request, indices=1)):
        return None
    if (total := width * request.indices[0]) > _WIDEST:
        raise ValueError(f"{total:,} bits are past the limit on widths")
    return over(width, bitvec(total), ones(total) // ones(width))


@domain.operator(
    "repeat",
    signature=_repetition,
    smt=lambda mask, starts, x: z3.RepeatBitVec(starts.bit_count(), x),
)
def repeat(mask: int, starts: int, x: int) -> int:
    return x * starts


def _to_integer(request: Request) -> Signature | None:
    width = common_width(request)
    integer = request.sort_of(int) if width else None
    return Signature(integer, (ones(width),), width <= 62) if integer else None  # as Int's words


@domain.operator(
    "ubv_to_int",
    "bv2nat",
    "bv2int",
    signature=_to_integer,
    smt=lambda mask, x: z3.BV2Int(x),
    default="never",
)
def ubv_to_int(mask: int, x: int) -> int:
    return x


@domain.operator(
    "sbv_to_int", signature=_to_integer, smt=lambda mask, x: z3.BV2Int(x, True), default="never"
)
def sbv_to_int(mask: int, x: int) -> int:
    return to_signed(mask, x)


sbv_to_int.kernel()(to_signed)


def _from_integer(request: Request) -> Signature | None:
    """The mask is that of the result."""
    if len(request.indices) != 1 or request.sorts != (request.sort_of(int),):
        return None
    [width] = request.indices
    return Signature(bitvec(width), (ones(width),), width <= WORD)


@domain.operator(
    "int_to_bv",
    "int2bv",
    "nat2bv",
    signature=_from_integer,
    smt=lambda mask, n: z3.Int2BV(n, mask.bit_length()),
)
def int_to_bv(mask: int, n: int) -> int:
    return n & mask


for _operator in (concat, extract, zero_extend, repeat, ubv_to_int, int_to_bv):
    _operator.kernel(unsigned=True)(_operator.function)
