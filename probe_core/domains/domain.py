"""`Domain`: it implements the hooks for a plugin that declares its sorts and operators."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from functools import wraps
from inspect import signature
from random import Random
from types import ModuleType
from typing import Any, ParamSpec, TypeVar, get_origin, overload

from probe_core.domains.declaration import Declaration, Default, Indices, Nary, Sample, Signature
from probe_core.domains.hooks import Request, hookimpl
from probe_core.domains.literals import Read, Show, default_notation, head_of, spelled
from probe_core.problem.extras import Facts
from probe_core.problem.sorts import Codec, Expression, SmtSort, Sort, Value, python_class
from probe_core.problem.terms import Literal, Operator

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_in_order = hookimpl(trylast=True)  # pluggy would ask the latest plugin first


class Domain:
    """A plugin. `interface` is the version of the plugin interface that it was written for.

    `optional` lists types that are other plugins' sorts. Where one is not installed, the operators
    that use it are missing, and the rest of the plugin works.
    """

    def __init__(self, name: str, *, interface: int, optional: Sequence[Any] = ()) -> None:
        self.name = name
        self.interface = interface
        self.optional = optional
        self.sorts: list[Sort] = []
        self.families: dict[str, Callable[..., Sort]] = {}
        self.parametric: dict[str, Callable[..., Sort]] = {}
        self.declarations: list[Declaration[..., Any]] = []
        self.renderings: dict[str, Callable[[], Any]] = {}
        self.extra_hooks = ModuleType(name)
        """The functions given to `hook`, as something that pluggy can register."""
        self._readers: list[Callable[[Expression], Literal | None]] = []

    def sort(
        self,
        name: str,
        type: Any,
        *,
        fields: Sequence[str] | None = None,
        read: Read | None = None,
        show: Show | None = None,
        key: Callable[[Value], Hashable] | None = None,
        smt: SmtSort | None = None,
        codec: Callable[[], Codec] | None = None,
        sample: Callable[[Random], Value] | None = None,
        constants: Callable[[Any], Iterable[Value]] | None = None,
        from_cell: Callable[[str], Value] | None = None,
        to_cell: Callable[[Value], str] = str,
        distance: Callable[[Value, Value], float] | None = None,
        size: Callable[[Value], int] | None = None,
        values: Callable[[], Iterable[Value]] | None = None,
    ) -> Sort:
        """Declares a sort whose values have the Python `type`.

        `read` gives the value that an S-expression spells, or None; `show` writes it back.
        Without them a literal is the sort's name in lower case and the value's parts, as in
        `(date 2024 1 31)`; `fields` names the attributes that are the parts.
        Values that cannot be hashed need a `key`: values are equal exactly when keys are.
        `distance(got, wanted)` is smaller when an output is nearer to the wanted one.
        """
        if (read is None) != (show is None):
            raise TypeError(f"sort {name} needs both `read` and `show`, or neither")
        if key is None and not issubclass(python_class(type), Hashable):
            raise TypeError(f"a {name} cannot be hashed: give a `key`, as in `key=tuple`")
        if any(sort.name == name or sort.type == type for sort in self.sorts):
            raise TypeError(f"sort {name} needs a name and a type of its own: see typing.NewType")
        if read is None or show is None:
            read, show = default_notation(name, type, fields, self._read_own, self._show_own)
        sort = Sort(
            name, type, show, key=key, smt=smt, codec=codec, sample=sample, constants=constants,
            from_cell=from_cell, to_cell=to_cell, distance=distance, size=size, values=values,
        )  # fmt: skip
        self.sorts.append(sort)
        self._readers.append(lambda e: None if (v := read(e)) is None else Literal(v, sort))
        return sort

    def indexed_sort(
        self,
        name: str,
        make: Callable[..., Sort],
        *,
        read: Callable[[Expression], tuple[Value, Sort] | None],
    ) -> None:
        """Declares the sorts `(_ name index...)`, which `make(*indices)` builds."""
        self.families[name] = make
        self._readers.append(lambda e: None if (found := read(e)) is None else Literal(*found))

    def parametric_sort(self, name: str, make: Callable[..., Sort]) -> None:
        """Declares the sorts `(name sort...)`, which `make(*sorts)` builds; with none, `name`."""
        self.parametric[name] = make

    @property
    def sort_names(self) -> list[str]:
        return [*(sort.name for sort in self.sorts), *self.families, *self.parametric]

    @overload
    def operator(self, function: Callable[P, R], /) -> Declaration[P, R]: ...

    @overload
    def operator(
        self,
        *names: str,
        signature: Callable[[Request], Signature | None] | None = ...,
        smt: Callable[..., Any] | None = ...,
        smt_defined: Callable[..., Any] | None = ...,
        unspecified: bool = ...,
        constructor: bool = ...,
        commutative: bool = ...,
        associative: bool = ...,
        idempotent: bool = ...,
        involutive: bool = ...,
        nary: Nary | None = ...,
        default: Default = ...,
        default_indices: Indices | None = ...,
        strict: bool = ...,
        sample: Sample | None = ...,
    ) -> Callable[[Callable[P, R]], Declaration[P, R]]: ...

    def operator(self, *names: Any, **options: Any) -> Any:
        """Declares an operator under `names`, or under the function's own name.

        Its sorts come from the function's annotations, or from `signature` if it is generic.
        The function may raise where the operator is undefined; `smt_defined` then tells Z3 where
        it is defined, and `unspecified` that elsewhere it has some value, as division by zero has.
        `nary` says how to read more than two arguments, and `default` in which default grammars
        it belongs. `sample` makes up arguments for the conformance kit.
        """
        if len(names) == 1 and callable(names[0]):  # the decorator without its parentheses
            return self.operator()(names[0])
        facts = Facts(**{law: options.pop(law) for law in Facts._fields if law in options})

        def declare(function: Callable[P, R]) -> Declaration[P, R]:
            spellings = names or (function.__name__,)
            declaration = Declaration(function, self.name, spellings, self.sorts, facts, **options)
            self.declarations.append(declaration)
            return declaration

        return declare

    def rendering(self, language: str) -> Callable[[F], F]:
        """Declares a function that returns this domain's `Rendering` in the language."""

        def declare(function: F) -> F:
            self.renderings[language] = function
            return function

        return declare

    def solver(self, function: F) -> F:
        """Declares `function(sorts, context)`: a Z3 solver for such formulas, or None."""
        self._implement("probe_solver", lambda sorts, context: function(sorts, context))
        return function

    def packing(self, function: F) -> F:
        """Declares `function(sorts)`: a `Packing` for such problems, or None."""
        self._implement("probe_packing", lambda sorts: function(sorts))
        return function

    def rewriter(self, function: F) -> F:
        """Declares `function(reference, grammar)`: equivalent terms, as first answers."""
        self._implement("probe_rewrite", lambda reference, grammar: function(reference, grammar))
        return function

    def hook(self, function: F) -> F:
        """As `hookimpl`, but the function goes wherever this domain goes."""
        self._implement(function.__name__, wraps(function)(lambda *arguments: function(*arguments)))
        return function

    def _implement(self, hook: str, wrapper: Callable[..., Any]) -> None:
        """The mark goes on a wrapper, or the function's module would implement the hook too."""
        setattr(self.extra_hooks, hook, _in_order(wrapper))

    def owns(self, sort: Sort) -> bool:
        return sort in self.sorts or head_of(sort.name) in (*self.families, *self.parametric)

    @_in_order
    def probe_sort(self, expression: Expression, read_sort: Callable[..., Sort]) -> Sort | None:
        match (expression,) if isinstance(expression, str) else expression:
            case (str(name), *parts) if name.strip("|") in self.parametric:
                make, sorts = self.parametric[name.strip("|")], list(map(read_sort, parts))
                try:
                    signature(make).bind(*sorts)
                except TypeError:
                    raise ValueError(f"the sort {name} cannot take {len(sorts)} sort(s)") from None
                return make(*sorts)
        match expression:
            case ("_", str(name), *indices) | (str(name), *indices) if name in self.families:
                if not indices or not all(isinstance(i, str) and i.isdecimal() for i in indices):
                    raise ValueError(f"the indices of {name} must be numerals")
                return self.families[name](*(int(str(index)) for index in indices))
        return next((sort for sort in self.sorts if sort.name == spelled(expression)), None)

    @_in_order
    def probe_sort_of(self, annotation: Any) -> Sort | None:
        fitting = (s for s in self.sorts if annotation in (s.type, get_origin(s.type) or s.type))
        return next(fitting, None)

    @_in_order
    def probe_literal(self, expression: Expression) -> Literal | None:
        for read in self._readers:
            # Readers see every plugin's literals, and may stumble on a shape they never expected.
            with suppress(AttributeError, LookupError, TypeError):
                if literal := read(expression):
                    return literal
        return None

    @_in_order
    def probe_operator(self, request: Request) -> Operator | None:
        named = (d for d in self.declarations if request.name in d.names)
        return next(filter(None, (declaration.instance(request) for declaration in named)), None)

    @_in_order
    def probe_operator_names(self) -> list[str]:
        return [name for declaration in self.declarations for name in declaration.names]

    @_in_order
    def probe_default_operators(
        self, sorts: Sequence[Sort], tables: bool, sort_of: Callable[[Any], Sort | None]
    ) -> list[Operator]:
        wanted = ("always", "tables") if tables else ("always",)
        declarations = (d for d in self.declarations if d.default in wanted)
        return [operator for d in declarations for operator in d.defaults(sorts, sort_of)]

    @_in_order
    def probe_rendering(self, language: str) -> Any:
        return self.renderings[language]() if language in self.renderings else None

    def _read_own(self, expression: Expression) -> Value | None:
        literal = self.probe_literal(expression)
        return literal.value if literal else None

    def _show_own(self, value: Value) -> str:
        for sort in self.sorts:
            if python_class(sort.type) is type(value):
                return sort.show(value)
        raise TypeError(f"plugin {self.name} has no way to write {value!r}: give `read` and `show`")
