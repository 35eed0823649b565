"""The domain that one command declares."""

from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial

from attrs import evolve

from probe_core.plugin import INT, Domain, Expression, Operator, Request, Sort, hookimpl, symbol
from probe_datatypes import operators
from probe_datatypes.instances import instances
from probe_datatypes.sorts import Constructor, Datatype, Family
from probe_datatypes.syntax import Alternative, Declaration

_Accessor = Callable[[Constructor], Operator]


class Declared(Domain):
    def __init__(self, declarations: Sequence[Declaration], read_sort: Callable[..., Sort]) -> None:
        super().__init__(f"datatype {declarations[0].name}", interface=1)
        families: dict[str, Family] = {}
        families |= {d.name: Family(d, self.name, families, read_sort) for d in declarations}
        # A parametric one is tried at Int, so that its faults are found where it is declared.
        tried = instances(*((f, [INT] * len(f.declaration.parameters)) for f in families.values()))
        self.datatypes = tried
        self._plain = {name: own for name, own in zip(families, tried) if not own.arguments}
        self.rendering("python")(partial(_in_python, tried))
        self._constructors: dict[str, list[tuple[Family, Alternative]]] = {}
        self._accessors: dict[str, dict[str, tuple[str, _Accessor]]] = {}
        """By their names and then by their datatype's: the constructor, and what makes each."""
        for name, family in families.items():
            self.parametric_sort(name, partial(self._instance, family))
            for alternative in family.declaration.alternatives:
                self._refuse_twin(alternative)
                self._constructors.setdefault(alternative.name, []).append((family, alternative))
                for own, make in _accessors(alternative):
                    self._accessors.setdefault(own, {}).setdefault(name, (alternative.name, make))

    @hookimpl(wrapper=True)
    def probe_declare(self) -> Generator[None, Domain | None, Domain | None]:
        later = yield
        for named in later._constructors.values() if isinstance(later, Declared) else ():
            for _, alternative in named:
                self._refuse_twin(alternative)
        return later

    @hookimpl
    def probe_operator_names(self) -> list[str]:
        return [*self._constructors, *self._accessors]

    @hookimpl
    def probe_operator(self, request: Request) -> Operator | None:
        if request.indices:
            return None
        found = (
            self._construction(*each, request) for each in self._constructors.get(request.name, ())
        )
        return self._accessor(request) or next(filter(None, found), None)

    @hookimpl
    def probe_default_operators(self, sorts: Sequence[Sort]) -> list[Operator]:  # type: ignore[override]
        return operators.default_operators(sorts, self.name)

    def _instance(self, family: Family, *arguments: Sort) -> Datatype:
        known = None if arguments else self._plain.get(family.declaration.name)
        return known or instances((family, arguments))[0]

    def _refuse_twin(self, alternative: Alternative) -> None:
        """Constructors may share a name only if their fields tell them apart."""
        if any(
            a.sorts == alternative.sorts for _, a in self._constructors.get(alternative.name, ())
        ):
            raise ValueError(f"the constructor {symbol(alternative.name)} is declared twice")

    def _accessor(self, request: Request) -> Operator | None:
        datatype = request.sorts[0] if request.sorts else None
        if not isinstance(datatype, Datatype) or datatype.family.plugin != self.name:
            return None
        if not (
            found := self._accessors.get(request.name, {}).get(datatype.family.declaration.name)
        ):
            return None
        operator = found[1](datatype.constructors[found[0]])
        return operator if operator.arguments == request.sorts else None

    def _construction(
        self, family: Family, alternative: Alternative, request: Request
    ) -> Operator | None:
        if len(request.sorts) != len(alternative.sorts):
            return None
        datatype = request.sort or self._inferred(family, alternative, request.sorts)
        if not isinstance(datatype, Datatype) or datatype.family is not family:
            return None
        if (constructor := datatype.constructors[alternative.name]).sorts != request.sorts:
            return None
        return operators.construction(constructor, is_qualified=request.sort is not None)

    def _inferred(self, family: Family, alternative: Alternative, sorts: Sequence[Sort]) -> Sort:
        """The instance that a constructor with arguments of these sorts would belong to."""
        name, parameters, _ = family.declaration
        bound = dict(pair for each in zip(alternative.sorts, sorts) for pair in _unified(*each))
        if not set(parameters) <= set(bound):
            whole = " ".join(map(symbol, (name, *parameters)))
            raise ValueError(
                f"its sort is ambiguous; write (as {symbol(alternative.name)} ({whole}))"
            )
        return self._instance(family, *(bound[each] for each in parameters))


def _in_python(datatypes: Sequence[Datatype]) -> object:
    from probe_datatypes.renderings import Classes

    return Classes(datatypes).rendering()


def _accessors(alternative: Alternative) -> Iterator[tuple[str, _Accessor]]:
    """The operators that take a value of the constructor's datatype, by name."""
    for at, name in enumerate(alternative.selectors):
        yield name, partial(operators.selector, at=at)
        yield operators.updater_name(name), partial(operators.updater, at=at)
    yield operators.tester_name(alternative.name), operators.tester
    older = f"is-{alternative.name}"
    yield older, lambda own: evolve(operators.tester(own), name=older, spelling=None)


def _unified(written: Expression, sort: Sort) -> Iterator[tuple[str, Sort]]:
    """What each name in the expression is, if the whole is the sort."""
    if isinstance(written, str):
        yield written, sort
        return
    parts = sort.arguments if isinstance(sort, Datatype) else sort.parts() if sort.parts else ()
    for pair in zip(written[1:], parts):
        yield from _unified(*pair)
