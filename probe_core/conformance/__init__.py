"""The conformance kit: a plugin's optional parts, held to its plain functions."""

from collections.abc import Iterable, Iterator
from functools import cache
from random import Random

from probe_core.conformance import functions, inverses, kernels, predicates, provers, smt, sorts
from probe_core.conformance.instances import from_hooks, instances, trial_sorts
from probe_core.conformance.laws import Law, smallest_fault
from probe_core.conformance.values import NoValues, Values
from probe_core.domains.domain import Domain
from probe_core.domains.hooks import INTERFACE
from probe_core.domains.loading import load_plugins
from probe_core.domains.registry import Plugin, Registry
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import Operator
from probe_core.text.sygus.fragments import read_sort
from probe_core.text.sygus.nodes import Fault, Group, excerpt
from probe_core.text.sygus.scope import Scope
from probe_core.text.sygus.syntax import reading


def check_conformance(
    domain: object, *, sorts: Iterable[Sort | str] = (), declarations: str = "", cases: int = 200
) -> None:
    """Raises AssertionError that lists each mistake found, with its smallest failing input.

    It takes a `Domain`, or any other plugin. Each law is tried on about `cases` seeded inputs.
    Generic operators and provers are tried at the domain's sorts, at some indices of its indexed
    sorts, and at `sorts`. These may use the `declarations`, which are commands of the plugin's.
    """
    __tracebackhide__ = True  # pytest then shows the list alone
    plugins = load_plugins(domain)
    found = list(_all_faults(plugins, sorts, declarations, cases)) if plugins.chosen else []
    name = plugins.chosen[0].name if plugins.chosen else next(reversed(plugins.failures))
    if found := found if plugins.chosen else [plugins.failures[name]]:
        raise AssertionError("\n- ".join([f"plugin {name} does not conform:", *found]))


def _all_faults(
    plugins: Registry, given: Iterable[Sort | str], declarations: str, cases: int
) -> Iterator[str]:
    with reading(declarations, "<declarations>") as commands:
        for command in commands:
            if not (isinstance(command, Group) and command and Scope(plugins).declare(command)):
                raise Fault(command, f"{excerpt(command)} is no command of a plugin")
    extra = [read_sort(each, plugins) if isinstance(each, str) else each for each in given]
    for plugin in [*plugins.chosen, *(each.plugin for each in plugins.declared)]:
        yield from _faults(plugin, plugins, extra, cases)


def _faults(plugin: Plugin, plugins: Registry, extra: list[Sort], cases: int) -> Iterator[str]:
    domain = plugin.domain or Domain(plugin.name, interface=INTERFACE)
    tried = trial_sorts(domain, plugins, extra)
    operators = {d: _chosen(instances(d, tried, plugins)) for d in domain.declarations}
    values = Values(domain, plugins, operators, cases)
    hooked = list(map(_chosen, from_hooks(plugin, tried, plugins)))
    own = [operator for group in (*operators.values(), *hooked) for operator in group]
    offered = cache(lambda: predicates.offered_by(own, values))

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
                *predicates.laws(operator, offered),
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
    for group in (*operators.values(), *hooked):
        yield from next(filter(None, map(operator_faults, group)), ())
    try:
        yield from broken(kernels.packed_laws(plugin.name, plugins))
    except LookupError as error:
        yield f"packing: {error}"
    if prover := plugins.each("probe_prove").get(plugin.name):
        # It may be about another plugin's sorts.
        every = [*tried, *(s for d in plugins.domains for s in trial_sorts(d, plugins, ()))]
        yield from provers.faults(prover, list(dict.fromkeys(every)), own, plugins, values, cases)


def _chosen(operators: list[Operator]) -> list[Operator]:
    """A seeded choice, most with kernels."""
    compiled = [each for each in operators if each.kernel]
    return _some(compiled, 5) + _some([each for each in operators if not each.kernel], 3)


def _some(operators: list[Operator], count: int) -> list[Operator]:
    chosen = Random(0).sample(range(len(operators)), min(count, len(operators)))
    return [operators[i] for i in sorted(chosen)]
