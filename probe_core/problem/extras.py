"""An operator's optional extras, which must all agree with its plain Python function."""

from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from typing import Any, NamedTuple

from probe_core.problem.sorts import Sort, Value


class _Anything(Enum):
    ANYTHING = "anything"


ANYTHING = _Anything.ANYTHING
"""What an inverse returns when every value of the argument will do."""


class Kernel(NamedTuple):
    """An operator on words, for Numba to compile: `function([memory,] *parameters, *words)`."""

    function: Callable[..., Any]
    unsigned: bool = False
    """Words and parameters arrive as uint64 and not as int64."""
    memory: Sort | None = None
    """The sort whose codec's memory is the first argument."""
    opaque: bool = False
    """It only copies or compares words, so it serves values that have no word of their own."""


Table = Iterable[tuple[tuple[Value, ...], Value]]
"""Any function that gives these results for these arguments."""


class Inverse(NamedTuple):
    """What one argument must be, given the result and the `given` arguments.

    `function(*parameters, result, *given)` returns the values that will do, or ANYTHING, or a
    predicate. When all the other arguments are given, each value must produce the result.
    It need not list them all. For a lambda, each value is a `Table`.
    """

    position: int
    given: tuple[int, ...]
    function: Callable[..., Any]
    of: type | None = None
    """If given, it takes in place of the result a predicate of this class on the result."""


class OnPacked(NamedTuple):
    """A predicate on a user's own values, as one on their packed forms."""

    predicate: Callable[[Any], Any]
    unpack: Callable[[Value], Any]

    def __call__(self, value: Value) -> Any:
        return self.predicate(self.unpack(value))


class InverseKernel(NamedTuple):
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


class Facts(NamedTuple):
    """Algebraic laws, which spare the search some candidates."""

    commutative: bool = False
    associative: bool = False
    idempotent: bool = False
    involutive: bool = False
