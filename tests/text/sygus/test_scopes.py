"""In a grammar, the nonterminals of a lambda's body may use its parameters."""

import pickle

import pytest
from exporting import python_module

from probe_core import ProbeError, check, parse_problem, solve

LISTS = [(1, 2, 3), (5, -4), (7,), (2, 9, 4, 6)]
MAP = "(S (Seq Int) (s (seq.map (lambda ((e Int)) N) S)))"


def written(value):
    if isinstance(value, tuple):
        units = " ".join(f"(seq.unit {written(each)})" for each in value)
        return f"(seq.++ (as seq.empty (Seq Int)) {units})"
    return str(value) if value >= 0 else f"(- {-value})"


def problem(rules, meaning=lambda s: s, parameter="", before=""):
    inputs = [(s, 10 + i)[: 1 + bool(parameter)] for i, s in enumerate(LISTS)]
    sort = "(Seq Int)" if isinstance(meaning(*inputs[0]), tuple) else "Int"
    calls = (f"(= (f {' '.join(map(written, x))}) {written(meaning(*x))})" for x in inputs)
    head = f"{before}(synth-fun f ((s (Seq Int)){parameter}) {sort}\n({rules}))"
    return parse_problem(head + "".join(f"\n(constraint {each})" for each in calls))


def verdict(task, body):
    (function,) = task.functions
    listed = " ".join(f"({each} {each.sort})" for each in function.parameters)
    return check(task, f"((define-fun f ({listed}) {function.sort} {body}))")


def solved(rules, meaning, parameter="", before="", search="auto"):
    """The answer is read back, exported, and run on another input."""
    task = problem(rules, meaning, parameter, before)
    result = solve(task, search=search, timeout=60)
    assert result.status == "solved", result.reason
    assert check(task, str(result)).kind == "right"
    unseen = ((8, 3, -2), 4)[: 1 + bool(parameter)]
    assert result(*unseen) == python_module(result)["f"](*unseen) == meaning(*unseen)
    return str(result.body)


def mapping(body):
    return lambda s, *others: tuple(body(e, *others) for e in s)


@pytest.mark.parametrize("search", ["auto", "guided", "size", "height", "lambdas"])
def test_a_body_is_a_nonterminal(search):
    found = solved(MAP + "(N Int (e 2 (* N N)))", mapping(lambda e: e * e), search=search)
    assert found == "(seq.map (lambda ((e Int)) (* e e)) s)"


def test_an_inverse_serves_a_fixed_list_and_finds_a_constant():
    rules = """(S (Seq Int) ((seq.map (lambda ((e Int)) N) s)))
               (N Int (e (Constant Int) (+ N N) (* N N)))"""
    assert "1009" in solved(rules, mapping(lambda e: e * e + 1009), search="lambdas")


@pytest.mark.parametrize("search", ["auto", "guided", "size", "height"])
def test_a_fold_whose_start_shares_the_nonterminal(search):
    rules = "(N Int (0 a e (+ N N) (* N N) (seq.fold (lambda ((a Int) (e Int)) N) N s)))"
    found = solved(rules, lambda s: sum(e * e for e in s), search=search)
    assert found.endswith(" 0 s)")


def test_outside_the_lambda_its_parameter_is_not_derived():
    task = problem("(N Int (e 1 (+ N N) (seq.sum (seq.map (lambda ((e Int)) N) s))))", sum)
    assert verdict(task, "(seq.sum (seq.map (lambda ((other Int)) other) s))").kind == "right"
    assert verdict(task, "(+ 1 1)").kind == "wrong"
    assert "e" not in {str(each.pattern) for each in task.functions[0].grammar.productions}


def test_nested_lambdas_see_each_others_parameters():
    rules = """(S (Seq Int) ((seq.map (lambda ((a Int)) (seq.count (lambda ((b Int)) B) s)) s)))
               (B Bool ((< N N))) (N Int (a b 0))"""
    found = solved(rules, lambda s: tuple(sum(b < a for b in s) for a in s))
    assert found == "(seq.map (lambda ((a Int)) (seq.count (lambda ((b Int)) (< b a)) s)) s)"


def test_fixed_parts_stay_around_the_nonterminals():
    rules = """(S Int ((+ 1 (seq.sum (seq.map (lambda ((e Int)) (- (twice N) 7)) s)))))
               (N Int (e (twice 1) (* N N)))"""
    twice = "(define-fun twice ((n Int)) Int (+ n n))"
    found = solved(rules, lambda s: 1 + sum(4 * e - 7 for e in s), before=twice)
    assert "(- (twice (* " in found


