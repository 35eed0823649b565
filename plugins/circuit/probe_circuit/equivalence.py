"""The prover of Boolean claims: by truth table, or else by algebraic normal form.

A table settles a claim over few inputs in less time than it takes to import Z3. Over many, a SAT
solver needs exponential time to see that two long XOR chains differ only in their order; as
polynomials over GF(2) they are simply equal.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import compress, product
from operator import and_
from typing import TypeVar

from bitarray import bitarray
from bitarray.util import ones

from probe_circuit.logic import input_tables, is_circuit, outputs_of
from probe_core.plugin import Apply, Literal, Operator, Term, Variable, subterms

Polynomial = frozenset[int]
"""A sum of monomials, each with a bit set for each of its factors."""

F = TypeVar("F", bitarray, Polynomial)

_ONE: Polynomial = frozenset({0})

_TABLE_BITS = 1 << 28
"""The most that the truth tables of all sub-terms may hold together."""
_LARGEST_PRODUCT = 4_096
_WORK = 1_000_000


def prove(claim: Term, tick: Callable[[], None]) -> bool | dict[str, bool] | None:
    nodes = list(subterms(claim))
    if not is_circuit(nodes):
        return None
    inputs = list(dict.fromkeys(node for node in nodes if isinstance(node, Variable)))
    if len(nodes) << len(inputs) > _TABLE_BITS:
        return _Polynomials().is_tautology(nodes, inputs, tick) or None
    tables: dict[Term, bitarray] = dict(zip(inputs, input_tables(len(inputs))))
    row = _evaluated(nodes, tables, ones(1 << len(inputs)), and_, tick).find(0)
    return row < 0 or {each.name: bool(tables[each][row]) for each in inputs}


def _evaluated(
    nodes: Sequence[Term],
    inputs: Mapping[Term, F],
    one: F,
    times: Callable[[F, F], F],
    tick: Callable[[], None],
) -> F:
    """The last node, in a ring of Boolean functions whose sum is `^`."""
    values, zero = dict(inputs), one ^ one
    gates = {gate: _monomials(gate) for gate in {n.operator for n in nodes if isinstance(n, Apply)}}
    for node in nodes:
        tick()
        if isinstance(node, Literal):
            values[node] = one if node.value else zero
        elif isinstance(node, Apply):
            values[node] = zero
            for monomial in gates[node.operator]:
                factors = [values[argument] for argument in compress(node.arguments, monomial)]
                values[node] = values[node] ^ reduce(times, factors or [one])
    return values[nodes[-1]]


def _monomials(gate: Operator) -> list[tuple[int, ...]]:
    """Its algebraic normal form, by the Moebius transform. Each marks the inputs it multiplies."""
    coefficients, arity = outputs_of(gate), len(gate.arguments)
    for bit, row in product(range(arity), range(len(coefficients))):
        if row >> bit & 1:
            coefficients[row] ^= coefficients[row ^ 1 << bit]
    return list(compress(product((0, 1), repeat=arity), coefficients))


class _OutOfWork(Exception):
    pass


class _Polynomials:
    """A product that is too large becomes a new unknown, which can only hide a cancellation."""

    def __init__(self) -> None:
        self._unknowns: dict[object, Polynomial] = {}
        self._work = _WORK

    def is_tautology(
        self, nodes: Sequence[Term], inputs: Sequence[Variable], tick: Callable[[], None]
    ) -> bool:
        unknowns: dict[Term, Polynomial] = {each: self._unknown(each) for each in inputs}
        try:
            return _evaluated(nodes, unknowns, _ONE, self._product, tick) == _ONE
        except _OutOfWork:
            return False

    def _product(self, p: Polynomial, q: Polynomial) -> Polynomial:
        if _ONE in (p, q) or p == q:
            return q if p == _ONE else p
        is_large = len(p) * len(q) > _LARGEST_PRODUCT
        self._work -= len(p) + len(q) if is_large else len(p) * len(q)
        if self._work < 0:
            raise _OutOfWork
        if is_large:
            return self._unknown(frozenset({p, q}))
        monomials: set[int] = set()
        for left in p:
            for right in q:
                monomials ^= {left | right}
        return frozenset(monomials)

    def _unknown(self, name: object) -> Polynomial:
        return self._unknowns.setdefault(name, frozenset({1 << len(self._unknowns)}))
