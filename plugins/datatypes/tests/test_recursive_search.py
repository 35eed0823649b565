"""Recursive programs from examples in SyGuS. Each is held to a reference on inputs it never saw."""

import gc
import pickle
import weakref
from random import Random

import pytest
from exporting import python_module

from probe_core import ProbeError, check, export, learn, parse_problem, solutions, solve
from probe_core.plugin import UNDEFINED, Apply, read_literal
from probe_datatypes.recursion.bank import Bank
from probe_datatypes.recursion.machine import Machine

HEAD = """(set-logic ALL) (set-feature :recursion true)
(declare-datatype N ((zero) (succ (pred N))))
(declare-datatype L ((nil) (cons (head Int) (tail L))))
(declare-datatype T ((leaf) (node (left T) (value Int) (right T))))
(declare-datatype E ((num (n Int)) (neg (inner E)) (plus (a E) (b E))))
"""
APPEND = """(define-fun-rec append ((p L) (q L)) L
  (match p ((nil q) ((cons h t) (cons h (append t q))))))"""
TIMES = """(define-fun-rec add ((p N) (q N)) N (match p ((zero q) ((succ m) (succ (add m q))))))
(define-fun-rec times ((p N) (q N)) N (match p ((zero zero) ((succ m) (add q (times m q))))))"""
SUM = """(constraint (= (f nil) 0)) (constraint (= (f (cons 40 nil)) 40))
(constraint (= (f (cons 25 (cons 57 (cons 11 nil)))) 93))"""


def on_list(empty, otherwise, subject="x", names="h t"):
    return f"(match {subject} ((nil {empty}) ((cons {names}) {otherwise})))"


def on_tree(empty, otherwise):
    return f"(match x ((leaf {empty}) ((node l v r) {otherwise})))"


TASKS = {
    "length": ("L", "N", "", on_list("zero", "(succ (f t))")),
    "append": ("L L", "L", "", on_list("y", "(cons h (f t y))")),
    "reverse": ("L", "L", APPEND, on_list("nil", "(append (f t) (cons h nil))")),
    "accumulator": ("L L", "L", "", on_list("y", "(f t (cons h y))")),
    "swapped": ("L L", "L", "", on_list("y", "(cons h (f y t))")),
    "together": (
        "L L", "L", "", on_list("nil", on_list("nil", "(cons (+ h g) (f t u))", "y", "g u")),
    ),
    "nested": ("L", "L", "", on_list("nil", on_list("x", "(cons g (cons h (f u)))", "t", "g u"))),
    "filter": ("L Int", "L", "", on_list("nil", "(ite (< h y) (f t y) (cons h (f t y)))")),
    "mirror": ("T", "T", "", on_tree("leaf", "(node (f r) v (f l))")),
    "flatten": ("T", "L", APPEND, on_tree("nil", "(append (f l) (cons v (f r)))")),
    "tree-insert": (
        "T Int", "T", "",
        on_tree("(node leaf y leaf)", "(ite (< y v) (node (f l y) v r) (node l v (f r y)))"),
    ),
    "evaluate": (
        "E", "Int", "",
        "(match x (((num k) k) ((neg p) (- 0 (f p))) ((plus p q) (+ (f p) (f q)))))",
    ),
}  # fmt: skip


def small(sort, random):
    """As text. Its numbers are few, so that some are equal."""

    def write(name, depth):
        if name == "Int":
            return str(random.randint(0, 9))
        forms = {
            "L": ["nil", "cons Int L"],
            "T": ["leaf", "node T Int T"],
            "E": ["num Int", "neg E", "plus E E"],
        }[name]
        head, *fields = (random.choice(forms[1:]) if depth > 0 else forms[0]).split()
        parts = [write(each, depth - random.choice([1, 1, 2])) for each in fields]
        return f"({head} {' '.join(parts)})" if parts else head

    return write(sort, random.randint(0, 5 if sort == "L" else 3))


@pytest.mark.parametrize("name", TASKS)
def test_the_answer_is_right_on_unseen_inputs(name):
    sorts, sort, components, body = TASKS[name]
    header = f"({' '.join(f'({v} {s})' for v, s in zip('xy', sorts.split()))}) {sort}"
    own = parse_problem(f"{HEAD}{components}(define-fun-rec f {header} {body})(synth-fun g () L)")
    reference, random = own.definitions[-1], Random(name)

    def example():
        texts = [small(each.name, random) for each in reference.arguments]
        inputs = [read_literal(*pair, own.plugins) for pair in zip(texts, reference.arguments)]
        output = reference.sort.show(reference(*inputs))
        return f"(constraint (= (f {' '.join(texts)}) {output}))"

    text = f"{HEAD}{components}(synth-fun f {header})"
    result = solve(parse_problem(text + "".join(example() for _ in range(24))), timeout=60)
    assert str(result).startswith(f"(\n(define-fun-rec f {header} (match ")
    unseen = parse_problem(text + "".join(example() for _ in range(100)))
    assert check(unseen, str(result)).kind == "right"


def solved(text, **options):
    result = solve(parse_problem(HEAD + text), timeout=60, **options)
    assert result.status == "solved"
    return result


