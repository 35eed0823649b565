import pickle
import subprocess
import sys
from copy import deepcopy
from itertools import islice
from random import Random

import pytest

from probe_core import ProbeError, check, parse_problem, solve
from probe_core.plugin import read_literal, read_sort
from probe_datatypes import domain

LIST = "(declare-datatype List ((nil) (cons (head Int) (tail List))))"
GENERIC = "(declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T))))))"
TREE = "(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))"
PAIR = "(declare-datatype Pair ((Pair (x Int) (y Int))))"


def answer(text, search="auto"):
    problem = parse_problem(text)
    result = solve(problem, search=search, timeout=60)
    assert result.status == "solved", result.reason
    assert check(problem, str(result)).kind == "right"
    return str(result.body)


def sort_of(declarations, name):
    plugins = parse_problem(f"{declarations} (synth-fun f () Int)").plugins
    return read_sort(name, plugins), plugins


def test_a_selector_gets_its_guard():
    examples = {"nil": 0, "(cons 7 nil)": 7, "(cons 3 (cons 9 nil))": 3, "(cons 12 nil)": 12}
    constraints = "".join(f"(constraint (= (f {x}) {y}))" for x, y in examples.items())
    found = answer(f"{LIST} (synth-fun f ((l List)) Int) {constraints}")
    assert found == "(ite ((_ is nil) l) 0 (head l))"


@pytest.mark.parametrize(
    ("declarations", "sort", "production"),
    [
        (LIST, "Bool", "(is-nil nil)"),
        (LIST, "Bool", "((_ is nil) nil)"),
        (LIST, "List", "((_ update head) (cons 1 nil) 2)"),
        (GENERIC, "(List Int)", "(cons 1 (as nil (List Int)))"),
        (GENERIC, "(List Int)", "((as cons (List Int)) 1 (as nil (List Int)))"),
        ("(declare-datatypes (T) ((L n (c (h T) (t L)))))", "(L Int)", "(c 1 (as n (L Int)))"),
        ("(declare-datatype E (par (A B) ((L (l A)) (R (r B)))))", "(E Int Bool)",
         "((as L (E Int Bool)) 1)"),
        ("(declare-datatype |a b| ((|c d| (|e f| Int)) (g)))", "Int", "(|e f| (|c d| 1))"),
        ("(declare-datatype Tuple ((make (v Int))))", "Tuple", "(make 1)"),
        ("", "Int", "((_ tupSel 1) (mkTuple 1 2))"),
        ("", "(Tuple Int Bool)", "((_ tuple.update 0) (tuple 1 true) 2)"),
        ("", "(Tuple Bool)", "((_ tuple.project 1) (tuple 1 true))"),
        ("", "UnitTuple", "tuple.unit"),
    ],
)  # fmt: skip
def test_an_answer_is_spelled_as_its_grammar(declarations, sort, production):
    grammar = f"((S {sort})) ((S {sort} ({production})))"
    text = f"{declarations} (synth-fun f () {sort} {grammar}) (constraint (= f {production}))"
    assert answer(text) == production
    assert str(pickle.loads(pickle.dumps(solve(parse_problem(text)))).body) == production


