"""Proofs by normal forms, and by restating the comparisons, divisions and shifts that stall Z3."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations
from random import Random
from typing import Any

from probe_bitvec.algebra.polynomials import NormalForms
from probe_bitvec.algebra.terms import apply, name_of
from probe_bitvec.sorts import WORD, ones, width_of
from probe_core.plugin import (
    Apply,
    Literal,
    Term,
    Variable,
    evaluate,
    fold,
    substitute,
    subterms,
    variables_in,
)

Build = Callable[..., Term]
"""Applies an operator of any plugin, by its name."""

_MOST_WORK = 500_000
_DIVISIONS = ("bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod")
_SHIFTS = ("bvshl", "bvlshr", "bvashr")
_ORDERS = [
    {f"bv{sign}lt": "<", f"bv{sign}le": "<=", f"bv{sign}gt": ">", f"bv{sign}ge": ">="}
    for sign in "us"
]
_FEW_VARIABLES = 3
_SAMPLES = 8
_CASES_A_QUESTION = 16
_LARGEST_SPLIT, _MOST_PAIRS = 500, 100


def prove(
    claim: Term, tick: Callable[[], None], ask_z3: Callable[[Term], Any], build: Build
) -> bool | Mapping[str, Any] | None:
    nodes = list(subterms(claim))
    operators = [node.operator for node in nodes if isinstance(node, Apply)]
    if not any(map(name_of, nodes)) or any(o.smt_defined or not o.smt for o in operators):
        return None  # it may be undefined
    if _by_normal_forms(claim, nodes, tick):
        # `ask_z3` declines even a tautology when the search has an answer and can do without this.
        slight = (n for n in nodes if name_of(n, "bool") == "=" and is_slight_change(*n.arguments))
        return all(ask_z3(build("=", equation, equation)) for equation in slight) or None
    if (ordered := _as_integers(claim, nodes, build)) and ask_z3(ordered) is True:
        return True
    if (loose := _by_congruence(claim, nodes, build)) and ask_z3(loose) is True:
        return True
    cases = next(_splits(claim, build), []) if len(nodes) <= _LARGEST_SPLIT else []
    for first in range(0, len(cases), _CASES_A_QUESTION):
        some = cases[first : first + _CASES_A_QUESTION]
        if (verdict := ask_z3(reduce(lambda a, b: build("and", a, b), some))) is not True:
            is_whole = verdict and all(n.name in verdict for n in variables_in(claim))
            return verdict if is_whole and not evaluate(claim, verdict) else None
    return True if cases else None


def is_slight_change(one: Term, other: Term) -> bool:
    """Whether they differ inside a division, and by under a tenth in size.

    No SMT solver confirms such a change, which is too high a price for a node or two.
    """
    short, long = sorted([one, other], key=lambda term: term.size)
    if not 0.9 * long.size < short.size < long.size:
        return False
    divisions = [{n for n in subterms(term) if name_of(n) in _DIVISIONS} for term in (short, long)]
    return not divisions[0] <= divisions[1]


def _by_normal_forms(claim: Term, nodes: Sequence[Term], tick: Callable[[], None]) -> bool:
    """It sees through conjunctions, and makes no use of an implication's premise."""
    forms, proved = NormalForms(), set[int]()
    for node in nodes:
        tick()
        if forms.work > _MOST_WORK:
            return False
        forms.of(node)
        known = [id(argument) in proved for argument in node.arguments]
        match name_of(node, "bool"):
            case "=" if forms.of(node.arguments[0]) == forms.of(node.arguments[1]):
                proved.add(id(node))
            case "and" if all(known):
                proved.add(id(node))
            case "or" | "=>" as name if known[1] or (known[0] and name == "or"):
                proved.add(id(node))
    return id(claim) in proved


def _by_congruence(claim: Term, nodes: Sequence[Term], build: Build) -> Term | None:
    """Products and divisions as variables, which are equal where their arguments are.

    Where the claim equates variables, Z3 would otherwise compare two circuits bit by bit.
    """
    equated = (node.arguments for node in nodes if name_of(node, "bool") == "=")
    if not any(all(type(side) is Variable and width_of(side.sort) for side in s) for s in equated):
        return None
    hard = dict.fromkeys(node for node in nodes if name_of(node) in (*_DIVISIONS, "bvmul"))
    names: dict[Term, Term] = {
        node: Variable(f"|result {i}", node.sort) for i, node in enumerate(hard)
    }
    pairs = [(a, b) for a, b in combinations(hard, 2) if a.with_arguments(b.arguments) == b]
    if not 0 < len(pairs) <= _MOST_PAIRS:
        return None
    for a, b in pairs:
        same = build("and", *(build("=", *pair) for pair in zip(a.arguments, b.arguments)))
        claim = build("=>", build("=>", same, build("=", a, b)), claim)
    return substitute(claim, names)


