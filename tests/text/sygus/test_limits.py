"""Large input is read, or refused by its limit. No input gives a traceback."""

import re
from random import Random

import pytest
from places import ROOT

from probe_core import ProbeError, check, parse_problem, solve
from probe_core.domains.loading import load_plugins
from probe_core.problem.terms import evaluate
from probe_core.text import sygus
from probe_core.text.files import SYGUS_BYTES
from probe_core.text.sygus import limits

EXAMPLES = sorted((ROOT / "examples").glob("*.sl"))
F = "(synth-fun f ((x Int)) Int) (declare-var a Int) "


def nested(depth, leaf="a"):
    return "(+ 1 " * depth + leaf + ")" * depth


def lets(count, value, first="a"):
    return f"(let ((v {first})) " + f"(let ((v {value})) " * count + "v" + ")" * (count + 1)


def definitions(count, body, first="n"):
    """g0 to g<count>, where G in the body is the one before."""
    bodies = [first, *(body.replace("G", f"g{i}") for i in range(count))]
    return "".join(f"(define-fun g{i} ((n Int)) Int {b})" for i, b in enumerate(bodies))


def reference(term):
    return f"{F} (constraint (= (f a) {term}))"


def grammar(production):
    return f"(synth-fun f ((x Int)) Int ((S Int (x {production}))))"


def test_ten_thousand_examples():
    examples = "\n".join(f"(constraint (= (f {i}) (- {i + 1})))" for i in range(10_000))
    constraints = parse_problem(F + examples).constraints
    assert (len(constraints), str(constraints[-1])) == (10_000, "(= (f 9999) (- 10000))")


@pytest.mark.parametrize(
    "text",
    [
        reference(nested(5_000)),
        reference(lets(5_000, "(+ v 1)")),
        reference(f"(+ a {'1 ' * 5_000})"),
        f"(define-fun g ((a Int)) Int {nested(5_000)})" + reference("(g a)"),
        F
        + "(define-const c0 Int a)"
        + "".join(f"(define-const c{i + 1} Int (+ c{i} 1))" for i in range(5_000))
        + "(constraint (= (f a) c5000))",
    ],
    ids=["applications", "lets", "arguments", "definition", "constants"],
)
def test_deep_and_wide_terms(text):
    assert evaluate(parse_problem(text).constraints[0].arguments[1], {"a": 7}) == 5_007


SHARED = {
    "lets": reference(lets(10_000, "(- (+ v v) v)")),
    "lets in a definition": f"(define-fun g ((a Int)) Int {lets(300, '(- (+ v v) v)')})"
    + reference("(g a)"),
    "a definition in lets": definitions(1, "(- (+ n n) n)") + reference(lets(300, "(g1 v)")),
    "repeated calls": definitions(90, "(- (+ (G n) (G n)) (G n))") + reference("(g90 a)"),
}


@pytest.mark.parametrize("name", SHARED)
def test_what_is_shared_counts_once(name):
    problem = parse_problem(SHARED[name])
    assert str(solve(problem, timeout=120).body) == "x"
    verdict = check(problem, "(define-fun f ((x Int)) Int (+ x 1))")
    assert verdict.kind == "wrong"
    assert len(str(verdict.constraint)) < 2 * len(SHARED[name])


def test_a_shared_term_is_shown_with_lets_that_hide_no_variable():
    head = "(synth-fun f ((x Int)) Int) (declare-var t0 Int) (constraint "
    [term] = parse_problem(f"{head}(= 0 {lets(40, '(+ v v t0)', 't0')}))").constraints
    assert parse_problem(f"{head}{term})").constraints == (term,)


def test_a_reference_too_large_to_write_out_is_no_answer():
    rules = "((S Int)) ((S Int (x (+ S S))))"
    text = f"(synth-fun f ((x Int)) Int {rules}) (declare-var a Int)"
    problem = parse_problem(f"{text} (constraint (= (f a) {lets(40, '(+ v v)')}))")
    assert solve(problem, timeout=1).status == "timeout"


def test_the_limits_themselves_are_allowed():
    depth = limits.DEFINITION_DEPTH - 1
    problem = parse_problem(
        definitions(depth, "(+ (G n) 1)")
        + grammar(nested(limits.PRODUCTION_NESTING, "S"))
        + f"(declare-var w (_ BitVec {limits.INDEX})) (constraint (= (g{depth} 0) {depth}))"
    )
    assert evaluate(problem.constraints[0], {}) is True


