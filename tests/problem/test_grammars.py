"""Passes over a grammar: held to their definitions, and run on long chains of nonterminals."""

from random import Random

import pytest

from probe_core import ProbeError, check, parse_problem, solve
from probe_core.problem.grammar import Production
from probe_core.problem.terms import subterms
from probe_core.search import chains
from probe_core.text.sygus import read_answer

LONG = 1_100
"""More than Python's calls can nest."""
DEEP = "(+ " * LONG + "x" + " 1)" * LONG


def problem(rules, added=2):
    """The i-th list of rules is for the nonterminal Ni, and the function must add so much."""
    listed = " ".join(f"(N{i} Int ({own}))" for i, own in enumerate(rules))
    examples = f"(constraint (= (f 1) {1 + added})) (constraint (= (f 7) {7 + added}))"
    return parse_problem(f"(synth-fun f ((x Int)) Int ({listed})) {examples}")


def chain(link, last, added=2):
    return problem([*(link.format(i=i, next=i + 1) for i in range(LONG)), last], added)


def answer(body):
    return f"(define-fun f ((x Int)) Int {body})"


def random_rules(random, is_finite=False):
    def rule(own):
        a, b = (f"N{random.randint(own + 1 if is_finite else 0, 4)}" for _ in range(2))
        shapes = [a, a, "x", "1", f"(+ {a} {b})", f"(+ {b} {a})", f"(+ 1 (- {a}))", "(+ x 1)"]
        return random.choice(shapes)

    return [*(" ".join(rule(own) for _ in range(3)) for own in range(4)), "x 1"]


def random_term(random, depth):
    if depth == 0 or random.random() < 0.3:
        return random.choice(["x", "1"])
    a, b = random_term(random, depth - 1), random_term(random, depth - 1)
    return random.choice([f"(+ {a} {b})", f"(+ 1 {a})", f"(- {a})"])


def derives(grammar, name, term, above=()):
    return name not in above and any(
        (parts := each.match(term)) is not None
        and all(
            derives(grammar, child, part, (*above, name) if each.is_chain else ())
            for child, part in zip(each.children, parts)
        )
        for each in grammar.by_nonterminal()[name]
    )


def test_parsing_agrees_with_the_definition():
    random, derived = Random(0), 0
    for _ in range(100):
        own = problem(random_rules(random))
        grammar = own.functions[0].grammar
        term = read_answer(answer(random_term(random, 3)), own)["f"]
        steps = grammar.parse(term)
        for part in subterms(term):
            names = {name for name in grammar.sorts if derives(grammar, name, part)}
            assert set(steps[part]) == names
            assert grammar.derives(part) == grammar.trimmed().derives(part) == ("N0" in names)
            derived += "N0" in names and part.size > 1
    assert derived > 20


def test_what_is_done_for_large_grammars_keeps_the_smallest_answer(monkeypatch):
    random = Random(1)
    problems = [problem(random_rules(random, is_finite=True)) for _ in range(30)]
    results = [solve(each, search="size", timeout=60) for each in problems]
    assert {each.status for each in results} == {"solved", "infeasible"}
    monkeypatch.setattr(chains, "_MANY", 0)
    monkeypatch.setattr("probe_core.search.bank._MANY", 0)
    for usual in results:
        result = solve(usual.problem, search="size", timeout=60)
        assert (result.status, result.size) == (usual.status, usual.size)


@pytest.mark.parametrize(
    ("link", "last"),
    [
        ("N{next}", "x 1 N0 (+ N0 N0)"),
        ("N{next} (+ N{i} N{next})", "x 1"),
        ("x (+ N{next} 1)", "x"),
    ],
)
def test_a_long_chain_with_a_small_answer(link, last):
    own = chain(link, last)
    assert solve(own, timeout=60).size == 5
    assert str(check(own, answer("(+ (+ x 1) 2)")).subterm) == "2"


@pytest.mark.parametrize("search", ["guided", "height"])
def test_a_chain_of_operators_as_long_as_its_answer(search):
    result = solve(chain("(+ N{next} 1)", "x", LONG), search=search, timeout=60)
    assert result.size == 2 * LONG + 1


def test_a_deep_program_can_be_a_leaf():
    program = read_answer(answer(DEEP), problem(["x"]))["f"]
    assert Production("N0", program).build([]) == program


def test_a_deep_answer_that_many_nonterminals_derive_parts_of():
    assert check(chain("x (+ N{next} 1)", "x", LONG), answer(DEEP)).kind == "right"


def test_a_grammar_that_inherits_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(chains, "_MOST_INHERITED", 1_000)
    with pytest.raises(ProbeError, match="inherit more than the limit of 1,000 productions"):
        solve(chain("N{next} (+ N{next} {i})", "x"))
