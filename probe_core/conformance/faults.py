"""Every law, tried on every sort and operator of a plugin."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import product
from random import Random
from typing import Any

from probe_core.builtin.booleans import BOOL
from probe_core.builtin.integers import INT
from probe_core.conformance import functions, inverses, kernels, provers, smt, sorts
from probe_core.conformance.laws import Law, smallest_fault
from probe_core.conformance.values import NoValues, Values
from probe_core.domains.declaration import Declaration
from probe_core.domains.domain import Domain
from probe_core.domains.hooks import INTERFACE, Request
from probe_core.domains.registry import Plugin, Registry
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import Operator

_SORT_INDICES = (1, 5, 32, 64, 65)
_OPERATOR_INDICES = (0, 1, 2, 7, 31, 63, 64)
_SHAPES = sorted(product(range(5), range(3)), key=sum)[:-3]
"""How many arguments and indices to try a generic operator at, fewest first."""


def faults(plugin: Plugin, plugins: Registry, extra_sorts: list[Sort], cases: int) -> Iterator[str]:
    domain = plugin.domain or Domain(plugin.name, interface=INTERFACE)
    tried = _trial_sorts(domain, plugins, extra_sorts)
    operators = {d: _instances(d, tried, plugins) for d in domain.declarations}
    values = Values(domain, plugins, operators, cases)

    def broken(laws: Iterable[Law]) -> list[str]:
        try:
            return list(filter(None, (smallest_fault(law, values) for law in laws)))
        except NoValues as error:
            return [str(error)]

    def operator_faults(operator: Operator) -> list[str]:
        # The extras are compared with the function, so that must be sound first.
        return broken(functions.laws(operator, values)) or broken(
            [
                *functions.facts(operator),
                *smt.operator_laws(operator),
                *inverses.laws(operator, values),
                *kernels.laws(operator, plugins),
            ]
        )

    for sort in filter(domain.owns, tried):
        if found := broken(sorts.laws(sort, values)) or broken(smt.sort_laws(sort)):
            yield from found
            return  # no operator can be judged on values that cannot be shown or told apart
    if read := plugins.each("probe_literal").get(plugin.name):
        yield from sorts.reader_faults(read)
    for declaration, group in operators.items():
        if not group and declaration.signature:
            yield f"operator {declaration.names[0]} fits none of the sorts tried: pass `sorts`"
        yield from next(filter(None, map(operator_faults, group)), ())
    try:
        yield from broken(kernels.packed_laws(plugin.name, plugins))
    except LookupError as error:
        yield f"packing: {error}"
    if prover := plugins.each("probe_prove").get(plugin.name):
        # It may be about another plugin's sorts.
        every = [*tried, *(s for d in plugins.domains for s in _trial_sorts(d, plugins, ()))]
        own = [operator for group in operators.values() for operator in group]
        yield from provers.faults(prover, list(dict.fromkeys(every)), own, plugins, values, cases)


def _trial_sorts(domain: Domain, plugins: Registry, extra: Sequence[Sort]) -> list[Sort]:
    sorts = [*domain.sorts, *extra]
    for make, index, count in product(domain.families.values(), _SORT_INDICES, (1, 2)):
        with suppress(TypeError, ValueError):
            sorts.append(make(*[index] * count))
    for declaration in domain.declarations:
        if declaration.signature is None:
            sorts += filter(None, declaration.declared_sorts(plugins.sort_of))
    return list(dict.fromkeys([*sorts, BOOL, INT]))


def _instances(
    declaration: Declaration[..., Any], sorts: Sequence[Sort], plugins: Registry
) -> list[Operator]:
    """A seeded choice of them, most with kernels. Those at the earlier sorts come first."""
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
    return _some([o for o in found if o.kernel], 5) + _some([o for o in found if not o.kernel], 3)


def _some(operators: list[Operator], count: int) -> list[Operator]:
    chosen = Random(0).sample(range(len(operators)), min(count, len(operators)))
    return [operators[i] for i in sorted(chosen)]
