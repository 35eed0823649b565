"""The sorts and indices at which a plugin's generic operators are tried."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain, product
from typing import Any

from probe_core.domains.declaration import Declaration
from probe_core.domains.domain import Domain
from probe_core.domains.hooks import Request
from probe_core.domains.registry import Plugin, Registry
from probe_core.plugin import BOOL, INT
from probe_core.problem.sorts import Sort, with_parts
from probe_core.problem.terms import Operator

_SORT_INDICES = (1, 5, 32, 64, 65)
_OPERATOR_INDICES = (0, 1, 2, 7, 31, 63, 64)
_SHAPES = sorted(product(range(5), range(3)), key=sum)[:-3]
"""How many arguments and indices to try a generic operator at, fewest first."""
_MOST_ARGUMENTS = 3


def trial_sorts(domain: Domain, plugins: Registry, extra: Sequence[Sort]) -> list[Sort]:
    sorts = [*domain.sorts, *extra]
    for make, index, count in product(domain.families.values(), _SORT_INDICES, (1, 2)):
        with suppress(TypeError, ValueError):
            sorts.append(make(*[index] * count))
    for declaration in domain.declarations:
        if declaration.signature is None:
            sorts += filter(None, declaration.declared_sorts(plugins.sort_of))
    for name in domain.parametric:
        with suppress(ValueError):  # it has parameters
            sorts += filter(None, [plugins.sort(name)])
    return with_parts([*sorts, BOOL, INT])


def instances(
    declaration: Declaration[..., Any], sorts: Sequence[Sort], plugins: Registry
) -> list[Operator]:
    """Those at the earlier sorts come first."""
    name = declaration.names[0]
    if declaration.signature is None:
        arguments = tuple(filter(None, declaration.declared_sorts(plugins.sort_of)[:-1]))
        operator = declaration.instance(Request(name, (), arguments, 2, plugins.sort_of))
        return [operator] if operator else []
    return _fitting(name, declaration.instance, sorts, plugins, len(declaration.argument_names))


def from_hooks(plugin: Plugin, sorts: Sequence[Sort], plugins: Registry) -> list[list[Operator]]:
    """For each name that its `probe_operator` answers to, but for those of its declarations."""
    hooks = ("probe_operator_names", "probe_operator", "probe_default_operators")
    names, ask, defaults = (plugins.each(hook).get(plugin.name) for hook in hooks)
    if not (names and ask):
        return []
    declarations = plugin.domain.declarations if plugin.domain else []
    declared = {name for each in declarations for name in each.names}
    question = {"sorts": sorts, "tables": False, "logic": None, "sort_of": plugins.sort_of}
    usual = list(chain(*defaults(**question))) if defaults else []  # which may have many arguments
    groups = (
        [each for each in usual if each.name == name]
        or _fitting(name, lambda request: ask(request=request), sorts, plugins, _MOST_ARGUMENTS)
        for name in chain(*names())
        if name not in declared
    )
    return [[each for each in group if each.function] for group in groups]


def _fitting(
    name: str,
    instance: Callable[[Request], Operator | None],
    sorts: Sequence[Sort],
    plugins: Registry,
    most_arguments: int,
) -> list[Operator]:
    """Those of the simplest shape. Last of all it states the result, as `(as const S)` does."""
    found: list[Operator] = []
    for results, (arity, count), version in product(([None], sorts), _SHAPES, (2, 1)):
        if found or arity > most_arguments or (results is sorts and arity + count > 2):
            continue
        indices = product(_OPERATOR_INDICES, repeat=count)
        for arguments, numerals, result in product(product(sorts, repeat=arity), indices, results):
            request = Request(name, numerals, arguments, version, plugins.sort_of, result)
            with suppress(ValueError):
                found += filter(None, [instance(request)])
    return found