@pytest.mark.parametrize(
    ("cases", "same"),
    [
        ("(nil 0) ((cons h t) h)", "(ite (= l nil) 0 (head l))"),
        ("((cons _ _) 1) (_ 2)", "(ite (= l nil) 2 1)"),
        ("(nil 0) (other (head other)) ((cons h t) 5)", "(ite (= l nil) 0 (head l))"),
        ("((cons l t) l) (nil 3)", "(ite (= l nil) 3 (head l))"),
    ],
)
def test_match_takes_the_first_case_that_fits(cases, same):
    problem = parse_problem(
        f"{LIST} (synth-fun f ((l List)) Int) (declare-var l List) (constraint (= (f l) {same}))"
    )
    assert check(problem, f"(define-fun f ((l List)) Int (match l ({cases})))").kind == "right"
    assert check(problem, "(define-fun f ((l List)) Int (match l ((_ 0))))").kind == "wrong"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(declare-datatype S ((s (next S))))", "S has no values"),
        ("(declare-datatype S ((s (next (Tuple S Int)))))", "S has no values"),
        ("(declare-datatype S ())", "one or more constructors"),
        ("(declare-datatype S ((z) (s (z S))))", "the name z is declared twice"),
        ("(declare-datatype S ((z))) (declare-datatype T ((z)))", "z is declared twice"),
        ("(declare-datatype S ((z))) (declare-datatype S ((y)))", "S is declared twice"),
        ("(declare-datatype S (par (T) ((z) (s (n (S (S T)))))))", "ever larger sorts"),
        ("(declare-datatype S ((z) (s (n (-> Int S)))))", "cannot be inside ->"),
        ("(declare-datatype S ((s (n (-> Int Int)))))", "a field cannot have the sort"),
        ("(declare-datatype S ((s (n Missing))))", "unknown sort Missing"),
        ("(declare-datatype S ((s n)))", r"expected \(selector sort\)"),
        ("(declare-datatypes ((S 1)) (((z))))", "has 0 parameter"),
        ("(declare-datatypes ((S 0) (T 0)) (((z))))", "names 2 sort"),
        (f"{GENERIC} (define-const c (List Int) nil)", r"write \(as nil \(List T\)\)"),
        (f"{LIST} (define-const c Int (match nil ((nil 0))))", "no case for cons"),
        (f"{LIST} (define-const c Int (match nil ((nil 0) (l true))))", "sorts Int and Bool"),
        (f"{LIST} (define-const c Int (match nil (((cons h) 0) (l 1))))", "cons has 2 field"),
        (f"{LIST} (define-const c Int (match nil (((cons h h) 0) (l 1))))", "binds h twice"),
        (f"{LIST} (define-const c Int (match 1 ((l 1))))", "takes apart a datatype"),
        ("(define-const c Int ((_ tuple.select 1) (tuple 1)))", "has no field 1"),
    ],
)
def test_bad_input_is_refused_with_its_cause(text, cause):
    with pytest.raises(ProbeError, match=cause):
        parse_problem(f"{text} (synth-fun f () Int)")


def test_an_answer_may_not_rely_on_a_selector_of_another_constructor():
    problem = parse_problem(
        f"{LIST} (synth-fun f () Int ((I Int)) ((I Int ((head nil))))) (constraint (= f 3))"
    )
    assert check(problem, "(define-fun f () Int (head nil))").kind != "right"
    assert solve(problem, timeout=60).status == "unknown"


def test_an_answer_may_hold_whatever_such_a_selector_gives():
    problem = parse_problem(
        f"{LIST} (synth-fun f ((l List)) Int) (declare-var l List) (constraint (> (f l) (head l)))"
    )
    assert check(problem, "(define-fun f ((l List)) Int (+ (head l) 1))").kind == "right"


@pytest.mark.filterwarnings("ignore:a parameter hides")
def test_a_parameter_hides_a_constructor():
    found = answer(
        "(declare-datatype C ((a) (b) (c))) (synth-fun f ((a Int)) C) (declare-var n Int)"
        "(constraint (distinct (f n) b))"
    )
    assert found == "c"


def test_two_problems_may_mean_different_things_by_a_name():
    claim = "(synth-fun f () Int) (declare-var t (Tuple C)) (constraint (= t (tuple a)))"
    verdicts = [
        check(
            parse_problem(f"(declare-datatype C ({own})) {claim}"), "(define-fun f () Int 0)"
        ).kind
        for own in ("(a)", "(b) (a)", "(a)")
    ]
    assert verdicts == ["right", "wrong", "right"]


def test_datatypes_may_recurse_through_each_other():
    found = answer(
        f"{GENERIC} (declare-datatype Rose ((rose (label Int) (children (List Rose)))))"
        "(synth-fun f ((r Rose)) (List Rose)) (declare-var n Int) (declare-var l (List Rose))"
        "(constraint (= (f (rose n l)) (cons (rose n l) l)))"
    )
    assert found == "(cons r (children r))"


def test_a_long_list_needs_no_recursion():
    sort, plugins = sort_of(LIST, "List")
    text = "(cons 1 " * 3_000 + "nil" + ")" * 3_000
    value = read_literal(text, sort, plugins)
    copies = [pickle.loads(pickle.dumps(value)), sort.smt.decode(sort.smt.encode(value))]
    assert {value, deepcopy(value), *copies} == {value}
    assert value != value.fields[1]
    assert sort.show(value) == text
    assert repr(value).startswith("(cons 1 (cons 1 ")


def test_a_long_constant_is_found():
    text = "(cons 1 " * 200 + "nil" + ")" * 200
    assert answer(f"{LIST} (synth-fun f () List) (constraint (= f {text}))") == text


def test_a_shared_part_is_visited_once():
    sort, plugins = sort_of(TREE, "Tree")
    text = "(let ((t leaf)) " + "(let ((t (node t t))) " * 40 + "t" + ")" * 41
    value = read_literal(text, sort, plugins)
    assert sort.size(value) > 2**40
    assert read_literal(sort.show(value), sort, plugins) == value
    assert pickle.loads(pickle.dumps(value)) == value
    assert sort.smt.decode(sort.smt.encode(value)) == value


