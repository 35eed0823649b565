"""The sorts and indices at which a plugin's generic operators are tried."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import Any

from probe_core.domains.declaration import Declaration
from probe_core.domains.domain import Domain
from probe_core.domains.hooks import Request
from probe_core.domains.registry import Registry
from probe_core.plugin import BOOL, INT
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import Operator

_SORT_INDICES = (1, 5, 32, 64, 65)
_OPERATOR_INDICES = (0, 1, 2, 7, 31, 63, 64)
_SHAPES = sorted(product(range(5), range(3)), key=sum)[:-3]
"""How many arguments and indices to try a generic operator at, fewest first."""


def trial_sorts(domain: Domain, plugins: Registry, extra: Sequence[Sort]) -> list[Sort]:
    sorts = [*domain.sorts, *extra]
    for make, index, count in product(domain.families.values(), _SORT_INDICES, (1, 2)):
        with suppress(TypeError, ValueError):
            sorts.append(make(*[index] * count))
    for declaration in domain.declarations:
        if declaration.signature is None:
            sorts += filter(None, declaration.declared_sorts(plugins.sort_of))
    return list(dict.fromkeys([*sorts, BOOL, INT]))


def instances(
    declaration: Declaration[..., Any], sorts: Sequence[Sort], plugins: Registry
) -> list[Operator]:
    """Those at the earlier sorts come first."""
    name = declaration.names[0]
    if declaration.signature is None:
        arguments = tuple(filter(None, declaration.declared_sorts(plugins.sort_of)[:-1]))
        operator = declaration.instance(Request(name, (), arguments, 2, plugins.sort_of))
        return [operator] if operator else []
    found: list[Operator] = []
    for (arity, count), version in product(_SHAPES, (2, 1)):
        if found or arity > len(declaration.argument_names):
            continue
        indices = product(_OPERATOR_INDICES, repeat=count)
        for arguments, numerals in product(product(sorts, repeat=arity), indices):
            request = Request(name, numerals, arguments, version, plugins.sort_of)
            with suppress(ValueError):
                found += filter(None, [declaration.instance(request)])
    return found
