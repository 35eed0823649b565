"""The unions of classes in a problem, which a plugin makes datatypes of."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from enum import Enum, Flag
from types import NoneType
from typing import Any, TypeVar

from probe_core.domains.first_party import how_to_install
from probe_core.domains.literals import expression_of
from probe_core.errors import ProbeError
from probe_core.problem.problem import Plugins
from probe_core.problem.sorts import Sort, fields_of
from probe_core.python.annotations import ANY, Column, Type, inferred, type_of, union
from probe_core.python.primitives import annotations_of

_NONE = Type(NoneType)
_BARE = (int, float, str, bytes, bool, NoneType)
"""Beside records and enums, these may be members of a union that refers to itself."""

_Case = tuple[Any, dict[str, Type]]
"""A constructor: a class, a constant, or `(class,)` for a value that is its own one field."""


class Unions:
    """Classes belong together if an annotation, or the values in one place, have them together."""

    def __init__(self, columns: Sequence[Column], annotated: Iterable[Type] = ()) -> None:
        self._classes: set[type] = set()
        self._values: dict[tuple[type, str], list[Any]] = defaultdict(list)
        """Of each field, in the examples."""
        self._whole: dict[type, Type] = {}
        self._written: dict[type, dict[str, Type]] = {}
        for column in columns:
            self._see(column.values)
        places = [*map(_type_in, columns), *(part for each in annotated for part in each.parts())]
        for each in places:
            self._join(each)
        self.fields = {
            kind: {name: self.widened(of) for name, of in fields.items()}
            for kind, fields in self._written.items()
        }
        places += [of for fields in self.fields.values() for of in fields.values()]
        every = dict.fromkeys([*map(self.widened, places), *self._whole.values()])
        self._types = list(filter(self._is_datatype, every))

    def widened(self, of: Type) -> Type:
        """A class gives way to its whole union, in the type of a lambda too."""
        if of.kind is Callable:
            return Type(Callable, tuple(map(self.widened, of.arguments)))
        return union(self._whole.get(each.kind, each) for each in self._members(of))

    def of(self, column: Column) -> Type | None:
        """Its datatype, if it has one."""
        if (found := self.widened(_type_in(column))) == _NONE:
            return next((each for each in self._types if _NONE in each.members), None)
        return found if self._is_datatype(found) else None

    def declare(self, plugins: Plugins, sort_of: Callable[[Type], Sort]) -> dict[Type, Sort]:
        """`sort_of` is for the other types of fields."""
        names = {of: f"Python.{number}" for number, of in enumerate(self._types)}
        for of in self._types:
            name = "/".join(str(each).partition("[")[0] for each in of.members)
            if name.replace("/", "").isidentifier() and name not in (
                "Bool",
                "Int",
                *names.values(),
            ):
                names[of] = name

        def field(source: Any, name: str, of: Type) -> tuple[str, Any]:
            try:
                return name, names.get(of) or expression_of(sort_of(of).name)
            except ProbeError as error:
                owner = getattr(source, "__name__", "a union")
                raise ProbeError(f"field {name} of {owner}: {error}") from None

        command: Any = ["declare-classes"]
        for of in self._types:
            cases = [(k, [field(k, *each) for each in own.items()]) for k, own in self._cases(of)]
            command.append([names[of], cases])
        try:
            is_declared = plugins.declare(tuple(command), {})
        except ValueError as error:
            raise ProbeError(str(error)) from None
        if not is_declared:
            install = how_to_install("datatypes")
            raise ProbeError(f"for unions of classes, install probe-datatypes, with {install}")
        return {of: sort for of in self._types if (sort := plugins.sort(names[of]))}

    def _is_datatype(self, of: Type) -> bool:
        """`X | None` is one too, whatever X is."""
        return of in self._whole.values() or (_NONE in of.members and of != _NONE)

    def _cases(self, of: Type) -> list[_Case]:
        """The base cases come first."""
        if of not in self._whole.values():
            return [(None, {}), ((object,), {"value": union(set(of.members) - {_NONE})})]
        cases: list[_Case] = []
        for each in of.members:
            if each.kind in self.fields:
                cases.append((each.kind, self.fields[each.kind]))
            elif _is_enum(each.kind):
                cases += [(member, {}) for member in each.kind]
            else:
                cases.append((None, {}) if each == _NONE else ((each.kind,), {"value": each}))
        return sorted(cases, key=lambda case: list(case[1].values()).count(of))

    def _see(self, values: Sequence[Any]) -> None:
        pending, seen = list(values), set()
        for value in pending:
            if id(value) not in seen and (names := _fields(kind := type(value))) is not None:
                if kind not in self._classes and (fault := _fault(kind)):
                    raise ProbeError(f"{kind.__name__} is not made from just its fields: {fault}")
                seen.add(id(value))
                self._classes.add(kind)
                for name in names:
                    pending.append(getattr(value, name))
                    self._values[kind, name].append(pending[-1])

    def _join(self, of: Type, owner: type | None = None) -> None:
        """What is no record joins a union only if a field of its own classes says so."""
        members = self._members(of)
        if len(members) == 1 and _is_enum(members[0].kind):
            self._whole.setdefault(members[0].kind, members[0])
        if not (classes := [each.kind for each in members if _is_record(each.kind)]):
            return
        whole = union(self._whole.get(kind, Type(kind)) for kind in classes)
        if owner and Type(owner) in whole.members:
            others = (each for each in members if each.kind in _BARE or _is_enum(each.kind))
            whole = union([whole, *others])
        self._whole |= {each.kind: whole for each in whole.members if each.kind not in _BARE}
        for kind in (kind for kind in classes if kind not in self._written):
            hints, self._written[kind] = {}, {}
            with suppress(ProbeError):  # they may name an alias that is out of reach
                hints = annotations_of(kind)
            for name in _fields(kind) or ():
                own = _field_type(hints.get(name), self._values[kind, name])
                self._written[kind][name] = own
                self._join(own, kind)

    def _members(self, of: Type) -> list[Type]:
        """A base class stands for the records that derive from it; for itself too, if it occurs."""
        found, pending = [], list(of.members)
        for each in pending:
            is_users = isinstance(each.kind, type) and each.kind.__module__ != "builtins"
            # Making a class with slots leaves an earlier one of that name behind.
            below = {k.__qualname__: k for k in type.__subclasses__(each.kind)} if is_users else {}
            records = list(filter(_is_record, below.values()))
            pending += map(Type, records)
            if not records or each.kind in self._classes:
                found.append(Type(each.kind) if _is_record(each.kind) else each)
        return found


def _type_in(column: Column) -> Type:
    if isinstance(column.declared, str):
        return ANY
    stated = Column("", (), hint=column.declared).hinted or column.hinted
    return stated if stated and ANY not in stated.members else inferred(column.values)


def _field_type(hint: Any, values: Sequence[Any]) -> Type:
    """The values tell, where the annotation leaves it open or forgets None."""
    of = ANY if hint is None else type_of(hint).concrete()
    if any(each == ANY or isinstance(each.kind, TypeVar) for each in of.members):
        return inferred(values)
    return union([of, _NONE]) if any(value is None for value in values) else of


def _fields(kind: Any) -> list[str] | None:
    """Of a dataclass, an attrs class or a named tuple."""
    if not isinstance(kind, type):
        return None
    return (
        list(kind._fields)
        if issubclass(kind, tuple) and hasattr(kind, "_fields")
        else fields_of(kind)
    )


def _fault(kind: type) -> str | None:
    """Why a value cannot be made again from the fields that it is compared by."""
    parameters, names = inspect.signature(kind).parameters, _fields(kind) or []
    taken = {name: name if name in parameters else name.lstrip("_") for name in names}
    for name in (name for name in names if taken[name] not in parameters):
        return f"it takes no argument {name}"
    needed = (p.name for p in parameters.values() if p.default is p.empty)
    return next((f"it does not compare {n}" for n in needed if n not in taken.values()), None)


def _is_record(kind: Any) -> bool:
    return _fields(kind) is not None and not _fault(kind)


def _is_enum(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Enum) and not issubclass(kind, Flag)
