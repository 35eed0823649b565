"""Operators: one plain Python function each, and the optional extras that must agree with it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from probe_core.problem.sorts import UNDEFINED, Sort, Value

if TYPE_CHECKING:
    from probe_core.problem.terms import Term, Variable


class _Anything(Enum):
    ANYTHING = "anything"


ANYTHING = _Anything.ANYTHING
"""What an inverse returns when every value of the argument will do."""


@frozen
class Kernel:
    """An operator on words, for Numba to compile: `function([memory,] *parameters, *words)`."""

    function: Callable[..., Any]
    unsigned: bool = False
    """Words and parameters arrive as uint64 and not as int64."""
    memory: Sort | None = None
    """The sort whose codec's memory is the first argument."""
    opaque: bool = False
    """It only copies or compares words, so it serves values that have no word of their own."""


@frozen
class Inverse:
    """What one argument must be, given the result and the `given` arguments.

    `function(*parameters, result, *given)` returns the values that will do, or ANYTHING, or a
    predicate. When all the other arguments are given, each value must produce the result.
    It need not list them all.
    """

    position: int
    given: tuple[int, ...]
    function: Callable[..., Any]


@frozen
class InverseKernel:
    """An inverse on words: `function(*parameters, result, care, *others) -> (word, care)`.

    `care` marks the bits that matter. If the returned word gives the result, so must every word
    that agrees with it on the returned bits. The core makes the first test itself.
    """

    position: int
    function: Callable[..., Any]
    usually_known: Callable[..., int] | None = None
    """From the parameters, the bits to index the bank by when the returned care varies."""


Splitter = Callable[[Sequence[Value]], Iterable[Sequence[Sequence[Value]]]]
"""From the results on all examples, guesses of all arguments: one column for each argument."""


@frozen
class Facts:
    """Algebraic laws, which spare the search some candidates."""

    commutative: bool = False
    associative: bool = False
    idempotent: bool = False
    involutive: bool = False


@frozen(eq=False)
class Definition:
    """The meaning of an operator as a term over other operators."""

    parameters: tuple[Variable, ...]
    body: Term


@frozen(eq=False, repr=False)
class Operator:
    """An operator at fixed sorts. It has either a `function` or a `definition`."""

    name: str
    """As the problem spells it."""
    arguments: tuple[Sort, ...]
    sort: Sort
    function: Callable[..., Value] | None = field(default=None, kw_only=True)
    definition: Definition | None = field(default=None, kw_only=True)
    domain: str | None = field(default=None, kw_only=True)
    """The plugin that declares it; None for a problem's own `define-fun`."""
    declared_as: str = field(kw_only=True)
    """The name that its aliases share."""
    indices: tuple[int, ...] = field(default=(), kw_only=True)
    parameters: tuple[int, ...] = field(default=(), kw_only=True)
    """Numbers that go before the arguments of the function and of every extra: a width, say."""
    strict: bool = field(default=True, kw_only=True)
    """An undefined argument makes the result undefined, without a call to the function."""
    facts: Facts = field(default=Facts(), kw_only=True)
    smt: Callable[..., Any] | None = field(default=None, kw_only=True)
    smt_defined: Callable[..., Any] | None = field(default=None, kw_only=True)
    kernel: Kernel | None = field(default=None, kw_only=True)
    inverses: tuple[Inverse, ...] = field(default=(), kw_only=True)
    inverse_kernels: tuple[InverseKernel, ...] = field(default=(), kw_only=True)
    splitter: Splitter | None = field(default=None, kw_only=True)

    @declared_as.default
    def _own_name(self) -> str:
        return self.name

    def __call__(self, *values: Value) -> Value:
        """The reference meaning. Where the function raises, the result is undefined."""
        if self.definition is not None:
            from probe_core.problem.terms import evaluate

            names = (parameter.name for parameter in self.definition.parameters)
            return evaluate(self.definition.body, dict(zip(names, values)))
        if self.strict and any(value is UNDEFINED for value in values):
            return UNDEFINED
        assert self.function is not None
        try:
            return self.function(*self.parameters, *values)
        except MemoryError:
            raise
        except Exception:
            return UNDEFINED

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Operator)
            and (self.declared_as, self.domain, self.indices, self.arguments)
            == (other.declared_as, other.domain, other.indices, other.arguments)
        )

    def __hash__(self) -> int:
        return hash(self.declared_as)

    def __repr__(self) -> str:
        return self.name
