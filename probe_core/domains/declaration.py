"""An operator as a plugin declares it, and its instances at fixed sorts."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from random import Random
from typing import (
    Any,
    Generic,
    Literal,
    NamedTuple,
    ParamSpec,
    TypeVar,
    get_args,
    get_origin,
    get_type_hints,
)

from attrs import define, field

from probe_core.domains.hooks import Request
from probe_core.problem.extras import Facts, Inverse, InverseKernel, Kernel, Splitter
from probe_core.problem.sorts import Sort, Value, sort_of_function
from probe_core.problem.terms import Operator

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

Nary = Literal["left", "right", "chain", "pairs"]
Default = Literal["always", "tables", "never"]
Indices = Callable[[Sequence[Sort]], Iterable[tuple[int, ...]]]
Sample = Callable[[Random], tuple[Value, ...]]


class Signature(NamedTuple):
    """The instance of a generic operator that a request calls for."""

    sort: Sort
    parameters: tuple[int, ...] = ()
    """Numbers passed before the arguments, to the function and to each of its extras."""
    compiled: bool = True
    """Whether the kernels serve this instance."""
    function: Callable[..., Any] | None = None
    """Its plain function, if that is not the declared one."""
    smt: Callable[..., Any] | None = None
    """Likewise its Z3 translation."""
    spelling: str | None = None
    """How it is written, if not by its name."""


class _Declared(NamedTuple):
    """An inverse, with the names of the arguments that its function takes."""

    argument: str
    function: Callable[..., Any]
    taken: list[str]
    of: type | None


@define(slots=False, eq=False)
class Declaration(Generic[P, R]):
    """A declared operator. Call it as the plain function, or decorate its extras with it."""

    function: Callable[P, R]
    domain: str
    names: tuple[str, ...]
    own_sorts: Sequence[Sort]
    """Its domain's sorts. Annotations mean these first, whatever else is installed."""
    facts: Facts
    signature: Callable[[Request], Signature | None] | None = None
    nary: Nary | None = None
    default: Default = "always"
    strict: bool = True
    smt: Callable[..., Any] | None = None
    smt_defined: Callable[..., Any] | None = None
    default_indices: Indices | None = None
    """From the sorts in play, the indices to try. It then adds no other sort to a grammar."""
    sample: Sample | None = None
    unspecified: bool = False
    constructor: bool = False
    _kernel: Kernel | None = field(default=None, init=False)
    _inverses: list[_Declared] = field(factory=list, init=False)
    _inverse_kernels: list[tuple[str, Callable[..., Any], Any]] = field(factory=list, init=False)
    declared_splitter: Splitter | None = field(default=None, init=False)

    def __attrs_post_init__(self) -> None:
        if self.nary not in (None, *get_args(Nary)) or self.default not in get_args(Default):
            raise ValueError(f"`nary` is one of {get_args(Nary)}; `default` of {get_args(Default)}")

    def __call__(self, *arguments: P.args, **keywords: P.kwargs) -> R:
        return self.function(*arguments, **keywords)

    def kernel(
        self, *, unsigned: bool = False, memory: Sort | None = None, opaque: bool = False
    ) -> Callable[[F], F]:
        """Declares the same operator on words, in the Python that Numba compiles."""

        def declare(function: F) -> F:
            self._kernel = Kernel(function, unsigned, memory, opaque)
            return function

        return declare

    def inverse(self, argument: str, *, of: type | None = None) -> Callable[[F], F]:
        """Declares what `argument` must be, given the result and any other arguments.

        The function takes the result, then the arguments that it needs, by their names.
        With `of`, it takes a predicate of that class which the result must satisfy.
        """
        self._require(argument)
        if not isinstance(of, type | None):
            raise TypeError(f"`of` must be a class of predicates, not {of!r:.60}")

        def declare(function: F) -> F:
            names = list(inspect.signature(function).parameters)
            for name in names[1:] if self.signature is None else ():
                self._require(name)
            self._inverses.append(_Declared(argument, function, names, of))
            return function

        return declare

    def inverse_kernel(
        self, argument: str, *, usually_known: Callable[..., int] | None = None
    ) -> Callable[[F], F]:
        """Declares a compiled inverse. The operator must have a kernel without memory."""
        self._require(argument)

        def declare(function: F) -> F:
            self._inverse_kernels.append((argument, function, usually_known))
            return function

        return declare

    def splitter(self, function: F) -> F:
        """Declares a function that guesses all arguments from the results on all examples."""
        self.declared_splitter = function
        return function

    @cached_property
    def argument_names(self) -> list[str]:
        """The plain function's argument names, a signature's parameters included."""
        return list(inspect.signature(self.function).parameters)

    @cached_property
    def annotations(self) -> list[Any]:
        """Each argument's type, then the result's; None where there is none."""
        hints = get_type_hints(self.function)
        return [hints.get(name) for name in [*self.argument_names, "return"]]

    @property
    def extras(self) -> list[str]:
        """The optional parts that it has, in words."""
        parts = {
            "z3": self.smt,
            "kernel": self._kernel,
            "inverse": self._inverses or self._inverse_kernels or self.declared_splitter,
            "facts": self.facts != Facts(),
        }
        return [name for name, present in parts.items() if present]

    def declared_sorts(self, sort_of: Callable[[Any], Sort | None]) -> list[Sort | None]:
        """The sorts of the annotations: each argument's, then the result's."""

        def declared(hint: Any) -> Sort | None:
            if type(hint) is not type and get_origin(hint) is Callable:
                return sort_of_function(hint, declared)
            own = next((sort for sort in self.own_sorts if sort.type == hint), None)
            return own or (hint and sort_of(hint))

        return list(map(declared, self.annotations))

    def instance(self, request: Request) -> Operator | None:
        """The operator for exactly these arguments, if they fit."""
        signature = (self.signature or self._annotated)(request)
        if signature is None:
            return None
        skipped = len(signature.parameters)
        names = self.argument_names[skipped:]
        if len(names) != len(request.sorts):
            return None
        inverses = list(self.inverses(skipped))
        kernels = [InverseKernel(names.index(name), *rest) for name, *rest in self._inverse_kernels]
        return Operator(
            request.name,
            request.sorts,
            signature.sort,
            function=signature.function or self.function,
            domain=self.domain,
            declared_as=self.names[0],
            indices=request.indices,
            parameters=signature.parameters,
            strict=self.strict,
            facts=self.facts,
            smt=signature.smt or self.smt,
            spelling=signature.spelling,
            constructor=self.constructor,
            smt_defined=self.smt_defined,
            unspecified=self.unspecified,
            kernel=self._kernel if signature.compiled else None,
            inverses=tuple(each for each in inverses if not each.of),
            predicate_inverses=tuple(each for each in inverses if each.of),
            inverse_kernels=tuple(kernels) if signature.compiled else (),
            splitter=self.declared_splitter,
        )

    def inverses(self, skipped: int = 0) -> Iterator[Inverse]:
        """For an instance that has so many of the first arguments as its parameters."""
        names = self.argument_names[skipped:]
        for argument, function, taken, of in self._inverses:
            given = taken[skipped + 1 :]
            yield Inverse(names.index(argument), tuple(map(names.index, given)), function, of)

    def defaults(
        self, sorts: Sequence[Sort], sort_of: Callable[[Any], Sort | None]
    ) -> Iterator[Operator]:
        """Its instances for a default grammar over these sorts."""
        if self.signature is None:
            choices = [tuple(filter(None, self.declared_sorts(sort_of)[:-1]))]
        else:
            arities = range(1, min(3, len(self.argument_names)) + 1)
            choices = [choice for arity in arities for choice in product(sorts, repeat=arity)]
        for indices in dict.fromkeys(self.default_indices(sorts)) if self.default_indices else [()]:
            for choice in choices:
                with suppress(ValueError):  # indices that do not suit these arguments
                    operator = self.instance(Request(self.names[0], indices, choice, 2, sort_of))
                    if operator and (operator.sort in sorts or not self.default_indices):
                        yield operator

    def _annotated(self, request: Request) -> Signature | None:
        *arguments, result = self.declared_sorts(request.sort_of)
        fits = not request.indices and tuple(arguments) == request.sorts
        return Signature(result) if fits and result else None

    def _require(self, argument: str) -> None:
        if argument not in self.argument_names:
            raise ValueError(f"{self.names[0]} has no argument called {argument!r}")