def test_the_cap_cuts_a_tree_that_doubles():
    problem = parse_problem(
        f"{TREE} (define-fun twice ((t Tree)) Tree (node t t))"
        "(synth-fun f () Tree ((S Tree)) ((S Tree (leaf (twice S)))))"
        "(constraint (= f (node leaf (node leaf leaf))))"
    )
    result = solve(problem, timeout=60)
    assert (result.status, "huge value" in result.reason) == ("unknown", True)


def test_only_a_finite_datatype_lists_its_values():
    declarations = f"{TREE} (declare-datatype O (par (T) ((none) (some (v T)))))"
    finite, _ = sort_of(declarations, "(Tuple (O Bool) Bool)")
    assert len(set(finite.values())) == 6
    wide, _ = sort_of("", f"(Tuple {'Bool ' * 80})")
    assert len(set(islice(wide.values(), 10))) == 10
    assert [sort_of(declarations, name)[0].values for name in ("Tree", "(O Int)")] == [None, None]


def test_samples_vary_and_stay_small():
    sort, _ = sort_of(f"{GENERIC} (declare-datatype R ((r (n Int) (rs (List R)))))", "R")
    random = Random(0)
    sizes = {len(sort.sample(random).parts()) for _ in range(300)}
    assert len(sizes) > 3
    assert max(sizes) < 50


@pytest.mark.parametrize("plugins", [[], [domain]])
def test_a_result_pickles_to_another_process(plugins):
    problem = parse_problem(
        f"{GENERIC} (synth-fun f ((n Int)) (Tuple (List Int))) (declare-var n Int)"
        "(constraint (= (f n) (tuple (cons n (as nil (List Int))))))",
        plugins=plugins,
    )
    code = (
        "import pickle, sys, probe_core; result = pickle.load(sys.stdin.buffer);"
        "print(result(4), probe_core.check(result.problem, str(result)).kind)"
    )
    data = pickle.dumps(solve(problem, timeout=60))
    run = subprocess.run([sys.executable, "-c", code], input=data, capture_output=True, check=True)
    assert run.stdout.decode().split() == ["(tuple", "(cons", "4", "nil))", "right"]


def test_a_goal_splits_into_goals_for_the_fields():
    def example(a, b, c):
        given = f"(cons {a} (cons {b} (cons {c} nil)))"
        return f"(constraint (= (f {given}) (cons {c} (cons {b} (cons {a} nil)))))"

    text = f"{LIST} (synth-fun f ((l List)) List) {example(1, 5, 9)} {example(7, 30, 4)}"
    expected = "(cons (head (tail (tail l))) (cons (head (tail l)) (cons (head l) nil)))"
    assert answer(text, "goals") == expected


def test_fields_are_deduced_one_by_one():
    text = f"""{PAIR} (synth-fun f ((p Pair) (d Int)) Pair) (declare-var p Pair) (declare-var d Int)
        (constraint (=> (> d 0) (= ((_ update y) (f p d) 0) (Pair (+ (y p) 1000) 0))))
        (constraint (= (- (y (f p d)) d) (x p)))"""
    assert answer(text, "fields") == "(Pair (+ (y p) 1000) (+ d (x p)))"


def test_fields_keep_to_a_grammar():
    pair = "(Tuple Int Int)"
    text = f"""(synth-fun f ((p {pair})) {pair} ((S {pair}) (P {pair}) (I Int))
          ((S {pair} ((mkTuple I (- I)))) (P {pair} (p)) (I Int (((_ tupSel 1) P) 1 (+ I I)))))
        (declare-var a Int) (declare-var b Int)
        (constraint (= (f (mkTuple a b)) (mkTuple (* 2 b) (- 1))))"""
    assert answer(text, "fields") == "(mkTuple (+ ((_ tupSel 1) p) ((_ tupSel 1) p)) (- 1))"


@pytest.mark.parametrize(("bound", "status"), [(5, "solved"), (6, "infeasible")])
def test_spacer_is_read_back(bound, status):
    problem = parse_problem(
        f"""(declare-datatype O ((none) (some (value Int)))) (synth-inv inv ((o O) (n Int)))
        (define-fun pre ((o O) (n Int)) Bool (and (= o none) (= n 5)))
        (define-fun step ((o O) (n Int) (p O) (m Int)) Bool (and (= m (+ n 2)) (= p (some n))))
        (define-fun post ((o O) (n Int)) Bool (match o ((none true) ((some v) (>= v {bound})))))
        (inv-constraint inv pre step post)"""
    )
    assert solve(problem, search="invariants", timeout=60).status == status
