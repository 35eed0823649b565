"""Datatypes that a user has written in Python, as unions of classes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any, get_origin

from probe_core.plugin import Form, Sort
from probe_datatypes.declared import Declared
from probe_datatypes.sorts import Constructor, Datatype
from probe_datatypes.syntax import Alternative, Declaration
from probe_datatypes.values import Data
from probe_datatypes.variants import Variant

_REMEMBERED = 1 << 17


def declare_classes(unions: Sequence[Any], read_sort: Callable[..., Sort]) -> Declared:
    """A union is a name and cases. A case is a `Variant`'s source, and named fields with sorts."""
    variants, declarations = dict[str, Variant](), []
    for name, cases in unions:
        alternatives = []
        for source, fields in cases:
            variant = Variant(source, attributes := tuple(attribute for attribute, _ in fields))
            own = variant.name
            while own in variants:
                own += "_"
            variants[own] = variant
            selectors = tuple(f"{own}.{attribute}" for attribute in attributes)
            alternatives.append(Alternative(own, selectors, tuple(sort for _, sort in fields)))
        declarations.append(Declaration(name, (), tuple(alternatives)))
    domain = Declared(declarations, read_sort)
    converter = _Converter(variants, domain.datatypes)
    for datatype in domain.datatypes:
        pack, unpack = partial(converter.pack, datatype), partial(converter.unpack, datatype)
        form = Form(pack, unpack, partial(converter.vary, datatype), converter.is_mutable)
        object.__setattr__(datatype, "form", form)
    domain.rendering("python")(partial(_in_python, variants, domain.probe_operator_names()))
    return domain


def _in_python(variants: dict[str, Variant], names: Sequence[str]) -> object:
    from probe_datatypes.renderings import of_variants

    return of_variants(variants, names)


class _Converter:
    """Between a user's objects and `Data`, at any depth.

    Objects that cannot change are remembered, or each call of a user's function on the rest of a
    list would convert all of that.
    """

    def __init__(self, variants: dict[str, Variant], datatypes: Sequence[Datatype]) -> None:
        self._variants = variants
        sorts = (sort for each in datatypes for sort in each.field_sorts())
        self.is_mutable = any(sort.form and sort.form.is_mutable for sort in sorts) or any(
            each.attributes and each.is_class and each.source.__setattr__ is object.__setattr__
            for each in variants.values()
        )
        self._twins: dict[tuple[int, str], tuple[Any, Any]] = {}

    def pack(self, datatype: Datatype, value: Any) -> Data:
        def opened(part: Any, sort: Datatype) -> tuple[Constructor, Sequence[Any]]:
            for name, constructor in sort.constructors.items():
                if self._variants[name].has(part):
                    return constructor, self._variants[name].fields(part)
            raise TypeError(f"a value of type {type(part).__name__} is no {sort}")

        packed: Data = self._converted(value, datatype, opened, _packed, lambda c, f: c.make(*f))
        return packed

    def unpack(self, datatype: Datatype, value: Data) -> Any:
        return self._converted(
            value,
            datatype,
            lambda part, sort: (sort.constructors[part.constructor], part.fields),
            lambda leaf, sort: sort.unpack(leaf),
            lambda constructor, fields: self._variants[constructor.name].make(fields),
        )

    def vary(self, datatype: Datatype, value: Any, random: Random) -> Any:
        """With other leaves; and one part gives way to another, which changes the shape."""
        whole = self.pack(datatype, value)
        parts = [part for part in whole.parts() if part.constructor in datatype.constructors]
        left = random.randint(0, 2 * len(parts))

        def leaf(packed: Any, sort: Sort) -> Any:
            with suppress(TypeError):
                if sort.form and random.random() < 0.5:
                    return sort.pack(sort.form.vary(sort.unpack(packed), random))
            return sort.sample(random) if sort.sample else packed

        def node(constructor: Constructor, fields: list[Any]) -> Data:
            nonlocal left
            left -= constructor.datatype == datatype
            is_chosen = left == 0 and constructor.datatype == datatype
            return random.choice(parts) if is_chosen else constructor.make(*fields)

        return self.unpack(datatype, datatype.fold(whole, leaf, node))

    def _converted(
        self,
        value: Any,
        datatype: Datatype,
        opened: Callable[[Any, Datatype], tuple[Constructor, Sequence[Any]]],
        leaf: Callable[[Any, Sort], Any],
        node: Callable[[Constructor, list[Any]], Any],
    ) -> Any:
        """In either direction."""
        if len(self._twins) > _REMEMBERED:
            self._twins = {}
        twins = {} if self.is_mutable else self._twins
        pending, entered = [(value, datatype)], set()
        while pending:
            part, sort = pending[-1]
            if (key := (id(part), sort.name)) in twins:
                pending.pop()
                continue
            constructor, values = opened(part, sort)
            fields = list(zip(values, constructor.sorts))
            inner = [(v, s) for v, s in fields if isinstance(s, Datatype)]
            if missing := [(v, s) for v, s in inner if (id(v), s.name) not in twins]:
                if key in entered:
                    raise TypeError(f"a {sort} cannot contain itself")
                entered.add(key)
                pending += missing
                continue
            below = [
                twins[id(v), s.name][1] if isinstance(s, Datatype) else leaf(v, s)
                for v, s in fields
            ]
            twin = node(constructor, below)
            twins[key], twins[id(twin), sort.name] = (part, twin), (twin, part)
        return twins[id(value), datatype.name][1]


def _packed(value: Any, sort: Sort) -> Any:
    packed, kind = sort.pack(value), get_origin(sort.type) or sort.type
    if not sort.form and isinstance(kind, type) and not isinstance(packed, kind):
        raise TypeError(f"{value!r:.60} is no {sort}")
    return packed
