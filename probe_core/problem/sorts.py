"""Sorts: the types of values, with all that the core needs to know about them."""

import dataclasses
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from enum import Enum
from random import Random
from types import UnionType
from typing import Any, NamedTuple, TypeAlias, Union, get_args, get_origin

import attrs
from attrs import field, frozen

Value: TypeAlias = Any
Expression: TypeAlias = "str | tuple[Expression, ...]"
"""An S-expression. Atoms are as the file spells them, so a string keeps its quotes."""


class _Undefined(Enum):
    UNDEFINED = "undefined"


UNDEFINED = _Undefined.UNDEFINED
"""What a partial operator gives outside its domain."""


class SmtSort(NamedTuple):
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


class Form(NamedTuple):
    """How a user's own values are kept during a search: hashable, and safe from being changed."""

    pack: Callable[[Any], Value]
    """Raises TypeError for what is not of the sort."""
    unpack: Callable[[Value], Any]
    vary: Callable[[Any, Random], Any]
    """Makes up a value that is like a user's, though not always of the sort."""
    is_mutable: bool
    """Whether what `unpack` returns can be changed."""
    is_exact: bool = True
    """Whether values that a user would call equal are packed alike."""
    has_any: bool = False
    """Whether its type leaves some part open, so that operators refuse many of its values."""
    packing: int = 2
    """Roughly the work of packing or unpacking a value, in calls of a plain function."""
    outline: Callable[[], Any] = lambda: (object, ())
    """Gives its type, as far as that tells how to copy a value."""


class Conversions(NamedTuple):
    """What is done to the values around a call of a user's function, besides copying them."""

    arguments: tuple[Any, ...]
    """For each, the outline of the type that it is converted to, or None."""
    is_result_converted: bool
    is_result_checked: bool
    """The function may return another type, and the operator is then undefined."""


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
    distance: Callable[[Value, Value], float] | None = field(default=None, kw_only=True)
    size: Callable[[Value], int] | None = field(default=None, kw_only=True)
    """About the bytes of a value, with a part that it shares counted each time."""
    values: Callable[[], Iterable[Value]] | None = field(default=None, kw_only=True)
    """Each of its values once, if there are only so many."""
    parts: "Callable[[], Iterable[Sort]] | None" = field(default=None, kw_only=True)
    """The sorts that its values are made of. It is a function, since they may include this one."""
    term: Callable[[Value], Any] | None = field(default=None, kw_only=True)
    """A value as a term: constructors, applied to literals of other sorts."""
    is_abstract: bool = field(default=False, kw_only=True)
    """What `show` writes is only for messages: no program can name one of its values."""
    form: Form | None = field(default=None, kw_only=True)
    signature: "tuple[Sort, ...]" = field(default=(), kw_only=True)
    """If its values are functions: the sorts of their arguments, then that of their result."""

    @property
    def has_literals(self) -> bool:
        if self.parts is None:
            return not self.is_abstract
        return not any(each.is_abstract for each in with_parts([self]))

    def pack(self, value: Any) -> Value:
        """From a user's value. A list will do for a tuple."""
        if self.form:
            return self.form.pack(value)
        return tuple(value) if type(value) is list and python_class(self.type) is tuple else value

    def unpack(self, value: Value) -> Any:
        """For a user to see."""
        return self.form.unpack(value) if self.form and value is not UNDEFINED else value

    def key_of(self, value: Value) -> Hashable:
        """A hashable stand-in that is equal exactly when the values are."""
        return value if self.key is None or value is UNDEFINED else self.key(value)

    def is_equal(self, one: Value, other: Value) -> bool:
        """`==` will not do for arrays, nor for what holds any, so keys decide if there are any.

        An answer should not be wrong for a key that leaves something out, so values also differ
        if they plainly do.
        """
        if one is UNDEFINED or other is UNDEFINED:
            return one is other
        if self.key is None:
            return bool(one == other)
        return bool(self.key(one) == self.key(other)) and not _plainly_differ(one, other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sort) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return self.name


def with_parts(sorts: Iterable[Sort]) -> list[Sort]:
    """Each once, and then the sorts that they are made of, at any depth."""
    found = list(seen := dict.fromkeys(sorts))
    for sort in found:
        for part in sort.parts() if sort.parts else ():
            if part not in seen:
                seen[part] = None
                found.append(part)
    return found


def _plainly_differ(one: Value, other: Value) -> bool:
    if getattr(one, "shape", None) != getattr(other, "shape", None):
        return True
    with suppress(Exception):  # there are arrays inside
        return has_equality(one) and (one == other) is False
    return False


def has_equality(value: Value) -> bool:
    """Whether its `==` is more than `is`."""
    method: object = type(value).__eq__
    return method is not object.__eq__


def function_sort(*signature: Sort) -> Sort:
    """From the sorts of the arguments, then that of the result."""
    return Sort(f"(-> {' '.join(map(str, signature))})", Callable, repr, signature=signature)


def sort_of_function(annotation: Any, sort_of: Callable[[Any], Sort | None]) -> Sort | None:
    """For a `Callable[[...], ...]`, if each of its parts has a sort."""
    arguments, result = get_args(annotation) or (None, None)
    sorts = [sort_of(each) for each in [*arguments, result]] if type(arguments) is list else [None]
    return function_sort(*filter(None, sorts)) if all(sorts) else None


def python_class(kind: Any) -> type[Any]:
    """The class of the values that an annotation describes."""
    found = get_origin(unwrapped(kind)) or unwrapped(kind)
    is_form = found in (Any, Union, UnionType)  # classes, in some versions, but of no value
    return found if isinstance(found, type) and not is_form else object


def unwrapped(kind: Any) -> Any:
    while hasattr(kind, "__supertype__"):  # a NewType
        kind = kind.__supertype__
    return kind


def fields_of(kind: type) -> list[str] | None:
    """Those that a dataclass or an attrs class compares."""
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind) if field.compare]
    return [field.name for field in attrs.fields(kind) if field.eq] if attrs.has(kind) else None
