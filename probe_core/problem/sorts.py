"""Sorts: the types of values, with all that the core needs to know about them."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from enum import Enum
from random import Random
from typing import Any, TypeAlias

from attrs import field, frozen

Value: TypeAlias = Any
Expression: TypeAlias = "str | tuple[Expression, ...]"
"""An S-expression. Atoms are as the file spells them, so a string keeps its quotes."""


class _Undefined(Enum):
    UNDEFINED = "undefined"


UNDEFINED = _Undefined.UNDEFINED
"""What a partial operator gives outside its domain."""


@frozen
class SmtSort:
    """A sort as Z3 knows it."""

    declare: Callable[[], Any]
    encode: Callable[[Value], Any]
    decode: Callable[[Any], Value]


class Codec:
    """Turns the values of one sort into the signed 64-bit words that kernels work on.

    Equal values get equal words, and different values different ones. Words lie strictly between
    -2**62 and 2**62 unless `full` is set. A value that has no word is still searched, by the
    plain functions.
    """

    full = False
    """Whether any 64 bits are a word."""

    bits = -1
    """The bits that words use."""

    memory: Any = None
    """An int64 array that kernels may ask for, when words refer to something larger."""

    def encode(self, value: Value) -> int | None:
        return None

    def decode(self, word: int) -> Value:
        raise NotImplementedError

    def reserve(self, count: int) -> None:
        """Called before a kernel makes up to `count` new values in `memory`."""

    def glance(self, count: int, wanted: Sequence[int]) -> None:
        """Called instead of `reserve` if all that matters of each result is whether it is `wanted`.

        For any other value a kernel may then return any word that is not wanted, and keep nothing.
        """
        self.reserve(count)


@frozen(eq=False, repr=False)
class Sort:
    """A set of values. Sorts are equal when SMT-LIB spells them alike."""

    name: str
    type: Any
    show: Callable[[Value], str]
    indices: tuple[int, ...] = field(default=(), kw_only=True)
    key: Callable[[Value], Hashable] | None = field(default=None, kw_only=True)
    smt: SmtSort | None = field(default=None, kw_only=True)
    codec: Callable[[], Codec] | None = field(default=None, kw_only=True)
    sample: Callable[[Random], Value] | None = field(default=None, kw_only=True)
    constants: Callable[[Sequence[tuple[Sequence[Value], Value]]], Iterable[Value]] | None = field(
        default=None, kw_only=True
    )
    from_cell: Callable[[str], Value] | None = field(default=None, kw_only=True)
    to_cell: Callable[[Value], str] = field(default=str, kw_only=True)

    def key_of(self, value: Value) -> Hashable:
        """A hashable stand-in that is equal exactly when the values are."""
        return value if self.key is None or value is UNDEFINED else self.key(value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sort) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return self.name
