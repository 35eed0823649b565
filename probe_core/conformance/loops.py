"""All the machine code that searches with the installed plugins may ask for."""

from collections.abc import Callable, Iterator

from probe_core.conformance.instances import instances, trial_sorts
from probe_core.domains.registry import Registry
from probe_core.evaluator import distinct
from probe_core.evaluator.evaluator import Evaluator
from probe_core.evaluator.linker import key_of
from probe_core.plugin import BOOL, INT
from probe_core.problem.terms import Variable
from probe_core.search.storage import boxes, lookup, store
from probe_core.search.strategies.graphs import targets
from probe_core.spec import sample


def every_loop(plugins: Registry) -> dict[str, Callable[..., int]]:
    """By its key in the cache. One that can have no key is compiled in each run, and left out."""
    modules = (distinct, sample, boxes, lookup, store, targets)
    own = (loop for module in modules for loop in module.LOOPS)
    keyed = ((key_of(loop), loop) for loop in (*own, *_operator_loops(plugins)))
    return {key: loop for key, loop in keyed if key}


def _operator_loops(plugins: Registry) -> Iterator[Callable[..., int]]:
    sorts = {domain: trial_sorts(domain, plugins, ()) for domain in plugins.domains}
    every = list(dict.fromkeys(sort for own in sorts.values() for sort in own))
    # An Int among its terms keeps an evaluator from packing.
    plain, packed = (Evaluator(plugins, [Variable("x", sort)]) for sort in (INT, BOOL))
    seen = set()
    for domain, own in sorts.items():
        for declaration in domain.declarations:
            for operator in instances(
                declaration, every if domain.name == "bool" else own, plugins
            ):
                can_pack = packed.lanes > 1 and packed.can_apply(operator)
                for evaluator in (plain, packed) if can_pack else (plain,):
                    kinds = (
                        evaluator.encoding(s).special for s in (operator.sort, *operator.arguments)
                    )
                    shape = declaration, evaluator.kernel(operator), *kinds
                    if shape[1] and shape not in seen:
                        seen.add(shape)
                        for inverse in (None, *evaluator.inverse_kernels(operator)):
                            yield evaluator.loop_for(operator, inverse)