def test_two_examples_can_do_and_need_not_have_the_recursive_calls():
    result = solved("""(synth-fun f ((x L)) N)
        (constraint (= (f nil) zero))
        (constraint (= (f (cons 0 (cons 0 nil))) (succ (succ zero))))""")
    assert "(match x ((nil zero) ((cons h t) (succ (f t)))))" in str(result)
    assert (result.strategy, result.proved, result.tested) == ("recursion", False, 2)


def test_the_base_case_needs_no_example():
    result = solved("(synth-fun f ((x L)) Int)" + SUM.partition("0))")[2])
    assert "(match x ((nil 0) ((cons h t) (+ h (f t)))))" in str(result)


def test_a_component_stays_a_call_and_a_later_definition_is_none():
    twice = "(define-fun twice ((k Int)) Int (* 2 k))"
    examples = """(constraint (= (f nil) nil))
        (constraint (= (f (cons 21 (cons 4 (cons 9 nil)))) (cons 42 (cons 8 (cons 18 nil)))))"""
    assert "(cons (twice h) (f t))" in str(solved(f"{twice}(synth-fun f ((x L)) L){examples}"))
    assert "twice" not in str(solved(f"(synth-fun f ((x L)) L){twice}{examples}"))


def test_a_pattern_hides_no_name_that_the_answer_uses():
    text = """(define-fun h ((k Int)) Int (* 7 k)) (synth-fun f ((t L)) Int)
        (constraint (= (f nil) 0)) (constraint (= (f (cons 3 (cons 10 nil))) 91))"""
    result = solved(text)
    assert "((cons h2 t2)" in str(result)
    assert check(result.problem, str(result)).kind == "right"


def test_without_the_feature_nothing_is_recursive():
    text = HEAD.replace("recursion true", "recursion false") + "(synth-fun f ((x L)) Int)" + SUM
    assert "define-fun-rec" not in str(solve(parse_problem(text), timeout=2))


@pytest.mark.parametrize(
    ("grammar", "body"),
    [
        (
            "((I Int (0 1 (+ I I) (head S) (f S) (ite ((_ is nil) S) I I))) (S L (x (tail S))))",
            "(ite ((_ is nil) x) 0 (+ (head x) (f (tail x))))",
        ),
        (
            """((S Int ((ite (not (= x nil)) R (Constant Int))))
                (R Int ((- R R) (- R) (head x) (f (tail x)))))""",
            "(ite (not (= x nil)) (- (head x) (- (f (tail x)))) 0)",
        ),
    ],
)
def test_a_grammar_is_obeyed_to_the_letter(grammar, body):
    result = solved(f"(synth-fun f ((x L)) Int {grammar}){SUM}")
    assert str(result) == f"(\n(define-fun-rec f ((x L)) Int {body})\n)"
    assert check(result.problem, str(result)).kind == "right"


def test_connectives_guard_a_call_where_there_is_no_ite():
    grammar = "((B Bool ((or B B) (and B B) (is-nil S) (< 0 (head S)) (f S))) (S L (x (tail S))))"
    result = solved(f"""(synth-fun f ((x L)) Bool {grammar}) (constraint (f nil))
        (constraint (not (f (cons 0 nil)))) (constraint (f (cons 1 (cons 2 (cons 3 nil)))))
        (constraint (not (f (cons 1 (cons 0 (cons 1 nil))))))
        (constraint (not (f (cons 1 (cons 1 (cons 1 (cons 0 nil)))))))""")
    assert result.size == 11
    assert str(result.body).startswith("(or (is-nil x) (and ")


def test_a_recursive_hint_is_mended():
    grammar = "((I Int (0 1 (+ I I) (head x) (f (tail x)) (ite (is-nil x) I I))))"
    hint = "(ite (is-nil x) 1 (+ (head x) (f (tail x))))"
    result = solved(f"(synth-fun f ((x L)) Int {grammar}){SUM}", hints=hint)
    assert result.repair.changes
    assert (result.size, check(result.problem, result).kind) == (10, "right")


def test_a_feature_that_comes_too_late_is_warned_of():
    with pytest.warns(UserWarning, match="set-feature comes after its synth-fun"):
        parse_problem("(synth-fun f ((x Int)) Int) (set-feature :recursion true)")


def test_a_grammar_that_only_loops_is_not_called_infeasible():
    text = f"{HEAD}(synth-fun f ((x L)) Int ((I Int (0 (f x))))){SUM}"
    result = solve(parse_problem(text), timeout=60)
    assert result.status == "unknown"
    assert "only structural recursion" in result.reason


@pytest.mark.parametrize(
    ("head", "production", "cause"),
    [
        (HEAD.replace("recursion true", "grammars true"), "(f x)", "set-feature :recursion true"),
        (HEAD, "(let ((k I)) (+ k (f x)))", "in the body of a let"),
    ],
)
def test_a_grammar_that_may_not_call_its_function_is_refused(head, production, cause):
    with pytest.raises(ProbeError, match=cause):
        parse_problem(f"{head}(synth-fun f ((x L)) Int ((I Int (0 {production}))))")


