"""A theory that the kernel has never heard of, brought in by the reader's hooks alone."""

import pickle
from dataclasses import dataclass

import pytest
from manual import code_of
from places import ROOT

from probe_core import ProbeError, check, parse_problem, solve
from probe_core.evaluator.cap import Cap
from probe_core.plugin import INT, Domain, Literal, Request, Signature, Sort

domain = Domain("chains", interface=1)


class Link:
    """Its hash is worked out once, so it may be of any depth."""

    def __init__(self, rest):
        self.depth = 1 + rest.depth if rest else 0

    def __eq__(self, other):
        return self.depth == other.depth

    def __hash__(self):
        return self.depth


@dataclass(frozen=True)
class Box:
    inner: object


CHAIN = domain.sort(
    "Chain",
    Link,
    read=lambda expression: Link(None) if expression == "end" else None,
    show=lambda link: "(link " * link.depth + "end" + ")" * link.depth,
    size=lambda link: 2**link.depth,
)
domain.sort("Box", Box)


@domain.operator(constructor=True)
def link(rest: Link) -> Link:
    return Link(rest)


@domain.operator
def depth(chain: Link) -> int:
    return chain.depth


domain.parametric_sort("Pair", lambda s: Sort(f"(Pair {s})", tuple, repr, parts=lambda: [s]))


def _twice(request: Request):
    return request.sort and Signature(request.sort, spelling=f"(as twice {request.sort})")


@domain.operator(signature=_twice, default="never")
def twice(value):
    return value, value


@domain.hook
def probe_declare(command, read_sort):
    match command:
        case ("declare-unit", str(name), sort):
            unit = Domain(name, interface=1)
            if read_sort(sort) != INT:
                raise ValueError("a unit measures an Int")
            unit.sort(name, int)
            return unit
    return None


@domain.hook
def probe_form(name):
    def unless(expression, apply):
        if len(expression) != 4:
            raise ValueError("expected (unless condition term term)")
        condition = yield expression[1], {}
        first = yield expression[2], {}
        second = yield expression[3], {"it": first}
        return apply("ite", condition, second, first)

    return unless if name == "unless" else None


@domain.hook
def probe_convert(term):
    return Literal(Link(None), CHAIN) if term == Literal(0, INT) else None


def parsed(text):
    return parse_problem(text, plugins=[domain])


F = "(synth-fun f ((x Int)) Int) (declare-var a Int)"


def test_a_command_declares_a_sort_for_that_problem_alone():
    declared = "(define-sort Count () Int) (declare-unit Metre Count)"
    rest = "(synth-fun f ((m Metre)) Metre) (constraint (= (f (metre 3)) (metre 3)))"
    problem = pickle.loads(pickle.dumps(parsed(declared + rest)))
    assert str(solve(problem, timeout=60).body) == "m"
    with pytest.raises(ProbeError, match="unknown sort Metre"):
        parsed(rest)


def test_a_form_binds_names_and_nests_as_deep_as_a_term():
    (constraint,) = parsed(f"{F} (constraint (= a (unless (< a 0) (+ a 1) (- it))))").constraints
    assert str(constraint) == "(= a (ite (< a 0) (- (+ a 1)) (+ a 1)))"
    deep = "(unless true " * 5_000 + "true" + " false)" * 5_000
    assert parsed(f"{F} (constraint {deep})").constraints[0].size == 15_001


def test_a_sort_has_sorts_as_parameters_and_may_decide_an_operator():
    problem = parsed(
        "(synth-fun f ((x Int)) (Pair Int) ((S (Pair Int) (((as twice (Pair Int)) x)))))"
    )
    result = solve(problem, timeout=60)
    assert (str(result.body), result(4)) == ("((as twice (Pair Int)) x)", (4, 4))
    assert check(problem, str(result)).kind == "right"


def test_a_literal_takes_the_sort_of_its_place():
    text = (
        "(synth-fun f ((c Chain)) Int) (define-fun g () Chain 0) (constraint (= (f 0) (depth 0)))"
    )
    assert str(parsed(text).constraints[0]) == "(= (f end) (depth end))"


def test_constructors_make_a_literal_of_any_depth():
    chain = "(link " * 20_000 + "end" + ")" * 20_000
    problem = parsed(f"(synth-fun f ((c Chain)) Int) (constraint (= (f {chain}) 20000))")
    assert problem.constraints[0].size == 4


def test_a_free_constant_may_be_written_with_constructors():
    problem = parsed(
        "(synth-fun f () Chain ((S Chain ((Constant Chain))))) (constraint (= (depth f) 2))"
    )
    assert check(problem, "((define-fun f () Chain (link (link end))))").kind == "right"


def test_a_plugins_own_notation_nests_as_deep_as_it_can_read():
    def boxed(depth):
        return f"(synth-fun f () Box) (constraint (= f {'(box ' * depth}1{')' * depth}))"

    assert parsed(boxed(100)).constraints[0].size == 3
    with pytest.raises(ProbeError, match="nests too deep for its plugin"):
        parsed(boxed(20_000))


def test_a_sort_says_how_large_its_values_are():
    short = Link(None)
    long = Link(short)
    long.depth = 26
    assert Cap().exceeding([short, long], CHAIN) == [1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(declare-unit Metre Bool)", "1:1: .*a unit measures an Int"),
        ("(declare-unit Metre Integer)", "1:21: unknown sort Integer"),
        ("(declare-unit Chain Int)", "the sort Chain is declared twice"),
        ("(declare-var p (Pair Int Int))", "1:16: .*Pair"),
        ("(constraint (unless true))", r"1:13: .*expected \(unless condition"),
        ("(constraint (unless true true 1))", "cannot be applied to"),
        ("(synth-fun g () Int ((S Int ((unless true S S)))))", "a production cannot have unless"),
        ("".join(f"(declare-unit U{n} Int)" for n in range(501)), "limit of 500"),
    ],
    ids=range(8),
)
def test_a_mistake_is_placed(text, cause):
    with pytest.raises(ProbeError, match=cause):
        parsed(text + F)


def test_the_code_of_the_manual_runs():
    page = (ROOT / "docs" / "theories.md").read_text()
    exec("".join(code_of(page, "python")), {"__name__": __name__})
