"""Values for the sorts that have no `sample`: guessed literals that the plugin accepts."""

from __future__ import annotations

from contextlib import suppress
from enum import Enum
from random import Random
from typing import Any, get_args, get_type_hints

from probe_core.domains.domain import Domain
from probe_core.domains.literals import literal_head, python_class, spelled
from probe_core.domains.registry import Registry
from probe_core.problem.sorts import Expression, Sort, Value

_ATOMS: dict[Any, list[Expression]] = {
    int: [str(n) for n in (*range(-3, 13), *range(-3, 13), *range(32), 59, 60, 255, 1999, 2024)],
    bool: ["true", "false"],
    str: ['""', '"a"', '"A"', '"ab"', '"b a"', '"1"', '"a,b"', '"\\u{e9}"""'],
}


def guessed_values(domain: Domain, plugins: Registry, attempts: int) -> dict[Sort, list[Value]]:
    """Tries `(name part...)`, with parts of the annotated types where there are any."""
    random, read = Random(0), plugins.each("probe_literal").get(domain.name)
    found: dict[Sort, list[Value]] = {sort: [] for sort in domain.sorts if sort.sample is None}
    parts = dict(_ATOMS)
    for sort in found:
        if issubclass(kind := python_class(sort.type), Enum):
            found[sort] += kind
            parts[sort.type] = list(kind.__members__)
    shapes = {sort: _part_types(sort) for sort in found}
    for sort in [*found] * attempts:
        kinds = shapes[sort] or [random.choice([int, int, *parts])] * random.randint(0, 5)
        choices = (parts.get(kind) or random.choice([*parts.values()]) for kind in kinds)
        guess = (literal_head(sort.name), *map(random.choice, choices))
        for expression in (guess, guess[-1]):
            with suppress(Exception):
                literal = read and read(expression=expression)
                if literal and literal.sort == sort and len(spelled(expression)) < 80:
                    found[sort].append(literal.value)
                    parts[sort.type] = [*parts.get(sort.type, ()), expression]
    return found


def _part_types(sort: Sort) -> list[Any]:
    kind = python_class(sort.type)
    if kind is tuple and Ellipsis not in get_args(sort.type):
        return list(get_args(sort.type))
    try:
        hints = get_type_hints(kind)
    except NameError:
        hints = {}
    return [hints.get(name) for name in getattr(kind, "__match_args__", ())]
