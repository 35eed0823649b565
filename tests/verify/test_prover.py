"""The prover and the translation to Z3, held to the plain functions."""

import os
import signal
import subprocess
import sys
import threading
import time
from itertools import product
from random import Random

import pytest
import z3

from probe_core.domains.loading import load_plugins
from probe_core.errors import ProbeError
from probe_core.plugin import UNDEFINED, Domain, Literal, Variable
from probe_core.problem.terms import evaluate, inline
from probe_core.text.sygus import read_problem
from probe_core.verify.prover import Prover
from probe_core.verify.smt import require_smt, translate

PLUGINS = load_plugins()
INT, BOOL = PLUGINS.sort("Int"), PLUGINS.sort("Bool")
PROVER = Prover(PLUGINS, lambda: None)
CUBES = "(distinct (+ (* x x x) (* y y y) (* z z z)) 114)"  # nobody knows


def term(text, sort="Int"):
    declarations = "".join(f"(declare-var {name} {sort})" for name in "xyz")
    source = f"(synth-fun f () Int) {declarations} (constraint {text}) (check-synth)"
    return read_problem(source, plugins=PLUGINS).constraints[0]


def random_term(random, sort, depth):
    if depth == 0 and sort == INT:
        return random.choice([Variable("x", INT), Variable("y", INT), Literal(0, INT)])
    choices = [("=", INT, INT), ("<", INT, INT)] if sort == BOOL else []
    if depth and sort == BOOL:
        choices += [(name, BOOL, BOOL) for name in ("and", "or", "=>", "xor")]
        choices += [("not", BOOL), ("and", BOOL, BOOL, BOOL), ("ite", BOOL, BOOL, BOOL)]
    if sort == INT:
        choices = [("div", INT, INT), ("mod", INT, INT), ("-", INT, INT), ("ite", BOOL, INT, INT)]
    name, *sorts = random.choice(choices)
    return PLUGINS.apply(name, *(random_term(random, s, max(depth - 1, 0)) for s in sorts))


def test_z3_is_defined_exactly_where_the_plain_functions_are():
    random, undefined = Random(1), 0
    x, y = z3.Ints("x y")
    variables = {Variable("x", INT): (x, None), Variable("y", INT): (y, None)}
    for _ in range(60):
        claim = random_term(random, BOOL, 3)
        [(expression, defined)] = translate([inline(claim)], dict(variables))
        for a, b in product((-3, 0, 2), repeat=2):
            model = z3.Model()
            model.update_value(x, z3.IntVal(a))
            model.update_value(y, z3.IntVal(b))
            value = evaluate(claim, {"x": a, "y": b})
            undefined += value is UNDEFINED
            known = defined is None or z3.is_true(model.eval(defined, model_completion=True))
            assert known == (value is not UNDEFINED), (claim, a, b)
            assert not known or z3.is_true(model.eval(expression, model_completion=True)) == value
    assert undefined > 50


def test_a_counterexample_has_every_variable_and_breaks_the_claim():
    claim = term("(or (< (+ x y) 1000) (distinct z z))")
    answer = PROVER.refute(claim)
    assert answer.kind == "sat"
    assert set(answer.model) == {"x", "y", "z"}
    assert evaluate(claim, answer.model) is False


@pytest.mark.parametrize(
    ("claim", "refuted", "satisfied"),
    [
        ("(<= x (abs x))", "unsat", "sat"),
        ("(< x x)", "sat", "unsat"),
        ("(= 1 1)", "unsat", "sat"),
        ("(= 1 2)", "sat", "unsat"),
        ("(= (div 1 0) (div 1 0))", "sat", "unsat"),
        ("(= (div x y) (div x y))", "sat", "sat"),
        ("(or (= y 0) (<= 0 (mod x y)))", "unsat", "sat"),
        ("(and (= y 0) (= (div x y) 5))", "sat", "unsat"),
    ],
)
def test_undefined_is_neither_valid_nor_satisfied(claim, refuted, satisfied):
    assert PROVER.refute(term(claim)).kind == refuted
    assert PROVER.satisfy(term(claim)).kind == satisfied


@pytest.mark.parametrize(
    ("claim", "kind"),
    [
        ("(= (div x y) (div x y))", "unsat"),
        ("(= (div x y) (+ 0 (div x y)))", "unsat"),
        ("(= (div 1 0) (+ 0 (div 1 0)))", "unsat"),
        ("(= (div x y) (+ (* 0 (div x z)) (div x y)))", "sat"),
        ("(= (div x y) (ite (= y 0) 0 (div x y)))", "sat"),
    ],
)
def test_a_claim_may_be_undefined_where_a_given_term_is(claim, kind):
    assert PROVER.refute(term(claim), given=term(claim).arguments[:1]).kind == kind