PAST_A_LIMIT = {
    "file": (" " * (SYGUS_BYTES + 1), "32 MB"),
    "nesting": ("(" * 1_000_000, "50,000"),
    "numeral": (reference("1" * 200_000), "100,000 characters"),
    "width": (F + "(declare-var w (_ BitVec 65537))", "65,536"),
    "long width": (F + f"(declare-var w (BitVec {'9' * 9_000}))", "65,536"),
    "width of a literal": (reference("(_ bv1 99999999999)"), "65,536"),
    "digits of a literal": (reference("#x" + "f" * 20_000), "65,536"),
    "width of a result": (reference("((_ repeat 60000) ((_ repeat 60000) #b1))"), "widths"),
    "sort": (
        "(define-sort D0 (T) (Pair T T))"
        + "".join(f"(define-sort D{i + 1} (T) (D{i} (D{i} T)))" for i in range(40)),
        "100 parts",
    ),
    "define-fun": (definitions(60, "(G (G n))", "(+ n 1)") + F, "10,000,000 nodes"),
    "both": (
        definitions(16, "(G (G n))", "(+ n 1)") + reference(lets(100, "(g16 v)")),
        "10,000,000 nodes",
    ),
    "constants": (
        definitions(16, "(G (G n))", "(+ n 1)")
        + F
        + "(define-const c0 Int a)"
        + "".join(f"(define-const c{i + 1} Int (g16 c{i}))" for i in range(100)),
        "10,000,000 nodes",
    ),
    "chain of definitions": (definitions(200, "(G n)") + F, "limit of 100"),
    "distinct": (F + f"(constraint (distinct {'a ' * 5_000}))", "200 arguments"),
    "production": (grammar(nested(2_000, "S")), "limit of 100"),
    "lets in a production": (grammar(lets(2_000, "(+ v 1)", "S")), "limit of 100"),
    "shared choices": (grammar(lets(40, "(+ v v S)", "S")), "10,000 nodes"),
    "size of a production": (grammar(lets(20, "(+ v v)", "x")), "10,000 nodes"),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_past_a_limit_comes_a_refusal_that_states_it(name):
    text, limit = PAST_A_LIMIT[name]
    with pytest.raises(ProbeError, match="limit") as caught:
        parse_problem(text)
    assert limit in caught.value.cause
    assert len(caught.value.cause) < 300


def test_copies_of_definitions_over_declared_variables_are_limited(monkeypatch):
    monkeypatch.setattr(limits, "COPIED_NODES", 1_000)
    with pytest.raises(ProbeError, match="limit of 1,000 nodes"):
        parse_problem(F + definitions(100, "(+ (G n) a)"))


RARER_FORMS = """
    (set-info :sygus-version 1.0) (define-sort W (BitVec 4)) (define-sort Same (T) T)
    (synth-fun f ((w W) (x Int)) (Same Int)
      ((S Int (-1 (+ (Variable Int) (Constant Int)) (! (bv2nat ((_ extract 1 0) w)) :note 1)
               (let ((y Int S) (x_ 1)) (+ y x_ (let ((z S)) (* z z y S))))))))
    (declare-primed-var v Int) (define-const c Int (+ v 1))
    (assume (! (< (as 1 Int) c v!) :named n))
    (chc-constraint ((q Int)) n (= (f (_ bv1 4) q) q))"""
SAMPLES = {path.stem: path.read_text() for path in EXAMPLES} | {"rarer-forms": RARER_FORMS}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_a_problem_or_a_message(name):
    random, plugins = Random(name), load_plugins()
    assert sygus.read_problem(SAMPLES[name], plugins).constraints
    tokens = re.findall(r'\(|\)|"[^"]*"|[^\s()]+', re.sub(";.*", "", SAMPLES[name]))
    words = [place for place, token in enumerate(tokens) if token not in "()"]
    spare = [*tokens, "let", "_", "!", "as", "()", "(_ x 1)", "||", ":named", "Constant", "-1"]
    messages = []
    for _ in range(300):
        damaged = list(tokens)
        for place in random.sample(words, random.randint(1, 2)):
            damaged[place] = random.choice(["", *random.sample(spare, 5)])
        try:
            sygus.read_problem(" ".join(damaged), plugins)
        except ProbeError as error:
            messages.append(str(error))
    assert messages
    assert all(re.fullmatch(r"<input>:1:\d+: .{10,400}", message) for message in messages)
