"""A plugin's prover is asked before Z3, and the conformance kit holds it to the truth."""

from itertools import product

import pytest

from probe_core import check, parse_problem, solve
from probe_core.plugin import Variable, check_conformance, fold, hookimpl
from probe_core.problem.terms import evaluate
from probe_core.verify.prover import Prover

DOUBLE = """
(synth-fun f ((x Int)) Int ((E Int)) ((E Int (x 1 (+ E E)))))
(declare-var x Int)
(constraint (= (f x) (* 2 x)))
(check-synth)
"""


def plugin(prove):
    class Planted:
        @hookimpl
        def probe_prove(self, claim):
            return prove(claim)

    return Planted()


def verdict(body, prove):
    problem = parse_problem(DOUBLE, plugins=[plugin(prove)])
    return check(problem, f"(define-fun f ((x Int)) Int {body})")


def variables(claim):
    return sorted(
        fold(claim, lambda n, below: {n} if type(n) is Variable else set().union(*below)), key=str
    )


def refutation(claim, values):
    names = [variable.name for variable in variables(claim)]
    points = (dict(zip(names, each)) for each in product(values, repeat=len(names)))
    return next((point for point in points if evaluate(claim, point) is not True), None)


def only(sort):
    return lambda claim: all(variable.sort.name == sort for variable in variables(claim))


@pytest.fixture
def without_z3(monkeypatch):
    monkeypatch.delattr(Prover, "_with_z3")


def test_a_proof_spares_z3(without_z3):
    problem = parse_problem(DOUBLE, plugins=[plugin(lambda claim: True)])
    assert str(solve(problem).body) == "(+ x x)"


def test_a_counterexample_spares_z3(without_z3):
    assert verdict("(+ x 1)", lambda claim: {"x": 5}).counterexample == {"x": 5}


@pytest.mark.parametrize(("body", "kind"), [("(+ x x)", "right"), ("(+ x 1)", "wrong")])
def test_z3_decides_what_the_prover_does_not_know(body, kind):
    asked = []
    assert verdict(body, asked.append).kind == kind
    assert [str(claim) for claim in asked] == [f"(= {body} (* 2 x))"]


FAULTS = {
    "a point where it holds": lambda claim: {"x": 5},
    "no value of the sort": lambda claim: {"x": "five"},
    "false without a point": lambda claim: False,
    "raises": lambda claim: 1 // 0,
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_prover_is_named_and_z3_decides(fault):
    with pytest.warns(UserWarning, match="the prover of plugin Planted is dropped"):
        assert verdict("(+ x x)", FAULTS[fault]).kind == "right"


def test_the_kit_passes_a_sound_prover():
    def by_all_values(claim):
        return (refutation(claim, (False, True)) or True) if only("Bool")(claim) else None

    check_conformance(plugin(lambda claim: by_all_values(claim) if variables(claim) else None))


UNSOUND = {
    "proves all": lambda claim: True,
    "tests a few values": lambda c: (only("Int")(c) and not refutation(c, range(-2, 3))) or None,
    "tests one row": lambda c: (only("Bool")(c) and not refutation(c, [False])) or None,
}


@pytest.mark.parametrize("fault", UNSOUND)
def test_the_kit_fails_a_prover_that_proves_a_false_claim(fault):
    with pytest.raises(AssertionError, match=r"(?s)Planted does not conform.*does not hold where"):
        check_conformance(plugin(UNSOUND[fault]))


def test_the_kit_fails_a_prover_that_refutes_a_true_claim():
    def refutes_all(claim):
        return {v.name: 0 for v in variables(claim)} if only("Int")(claim) else None

    with pytest.raises(AssertionError, match="the claim holds at its counterexample"):
        check_conformance(plugin(refutes_all))
