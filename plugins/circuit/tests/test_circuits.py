"""Packed gates, the equivalence check and rebalancing, held to the plain functions."""

import csv
from functools import reduce
from itertools import product
from pathlib import Path
from random import Random

import pytest

from probe_circuit.rebalancing import rebalance
from probe_core.domains.loading import load_plugins
from probe_core.plugin import Literal, Variable
from probe_core.problem.terms import Call, evaluate, inline, substitute
from probe_core.text.sygus import read_problem
from probe_core.verify.check import check
from probe_core.verify.prover import Prover

PLUGINS = load_plugins()
BOOL = PLUGINS.sort("Bool")
PROVER = Prover(PLUGINS, lambda: None)
BINARY = ["and", "or", "xor", "=>", "=", "distinct", "nand", "nor", "xnor"]
GATES = {"not": 1, **dict.fromkeys(BINARY, 2), "ite": 3, "majority": 3}
BENCHMARKS = Path(__file__).parents[4] / "shared" / "benchmarks"


def inputs(count):
    return [Variable(f"x{i}", BOOL) for i in range(count)]


def chain(gate, operands):
    return reduce(lambda a, b: PLUGINS.apply(gate, a, b), operands)


def random_circuit(random, count, gates):
    terms = [*inputs(count), Literal(random.random() < 0.5, BOOL)]
    for name in random.choices(list(GATES), k=gates):
        operands = [terms[-1], *random.choices(terms, k=GATES[name] - 1)]
        terms.append(PLUGINS.apply(name, *random.sample(operands, len(operands))))
    return terms[-1]


def grammar(rules, count, preamble=""):
    """From the productions of each nonterminal, where `X` stands for all the inputs."""
    parameters = " ".join(f"({x} Bool)" for x in inputs(count))
    names = " ".join(f"({name} Bool)" for name in rules)
    groups = " ".join(f"({name} Bool ({rule}))" for name, rule in rules.items())
    groups = groups.replace("X", "(Variable Bool)")
    source = f"{preamble} (synth-fun f ({parameters}) Bool ({names}) ({groups})) (check-synth)"
    return read_problem(source, plugins=PLUGINS).functions[0].grammar


def layers(depth, count):
    """Every path has exactly `depth` gates."""
    rule = "(and {0} {0}) (or {0} {0}) (xor {0} {0}) (not {0})"
    return grammar(
        {f"D{i}": rule.format(f"D{i + 1}") for i in range(depth)} | {f"D{depth}": "X"}, count
    )


def product_layers(depth, count):
    """No path has more than `depth` ANDs."""
    rule = "(and {1} {1}) (xor {0} {0}) (not {0}) {1}"
    rules = {f"D{i}": rule.format(f"D{i}", f"D{i + 1}") for i in range(depth)}
    return grammar(rules | {f"D{depth}": f"X (xor D{depth} D{depth}) (not D{depth})"}, count)


def rebalanced(reference, target):
    """The smallest term offered, once all are seen to be right."""
    terms = rebalance(reference, target)
    for term in terms:
        assert target.derives(term)
        assert PROVER.refute(PLUGINS.apply("=", term, reference), effort=10**7).kind == "unsat"
    return next(iter(terms), None)


@pytest.mark.parametrize(("name", "arity"), GATES.items())
def test_packed_gate_and_its_inverses(name, arity):
    packing = PLUGINS.hooks([BOOL]).probe_packing(sorts=frozenset([BOOL]))
    gate = PLUGINS.operator(name, [BOOL] * arity)
    positions = {inverse.position for inverse in packing.inverses[name]}
    assert positions == ({1} if gate.facts.commutative else set(range(arity)))
    for row in product((False, True), repeat=arity):
        words = [-value for value in row]
        assert packing.kernels[name].function(*words) == -gate(*row)
        for inverse in packing.inverses[name]:
            at = inverse.position
            others = [*words[:at], *words[at + 1 :]]
            word, care = inverse.function(-gate(*row), -1, *others)
            assert care == -(gate(*row) != gate(*row[:at], not row[at], *row[at + 1 :]))
            assert not (word ^ words[at]) & care
            assert inverse.function(-gate(*row), 0, *others)[1] == 0


def test_other_sorts_are_left_alone():
    sorts = frozenset([BOOL, PLUGINS.sort("Int")])
    assert PLUGINS.hooks([BOOL]).probe_packing(sorts=sorts) is None
    assert PLUGINS.hooks([BOOL]).probe_solver(sorts=sorts, context=None) is None
    comparison = PLUGINS.apply("<", *[Variable("n", PLUGINS.sort("Int"))] * 2)
    assert rebalance(comparison, layers(2, 2)) == []