def test_an_answer_that_its_examples_bear_out_has_no_doubts():
    assert solved("(synth-fun f ((x L)) Int)" + SUM).doubts == ()


def test_a_case_for_each_example_is_doubted():
    result = solved("""(synth-fun f ((x N)) Int) (constraint (= (f zero) 17))
        (constraint (= (f (succ zero)) 95)) (constraint (= (f (succ (succ zero))) 4))""")
    assert any("only one example" in doubt for doubt in result.doubts)
    assert str(result.next_example["x"]).count("succ") > 2


def test_a_case_that_no_example_reaches_is_doubted_and_asked_for():
    result = solved("""(synth-fun f ((x L)) Int) (constraint (= (f (cons 123 nil)) 123))
        (constraint (= (f (cons 456 (cons 7 nil))) 456)) (constraint (= (f (cons 89 nil)) 89))""")
    assert "no example reaches 1 of the program's cases" in result.doubts
    assert result.next_example["x"].constructor == "nil"


def test_a_rival_is_doubted_and_the_next_example_tells_the_two_apart():
    """Each example has a left subtree only, so it may or may not be visited before the right."""
    result = solved(f"""{APPEND}(synth-fun f ((x T)) L) (constraint (= (f leaf) nil))
        (constraint (= (f (node (node (node leaf 31 leaf) 52 leaf) 73 leaf))
                       (cons 73 (cons 52 (cons 31 nil)))))
        (constraint (= (f (node leaf 14 (node leaf 25 leaf))) (cons 14 (cons 25 nil))))""")
    assert result.doubts == ("another program that is about as simple fits the examples too",)
    forks = [p.fields for p in result.next_example["x"].parts() if p.constructor == "node"]
    assert any(left.fields and right.fields for left, _, right in forks)


def test_long_examples_are_no_obstacle():
    def example(length):
        text = "".join(f"(cons {k % 7} " for k in range(length)) + "nil" + ")" * length
        return f"(constraint (= (f {text}) {sum(k % 7 for k in range(length))}))"

    result = solved("(synth-fun f ((x L)) Int)" + "".join(map(example, (0, 700, 1500))))
    assert "(+ h (f t))" in str(result)
    assert result.doubts == ()


def test_a_value_that_explodes_meets_the_bound():
    tower = """(define-fun-rec g ((p N)) N
        (match p ((zero (succ (succ zero))) ((succ m) (times (g m) (g m))))))"""
    problem = parse_problem(f"{HEAD}{TIMES}{tower}(synth-fun f () L)")
    g = problem.definitions[-1]
    six = read_literal("(succ " * 6 + "zero" + ")" * 6, g.sort, problem.plugins)
    assert g(six) is UNDEFINED
    assert "too many calls of other definitions" in g.recursion.gave_up


def test_the_machine_agrees_with_the_plain_functions():
    others = """(define-fun both ((p L) (k Int)) Bool
        (and (=> ((_ is cons) p) (< (head p) k)) (or (= p nil) (distinct k (* 2 (head p))))))"""
    problem = parse_problem(f"{HEAD}{APPEND}{TIMES}{others}(synth-fun f ((x L)) L)")
    machine, random = Machine(problem.functions[0]), Random(0)
    for operator in problem.definitions:
        for _ in range(100):
            inputs = [sort.sample(random) for sort in operator.arguments]
            numbers = tuple(map(machine.values.number, inputs, operator.arguments))
            step = machine.step(Apply(operator, ()))
            assert machine.values.plain(step.table[numbers]) == operator(*inputs)


def test_a_result_pickles_and_exports_with_its_components():
    result = solved(f"""{APPEND}(synth-fun f ((x L)) L) (constraint (= (f nil) nil))
        (constraint (= (f (cons 1 (cons 2 (cons 3 nil)))) (cons 3 (cons 2 (cons 1 nil)))))""")
    copy = pickle.loads(pickle.dumps(result))
    assert str(copy) == str(result)
    code = export(copy, "python")
    assert "case Cons(head, tail):\n            return append(f(tail), Cons(head, Nil()))" in code
    module = python_module(copy)
    cons, nil = module["Cons"], module["Nil"]()
    assert module["f"](cons(4, cons(5, nil))) == cons(5, cons(4, nil))
    with pytest.raises(ProbeError, match="try python"):
        export(result, "c")


def test_what_cannot_use_a_recursive_answer_leaves_it_whole():
    result = solved("(synth-fun f ((x L)) Int)" + SUM)
    assert not learn([result, result]).entries
    assert str(solve(result.problem, hints=result, timeout=60)) == str(result)
    with pytest.warns(UserWarning, match="only one answer"):
        assert list(map(str, solutions(result.problem, timeout=60))) == [str(result)]


def test_the_search_keeps_nothing(monkeypatch):
    made, initialize = [], Bank.__init__

    def noted(self, *arguments):
        made.append(weakref.ref(self))
        initialize(self, *arguments)

    monkeypatch.setattr(Bank, "__init__", noted)
    gc.disable()
    try:
        solved("(synth-fun f ((x L)) Int)" + SUM)
        assert made
        assert not any(vars(bank) for each in made if (bank := each()))
    finally:
        gc.enable()