def test_answers_do_not_depend_on_earlier_questions():
    claims = [
        term(f"(distinct (+ (* {n} x) (* 5 y) (mod z 7)) (ite (< x y) {n} 9))") for n in range(8)
    ]
    first = [PROVER.refute(claim) for claim in claims]
    assert [PROVER.refute(claim) for claim in reversed(claims)] == first[::-1]


def test_effort_ends_a_hard_question():
    assert PROVER.refute(term(CUBES), effort=5_000).kind == "unknown"


def test_a_claim_nested_2000_deep():
    chain = "(+ 1 " * 2000 + "x" + ")" * 2000
    assert PROVER.refute(term(f"(= {chain} (+ x 2000))")).kind == "unsat"
    assert PROVER.satisfy(term(f"(= {chain} 0)")).model == {"x": -2000}


def test_truth_tables_agree_with_the_plain_functions():
    random = Random(2)
    for _ in range(100):
        terms = [*(Variable(name, BOOL) for name in "xyz"), Literal(True, BOOL)]
        for _ in range(5):
            name, arity = random.choice([("=>", 2), ("xor", 2), ("ite", 3), ("or", 3), ("not", 1)])
            terms.append(PLUGINS.apply(name, *random.choices(terms, k=arity)))
        claim = terms[-1]
        values = {
            evaluate(claim, dict(zip("xyz", row))) for row in product((False, True), repeat=3)
        }
        for wanted, answer in ((False, PROVER.refute(claim)), (True, PROVER.satisfy(claim))):
            assert (answer.kind == "sat") == (wanted in values)
            assert answer.kind == "unsat" or evaluate(claim, answer.model) is wanted


def test_easy_claims_do_not_import_z3():
    script = """
import sys
from probe_core.domains.loading import load_plugins
from probe_core.text.sygus import read_problem
from probe_core.verify.prover import Prover
problem = read_problem('''(synth-fun f () Int) (declare-var x Int) (declare-var p Bool)
    (constraint (= (+ x 1) (+ x 1))) (constraint (or p (not p))) (constraint (< 1 2))
    (check-synth)''', plugins=load_plugins())
kinds = {Prover(problem.plugins, int).refute(c).kind for c in problem.constraints}
print(kinds, "z3" in sys.modules)
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert printed.stdout == "{'unsat'} False\n"


def ticks_then_raises(ticks=3):
    remaining = iter(range(ticks))

    def tick():
        if next(remaining, None) is None:
            raise TimeoutError

    return tick


def test_a_tick_that_raises_stops_z3():
    with pytest.raises(TimeoutError):
        Prover(PLUGINS, ticks_then_raises()).refute(term(CUBES))
    for thread in (thread for thread in threading.enumerate() if thread.name == "z3"):
        thread.join(10)
        assert not thread.is_alive()
    assert PROVER.refute(term("(< x (+ x 1))")).kind == "unsat"


def test_z3_does_not_swallow_ctrl_c():
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    deadline = time.monotonic() + 10

    def tick():
        assert time.monotonic() < deadline

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            Prover(PLUGINS, tick).refute(term(CUBES))
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_a_solver_that_ignores_the_interrupt_is_left_behind():
    domain, released, returned = Domain("deaf", interface=1), threading.Event(), threading.Event()

    class Deaf(z3.Solver):
        def check(self):
            released.wait(10)
            returned.set()
            return z3.unknown

    domain.solver(lambda sorts, context: Deaf(ctx=context))
    with pytest.raises(TimeoutError):
        Prover(load_plugins(domain), ticks_then_raises()).refute(term("(< x y)"))
    assert not returned.is_set()
    released.set()


def test_what_z3_cannot_be_told_is_named_with_its_plugin():
    domain = Domain("toys", interface=1)
    bag = domain.sort("Bag", frozenset[int])

    @domain.operator
    def double(n: int) -> int:
        return 2 * n

    plugins, x, b = load_plugins(domain), Variable("x", INT), Variable("b", bag)
    with pytest.raises(ProbeError, match=r"operator double of plugin toys .* examples still work"):
        require_smt(plugins.apply("double", x))
    with pytest.raises(ProbeError, match=r"sort Bag of plugin toys .* examples still work"):
        Prover(plugins, lambda: None).refute(plugins.apply("distinct", b, b))