def _as_integers(claim: Term, nodes: Sequence[Term], build: Build) -> Term | None:
    """If it only compares values, and in one order, it holds wherever the same holds of integers.

    Z3 is slow to find that an order is transitive when it sees only the bits.
    """
    names = set(filter(None, map(name_of, nodes)))
    is_plain = all(name_of(n) or name_of(n, "bool") for n in nodes if isinstance(n, Apply))
    order = next((own for own in _ORDERS if names <= own.keys()), None)
    if not (is_plain and order and len(variables_in(claim)) > _FEW_VARIABLES):
        return None

    def translated(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Apply):
            return build(order.get(name := node.operator.declared_as, name), *arguments)
        if not width_of(node.sort):
            return node
        number = build("sbv_to_int" if "bvslt" in order else "ubv_to_int", node)
        if isinstance(node, Variable):
            return Variable(node.name, number.sort)
        return Literal(evaluate(number, {}), number.sort)

    return fold(claim, translated)


def _splits(claim: Term, build: Build) -> Iterator[list[Term]]:
    """Claims that together imply this one, and in which a hard operand has become a constant."""
    nodes = list(subterms(claim))
    divisors = [n.arguments[1] for n in nodes if name_of(n) in _DIVISIONS]
    products = [n for n in nodes if name_of(n) == "bvmul" and all(map(variables_in, n.arguments))]
    hard = [
        operand
        for operand in dict.fromkeys([*divisors, *(a for n in products for a in n.arguments)])
        if variables_in(operand) and width_of(operand.sort) <= WORD
    ]
    for variable in variables_in(*hard):
        if 0 < width_of(variable.sort) <= WORD and (
            cases := _by_lowest_bit(claim, variable, hard, build)
        ):
            yield cases
    for amount in (node.arguments[1] for node in nodes if hard and name_of(node) in _SHIFTS):
        if variables_in(amount) and width_of(amount.sort) <= WORD:
            yield _by_amount(claim, amount, build)


def _by_lowest_bit(claim: Term, variable: Variable, hard: list[Term], build: Build) -> list[Term]:
    """Samples suggest an operand's value in each case. That it has it joins what is claimed."""
    sort, random, cases = variable.sort, Random(0), []
    own = [operand for operand in hard if variables_in(operand) == [variable]]
    for bit in [1 << position for position in range(width_of(sort))] + [0]:
        low = (2 * bit - 1) & ones(width_of(sort))
        samples = [random.getrandbits(width_of(sort)) & ~low | bit for _ in range(_SAMPLES)]
        values = {term: {evaluate(term, {variable.name: each}) for each in samples} for term in own}
        if not (own := [term for term in own if len(values[term]) == 1]):
            return []
        constants: dict[Term, Term] = {term: Literal(min(values[term]), term.sort) for term in own}
        parts = [build("=", term, constant) for term, constant in constants.items()]
        parts.append(substitute(claim, constants))
        # The same value in this case, but Z3 can see its low bits.
        high = apply("bvand", variable, Literal(ones(width_of(sort)) ^ low, sort))
        shown: dict[Term, Term] = {variable: apply("bvor", high, Literal(bit, sort))}
        condition = build("=", apply("bvand", variable, Literal(low, sort)), Literal(bit, sort))
        whole = substitute(reduce(lambda a, b: build("and", a, b), parts), shown)
        cases.append(build("=>", condition, whole))
    return cases


def _by_amount(claim: Term, amount: Term, build: Build) -> list[Term]:
    """Any amount from the width up shifts alike."""

    def case(value: Literal) -> Term:
        def fixed(node: Term, arguments: list[Term]) -> Term:
            is_shift = name_of(node) in _SHIFTS and node.arguments[1] == amount
            return node.with_arguments([arguments[0], value] if is_shift else arguments)

        condition = build("=" if value.value < width else "bvuge", amount, value)
        return build("=>", condition, fold(claim, fixed))

    width = width_of(amount.sort)
    return [case(Literal(value, amount.sort)) for value in range(width + 1)]
