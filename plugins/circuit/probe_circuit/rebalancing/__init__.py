"""Rewrites a circuit so that a grammar derives it: a layered one, say, that fixes its depth.

`library` says what each production can do for a function that is split in two. `networks` splits a
function along its gates, and `tables` along its truth table. `fitting` picks the smallest tree.
"""

from probe_circuit.logic import is_circuit
from probe_circuit.rebalancing.fitting import Fitter
from probe_circuit.rebalancing.library import GateLibrary
from probe_circuit.rebalancing.networks import Networks
from probe_circuit.rebalancing.splits import Functions, function_of
from probe_circuit.rebalancing.tables import Tables
from probe_core.plugin import Grammar, Term, Variable, subterms

_NODES = 2_000
_LARGEST_TREE = 100_000
_PRODUCTIONS = 2_000
_TABLE_INPUTS = 10


def rebalance(reference: Term, grammar: Grammar) -> list[Term]:
    """The smallest term of the grammar that is found to equal the reference, if there is one."""
    nodes = list(subterms(reference))
    if len(nodes) > _NODES or len(grammar.productions) > _PRODUCTIONS or not is_circuit(nodes):
        return []
    inputs = list(dict.fromkeys(node for node in nodes if isinstance(node, Variable)))
    views: list[Functions] = [Networks(inputs)]
    if len(inputs) <= _TABLE_INPUTS:
        views.append(Tables(inputs))
    library = GateLibrary(grammar)
    found = (Fitter(library, view).fit(function_of(reference, view)) for view in views)
    usable = [term for term in found if term and term.size <= _LARGEST_TREE]
    return sorted(usable, key=lambda term: term.size)[:1]
