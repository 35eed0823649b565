"""C's types as gcc has them on x86-64, and the names that they go by."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from attrs import frozen

from probe_bitvec.expressions.values import Value, wrapped


class Integer(NamedTuple):
    """Of two promoted operands, C converts the lesser to the greater."""

    bits: int
    is_unsigned: bool

    @property
    def bounds(self) -> tuple[int, int]:
        count = 1 << self.bits
        return (0, count - 1) if self.is_unsigned else (-count >> 1, (count >> 1) - 1)

    @property
    def promoted(self) -> "Integer":
        """Ghidra has types of any number of bytes."""
        if self.bits < INT.bits:
            return INT
        return Integer(1 << (self.bits - 1).bit_length(), self.is_unsigned)

    def holds(self, value: Value) -> bool:
        return value.is_within(*self.bounds)

    def wrapped(self, value: int) -> int:
        return wrapped(value, *self.bounds)


@frozen
class Pointer:
    """Also an array."""

    target: "Type"


@frozen
class Function(Pointer):
    """Its target is what it returns."""


@frozen
class Other:
    """A structure, a floating-point type or an unknown name. There is no arithmetic on it."""

    name: str


Type: TypeAlias = Integer | Pointer | Other

BOOL, INT, LONG = Integer(1, True), Integer(32, False), Integer(64, False)
WIDEST = 128
"""In bits."""

STANDARD_NAMES = {
    Integer(8, False): "signed char", Integer(8, True): "unsigned char",
    Integer(16, False): "short", Integer(16, True): "unsigned short",
    INT: "int", Integer(32, True): "unsigned int",
    LONG: "long long", Integer(64, True): "unsigned long long",
    Integer(128, False): "__int128", Integer(128, True): "unsigned __int128",
}  # fmt: skip

_SIZES = {"char": 8, "short": 16, "long": 64, "int": 32} | {
    f"__int{bits}": bits for bits in (8, 16, 32, 64, 128)
}
TAGS = ("struct", "union", "enum")
KEYWORDS = {*_SIZES, *TAGS, "signed", "unsigned", "void", "float", "double"}

_UNSIGNED = {
    1: "bool _Bool",
    8: "_BYTE byte uchar undefined u_char BYTE UCHAR BOOLEAN",
    16: "_WORD word ushort u_short char16_t WORD USHORT WCHAR",
    32: "_DWORD dword uint u_int char32_t DWORD UINT ULONG",
    64: "_QWORD qword ulong ulonglong u_long size_t uintptr_t uintmax_t usize QWORD ULONGLONG"
    " DWORD64 DWORDLONG ULONG64 ULONG_PTR DWORD_PTR UINT_PTR SIZE_T",
    128: "_OWORD __uint128_t",
}
_SIGNED = {
    8: "sbyte schar _BOOL1 CHAR",
    16: "sword _BOOL2 SHORT",
    32: "sdword _BOOL4 pid_t BOOL INT LONG HRESULT NTSTATUS",
    64: "sqword longlong _BOOL8 ssize_t intptr_t intmax_t ptrdiff_t isize LONGLONG LONG64"
    " LONG_PTR INT_PTR SSIZE_T off_t time_t",
    128: "__int128_t",
}
_BY_BITS = {
    True: "uint{}_t u_int{}_t __uint{}_t u{} __u{} UINT{}",
    False: "int{}_t __int{}_t i{} s{} __s{} INT{}",
}
_BY_BYTES = {"undefined": range(1, 9), "uint": (3, 5, 6, 7), "int": (3, 5, 6, 7)}
"""Ghidra's. Its `uint16` has 16 bytes and that of many programs 16 bits, so it is left unknown."""

TYPEDEFS: Mapping[str, Type] = {
    **{name: Integer(n, True) for n, names in _UNSIGNED.items() for name in names.split()},
    **{name: Integer(n, False) for n, names in _SIGNED.items() for name in names.split()},
    **{
        name.format(bits): Integer(bits, is_unsigned)
        for is_unsigned, names in _BY_BITS.items()
        for name in names.split()
        for bits in (8, 16, 32, 64, 128)
    },
    **{
        f"{name}{size}": Integer(8 * size, name != "int")
        for name, sizes in _BY_BYTES.items()
        for size in sizes
    },
}
"""Those of the standard, IDA, Ghidra, Windows and Linux."""


def type_named(words: Sequence[str], typedefs: Mapping[str, Type]) -> Type:
    if len(words) == 1 and (known := typedefs.get(words[0].removeprefix("std::"))):
        return known
    sizes = [bits for name, bits in _SIZES.items() if name in words]
    if not set(words) <= {*_SIZES, "signed", "unsigned"} or len(sizes) > 1 + ("int" in words):
        return Other(" ".join(words))
    return Integer(next((n for n in sizes if n != INT.bits), INT.bits), "unsigned" in words)


def literal_type(value: int, *, is_decimal: bool, is_unsigned: bool, is_long: bool) -> Integer:
    """The first that holds it. The last is gcc's own."""
    signs = [True] if is_unsigned else [False] if is_decimal else [False, True]
    types = (Integer(bits, sign) for bits in ([64] if is_long else [32, 64]) for sign in signs)
    return next((each for each in types if each.wrapped(value) == value), Integer(WIDEST, False))
