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


class Unions:
    """Classes belong together if an annotation, or the values in one place, have them together."""

    def __init__(self, columns: Sequence[Column], annotated: Iterable[Type] = ()) -> None:
        self._seen: dict[tuple[type, str], list[Any]] = defaultdict(list)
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
        every = [*places, *(of for fields in self.fields.values() for of in fields.values())]
        self.types = list(dict.fromkeys(filter(self.is_datatype, map(self.widened, every))))
        self.types += [t for t in dict.fromkeys(self._whole.values()) if t not in self.types]

    def widened(self, of: Type) -> Type:
        """A class gives way to its whole union, in the type of a lambda too."""
        if of.kind is Callable:
            return Type(Callable, tuple(map(self.widened, of.arguments)))
        return union(self._whole.get(kind.kind, kind) for kind in _members(of))

    def is_datatype(self, of: Type) -> bool:
        """`X | None` is one too, whatever X is."""
        return of in self._whole.values() or (_NONE in of.members and of != _NONE)

    def of(self, column: Column) -> Type | None:
        if self.is_datatype(found := self.widened(_type_in(column))):
            return found
        return next((t for t in self.types if _NONE in t.members), None) if found == _NONE else None

    def declare(self, plugins: Plugins, sort_of: Callable[[Type], Sort]) -> dict[Type, Sort]:
        """`sort_of` is for the other types of fields."""
        names = {of: f"Python.{number}" for number, of in enumerate(self.types)}
        for of in self.types:
            name = "/".join(str(each).partition("[")[0] for each in of.members)
            is_free = name.replace("/", "").isidentifier() and name not in names.values()
            names[of] = name if is_free and name not in ("Bool", "Int", "String") else names[of]

        def written(fields: dict[str, Type]) -> tuple[Any, ...]:
            sorts = (names.get(of) or expression_of(sort_of(of).name) for of in fields.values())
            return tuple(zip(fields, sorts))

        unions = ([names[of], [(k, written(f)) for k, f in self._cases(of)]] for of in self.types)
        command: Any = ("declare-classes", *unions)
        try:
            if not plugins.declare(command, {}):
                install = how_to_install("datatypes")
                raise ProbeError(
                    f"for recursion on classes, install probe-datatypes, with {install}"
                )
        except ValueError as error:
            raise ProbeError(str(error)) from None
        return {of: sort for of in self.types if (sort := plugins.sort(names[of]))}

    def _cases(self, of: Type) -> list[tuple[Any, dict[str, Type]]]:
        """Each constructor: a class, a constant, or `object` for a value that stands as it is."""
        if of not in self._whole.values():
            return [(None, {}), (object, {"value": union(set(of.members) - {_NONE})})]
        if issubclass(of.members[0].kind, Enum):
            return [(member, {}) for member in of.kind]
        cases = [(None if t == _NONE else t.kind, self.fields.get(t.kind, {})) for t in of.members]
        return sorted(cases, key=lambda case: list(case[1].values()).count(of))

    def _see(self, values: Sequence[Any]) -> None:
        pending, seen = list(values), set()
        for value in pending:
            if id(value) not in seen and _is_record(type(value)):
                seen.add(id(value))
                for name in fields_of(type(value)) or ():
                    pending.append(getattr(value, name))
                    self._seen[type(value), name].append(pending[-1])

    def _join(self, of: Type, owner: type | None = None) -> None:
        """None is one of the union only if a field of its own classes says so."""
        members = _members(of)
        if len(members) == 1 and _is_enum(members[0].kind):
            self._whole[members[0].kind] = members[0]
        classes = [each.kind for each in members if each != _NONE]
        if not classes or not all(map(_is_record, classes)):
            return
        whole = union(self._whole.get(kind, Type(kind)) for kind in classes)
        whole = (
            union([whole, _NONE]) if _NONE in members and Type(owner) in whole.members else whole
        )
        self._whole |= {each.kind: whole for each in whole.members if each != _NONE}
        for kind in (kind for kind in classes if kind not in self._written):
            hints, self._written[kind] = {}, {}
            with suppress(ProbeError):  # they may name an alias that is out of reach
                hints = annotations_of(kind)
            for name in fields_of(kind) or ():
                self._written[kind][name] = own = _field_type(
                    hints.get(name), self._seen[kind, name]
                )
                self._join(own, kind)


def _type_in(column: Column) -> Type:
    if isinstance(column.declared, str):
        return ANY
    stated = Column("", (), hint=column.declared).hinted or column.hinted
    return stated if stated and ANY not in stated.members else inferred(column.values)


def _field_type(hint: Any, values: Sequence[Any]) -> Type:
    """The values tell, where the annotation leaves it open."""
    of = ANY if hint is None else type_of(hint).concrete()
    is_open = any(each == ANY or isinstance(each.kind, TypeVar) for each in of.members)
    return inferred(values) if is_open else of


def _members(of: Type) -> list[Type]:
    """A base class stands for the records that derive from it."""
    found, pending = [], list(of.members)
    for each in pending:
        is_users = isinstance(each.kind, type) and each.kind.__module__ != "builtins"
        # Making a class with slots leaves an earlier one of that name behind.
        below = {k.__qualname__: k for k in type.__subclasses__(each.kind)} if is_users else {}
        if (records := list(filter(_is_record, below.values()))) and not fields_of(each.kind):
            pending += map(Type, records)
        else:
            found.append(Type(each.kind) if _is_record(each.kind) else each)
    return found


def _is_record(kind: Any) -> bool:
    """Whether it is a dataclass or an attrs class that is made from just its fields."""
    names = fields_of(kind) if isinstance(kind, type) else None
    return names is not None and len(names) == len(inspect.signature(kind).parameters)


def _is_enum(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Enum) and not issubclass(kind, Flag)