def test_a_parameter_hides_the_functions():
    rules = (
        "(S (Seq Int) ((seq.++ (seq.unit N) (seq.map (lambda ((e Int)) N) s)))) (N Int (e (+ N N)))"
    )
    meaning = lambda s, e: (2 * e, *(3 * x for x in s))  # noqa: E731
    assert solved(rules, meaning, " (e Int)").startswith("(seq.++ (seq.unit (+ e e)) (seq.map")
    task = problem(rules, lambda s, e: (e, *(x + e for x in s)), " (e Int)")
    found = verdict(task, "(seq.++ (seq.unit e) (seq.map (lambda ((u Int)) (+ u e)) s))")
    assert (found.kind, str(found.subterm)) == ("off-grammar", "(lambda ((u Int)) (+ u e))")


@pytest.mark.parametrize("search", ["size", "lambdas"])
def test_it_may_hide_one_of_another_sort_or_a_constant(search):
    rules = "(S (Seq Int) (s (seq.map (lambda ((s Int)) N) S))) (N Int (s (* N N)))"
    assert "(* s s)" in solved(rules, mapping(lambda e: e * e), search=search)
    constant = "(define-fun e () Int 3)"
    assert "(* e e)" in solved(MAP + "(N Int (e (* N N)))", mapping(lambda e: e * e), "", constant)


def test_an_inner_parameter_hides_an_outer_one():
    task = problem("(N Int (e (+ N N) (seq.sum (seq.map (lambda ((e Int)) N) s))))", sum)
    body = "(seq.sum (seq.map (lambda ((a Int)) (seq.sum (seq.map (lambda ((b Int)) {}) s))) s))"
    assert verdict(task, body.format("b")).kind == "wrong"
    assert verdict(task, body.format("(+ a b)")).kind == "off-grammar"


def test_a_printed_parameter_hides_no_constant():
    rules = "(S (Seq Int) ((seq.map (lambda ((e Int)) N) s))) (N Int (e u (+ N N)))"
    assert " u" in solved(rules, mapping(lambda e: e + 3), before="(define-fun u () Int 3)")


@pytest.mark.parametrize(
    "rules",
    [
        "(S (Seq Int) ((seq.map (lambda ((e Int)) N) s))) (N Int (e 2))",
        "(S (Seq Int) ((seq.map (lambda ((e Int)) (+ e (seq.sum S))) (seq.unit N)))) (N Int (1))",
        "(S (Seq Int) ((seq.map (lambda ((e Int)) (+ (seq.sum S) N)) s))) (N Int (e))",
    ],
)
def test_running_out_of_programs_ends_the_search(rules):
    status = solve(problem(rules, mapping(lambda e: e + 1)), timeout=60).status
    assert status == ("infeasible" if "(N Int (1))" in rules else "unknown")


def test_the_problem_and_its_result_pickle():
    result = solve(problem(MAP + "(N Int (e 2 (* N N)))", mapping(lambda e: 2 * e)), timeout=60)
    copy = pickle.loads(pickle.dumps(result))
    assert str(solve(copy.problem, timeout=60)) == str(copy) == str(result)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            "(S (Seq Int) ((seq.map (lambda ((e Int)) e) s) (seq.unit N)))\n(N Int (1 (+ e 1)))",
            "3:11: e is used outside its lambda: no lambda that binds it leads to N",
        ),
        (MAP + "\n(N Int (e (seq.len e)))", r"3:12: seq.len cannot be applied to \(Int\)"),
        (MAP + "\n(N Int (e d))", "3:11: unknown symbol d"),
        (
            "(S (Seq Int) ((seq.map (lambda ((s Int)) N) s)))\n(N Int (s (seq.len s)))",
            r"3:11: s is used as \(Seq Int\), but wherever N stands, it has another sort",
        ),
        ("(S (Seq Int) ((seq.map (lambda ((e Int) (e Int)) 1) s)))", "e is declared twice"),
        (MAP + "\n(N Int (e (let ((z N)) (* z z))))", "3:11: within a lambda, a let cannot repeat"),
        (
            "(S (Seq Int) ((let ((z s)) (seq.map (lambda ((e Int)) N) z)))) (N Int (e))",
            "2:16: this let is around a lambda",
        ),
    ],
)
def test_a_misuse_gets_a_message(rules, message):
    with pytest.raises(ProbeError, match=message):
        problem(rules)


def test_deep_lambdas_are_checked_quickly_or_refused():
    loops = (f"{v} (seq.sum (seq.map (lambda (({v} Int)) N) s))" for v in "ab")
    task = problem(f"(N Int (1 {' '.join(loops)}))", sum)

    def nested(depth):
        return "(seq.sum (seq.map (lambda ((u Int)) " * depth + "(- u)" + ") s))" * depth

    assert verdict(task, nested(32)).kind == "off-grammar"
    with pytest.raises(ProbeError, match="lambdas nest deeper here than the limit of 32"):
        verdict(task, nested(33))
