"""Every law, tried on every sort and operator of a domain."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from probe_core.conformance import functions, inverses, kernels, smt, sorts
from probe_core.conformance.instances import instances, trial_sorts
from probe_core.conformance.laws import Law, smallest_fault
from probe_core.conformance.values import NoValues, Values
from probe_core.domains.discovery import load_plugins
from probe_core.domains.domain import Domain
from probe_core.problem.operators import Operator
from probe_core.problem.sorts import Sort


def faults(domain: Domain, extra_sorts: list[Sort], cases: int) -> Iterator[str]:
    plugins = load_plugins(domain)
    if domain not in plugins.chosen:
        yield from plugins.failures.values()
        return
    tried = trial_sorts(domain, plugins, extra_sorts)
    operators = {d: instances(d, tried, plugins) for d in domain.declarations}
    values = Values(domain, plugins, [o for group in operators.values() for o in group], cases)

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
    yield from sorts.reader_faults(domain)
    for declaration, group in operators.items():
        if not group:
            yield f"operator {declaration.names[0]} fits none of the sorts tried: pass `sorts`"
        yield from next(filter(None, map(operator_faults, group)), ())
    try:
        yield from broken(kernels.packed_laws(domain, plugins))
    except LookupError as error:
        yield f"packing: {error}"