def test_long_parities_in_different_orders():
    xs = inputs(130)
    shuffled = Random(0).sample(xs, len(xs))
    same = PLUGINS.apply("=", chain("xor", xs), chain("xor", shuffled))
    assert PROVER.refute(same, effort=10**6).kind == "unsat"
    other = PLUGINS.apply("=", chain("xor", xs), chain("xor", shuffled[1:]))
    assert evaluate(other, PROVER.refute(other, effort=10**7).model) is False


def test_the_equivalence_check_agrees_with_truth_tables():
    random, kinds = Random(1), set()
    too_many_for_a_table = chain("or", inputs(40)[3:])
    for _ in range(50):
        circuit = random_circuit(random, 3, 5)
        kind = PROVER.satisfy(circuit).kind
        assert PROVER.satisfy(PLUGINS.apply("and", circuit, too_many_for_a_table)).kind == kind
        kinds.add(kind)
    assert kinds == {"sat", "unsat"}


@pytest.mark.parametrize(
    "rules",
    [
        {"S": "X (and S S) (or S S) (xor S S) (not S)"},
        {"S": "X (and S S) (not S)"},
        {"S": "X (nand S S)"},
        {"S": "X (Constant Bool) (ite S S S)"},
        {"S": "X false (=> S S)"},
        {"S": "X true (majority S S S) (not S)"},
        {"S": "X (not (or S S))"},
        {"S": "T (blocks S S)", "T": "S X true"},
    ],
    ids=str,
)
def test_any_complete_set_of_gates_can_express_any_circuit(rules):
    blocks = "(define-fun blocks ((p Bool) (q Bool)) Bool (and p (not q)))"
    random, target = Random(2), grammar(rules, 4, blocks)
    for _ in range(15):
        assert rebalanced(random_circuit(random, 4, 6), target)


@pytest.mark.parametrize("count", [4, 14])
def test_whatever_is_offered_for_a_layered_grammar_is_right(count):
    random, targets = Random(3), [layers(4, count), product_layers(2, count)]
    found = [rebalanced(random_circuit(random, count, 7), t) for t in targets for _ in range(20)]
    assert sum(term is not None for term in found) > 20


@pytest.mark.parametrize(
    ("gate", "count", "depth", "size"),
    [("xor", 128, 7, 255), ("and", 64, 6, 127), ("or", 32, 7, 65), ("xor", 3, 3, 7)],
)
def test_a_chain_becomes_a_tree_with_the_least_padding(gate, count, depth, size):
    assert rebalanced(chain(gate, inputs(count)), layers(depth, count)).size == size


@pytest.mark.parametrize("gate", ["and", "or"])
def test_negated_operands_are_given_the_room_that_they_need(gate):
    xs = inputs(24)
    operands = [PLUGINS.apply("not", x) if i % 3 == 0 else x for i, x in enumerate(xs)]
    assert rebalanced(chain(gate, operands), layers(5, 24))


def test_distribution_lowers_the_depth_of_a_wide_circuit():
    *xs, a, b, c, d = inputs(24)
    late = chain("xor", [*xs, chain("and", [a, b, c])])
    assert rebalanced(chain("and", [late, d]), product_layers(2, 24)).size == 49


def test_it_gives_up_on_what_cannot_fit_or_is_too_large():
    assert rebalanced(chain("xor", inputs(33)), layers(5, 33)) is None
    xs = inputs(20)
    for depth in (500, 5000):
        deep = reduce(
            lambda t, i: chain(("and", "xor")[i % 2], [t, xs[i % 20]]), range(depth), xs[1]
        )
        assert rebalance(deep, layers(3, 20)) == []


@pytest.mark.skipif(not BENCHMARKS.is_dir(), reason="the public benchmarks are absent")
def test_public_tasks_get_answers_as_small_as_any_known():
    with open(BENCHMARKS / "known.csv") as file:
        known = {row["task"]: row["smallest"] for row in csv.DictReader(file)}
    paths = [*BENCHMARKS.glob("paper/circuit/*.sl"), *BENCHMARKS.glob("circuit-depth/*.sl")]
    ratios = []
    for path in (path for path in paths if known.get(path.stem) != "infeasible"):
        problem = read_problem(path.read_bytes(), plugins=PLUGINS)
        [function] = problem.functions
        sides = inline(problem.constraints[0]).arguments
        reference, call = sorted(sides, key=lambda side: isinstance(side, Call))
        reference = substitute(reference, dict(zip(call.arguments, function.parameters)))
        [terms] = PLUGINS.hooks([BOOL]).probe_rewrite(reference=reference, grammar=function.grammar)
        if terms:
            assert check(problem, {function.name: terms[0]}).kind == "right"
            ratios.append(terms[0].size / int(known.get(path.stem, terms[0].size)))
    assert len(ratios) >= 59
    assert sum(ratio > 1 for ratio in ratios) <= 1  # the search then shrinks that one
