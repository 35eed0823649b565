"""Working back through predicates, by inverses that are declared `of` a class of them."""

from dataclasses import dataclass

import pytest
from manual import code_of
from places import ROOT

import probe_core as probe
from probe_core.plugin import ANYTHING, Domain, check_conformance

Set = frozenset[int]


@dataclass(frozen=True)
class Has:
    number: int
    truth: bool

    def __call__(self, numbers):
        return (self.number in numbers) == self.truth


def through_union(result, a):
    if result.number not in a:
        return result
    return ANYTHING if result.truth else []


def sets(inverse=through_union):
    """The domain, and its operators."""
    domain = Domain("sets", interface=1)
    domain.sort("Set", Set)

    @domain.operator
    def multiples(n: int) -> Set:
        return frozenset(range(0, 60, n))

    @domain.operator(commutative=True)
    def union(a: Set, b: Set) -> Set:
        return a | b

    @domain.operator
    def has(a: Set, n: int) -> bool:
        return n in a

    @domain.operator
    def count(a: Set, n: int) -> int:
        return int(n in a)

    count.inverse("a")(lambda result, n: Has(n, result == 1))
    has.inverse("a")(lambda result, n: Has(n, result))
    union.inverse("b", of=Has)(inverse)
    return domain, [multiples, union, has]


PRIMES = [2, 3, 5, 7, 11, 13]
WANTED = {n: any(n % p == 0 for p in (3, 5, 7, 11)) for n in range(1, 16)}
TRUE_OR_NOT = {True: "(has f {})", False: "(not (has f {}))"}


def problem_of(domain, forms=TRUE_OR_NOT, rule="(union S S)", more=""):
    leaves = " ".join(f"(multiples {p})" for p in PRIMES)
    constraints = (f"(constraint {forms[truth].format(n)})" for n, truth in WANTED.items())
    function = f"(synth-fun f () Set ((S Set)) ((S Set ({leaves} {rule}))))"
    return probe.parse_problem(f"{function} {' '.join(constraints)} {more}", plugins=[domain])


def is_right(result):
    return all((n in result()) == truth for n, truth in WANTED.items())


@pytest.mark.parametrize(
    "forms",
    [
        TRUE_OR_NOT,
        {True: "(= (has f {}) true)", False: "(= false (has f {}))"},
        {True: "(= (count f {}) 1)", False: "(= 0 (count f {}))"},
        {True: "(=> (< 0 1) (has f {}))", False: "(=> (has f {}) false)"},
    ],
)
def test_constraints_are_taken_apart(forms):
    result = probe.solve(problem_of(sets()[0], forms), search="predicates")
    assert is_right(result)
    assert result.size == 11


def test_a_constraint_that_is_not_taken_apart_still_counts():
    problem = problem_of(sets()[0], more="(constraint (or (has f 33) (has f 34)))")
    assert is_right(probe.solve(problem, search="predicates"))


def test_a_production_may_be_nested():
    rule = " ".join(f"(union (multiples {p}) S)" for p in PRIMES)
    assert is_right(probe.solve(problem_of(sets()[0], rule=rule), search="predicates"))


def test_ruling_out_every_sketch_proves_nothing():
    result = probe.solve(problem_of(sets(lambda result, a: [])[0]), search="predicates")
    assert result.status == "unknown"


@dataclass
class Unhashable:
    inner: Has

    def __call__(self, numbers):
        return self.inner(numbers)


MISTAKES = {
    "strict": lambda result, a: [],
    "lax": lambda result, a: ANYTHING,
    "opposite": lambda result, a: Has(result.number, not result.truth),
    "raising": lambda result, a: 1 // 0,
    "no list": lambda result, a: 7,
    "wrong values": lambda result, a: [[], "x"],
    "unhashable": lambda result, a: Unhashable(result),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_wrong_inverse_changes_no_answer(mistake):
    assert is_right(probe.solve(problem_of(sets(MISTAKES[mistake])[0])))


@pytest.mark.parametrize("mistake", ["strict", "opposite", "raising", "no list"])
def test_the_kit_catches_an_inverse_that_rules_out_too_much(mistake):
    with pytest.raises(AssertionError, match="inverse of union for argument 2"):
        check_conformance(sets(MISTAKES[mistake])[0], cases=40)


def test_of_takes_a_class():
    with pytest.raises(TypeError, match="`of` must be a class"):
        sets()[1][1].inverse("b", of=Has(1, True))


def test_a_predicate_may_be_in_the_program_and_the_operators_plain():
    problem = probe.from_examples(WANTED, operators=sets()[1], constants=PRIMES)
    result = probe.solve(problem, search="predicates")
    assert {n: result(n) for n in WANTED} == WANTED


def test_from_predicate_passes_its_predicate_on():
    @dataclass(frozen=True)
    class Between:
        least: Set
        most: Set

        def __call__(self, numbers: Set) -> bool:
            return self.least <= numbers <= self.most

    multiples, union, _ = sets()[1]

    @union.inverse("b", of=Between)
    def _(result, a):
        return Between(result.least - a, result.most) if a <= result.most else []

    holds = Between(frozenset(filter(WANTED.get, WANTED)), frozenset(range(60)) - {2, 13})
    dsl = {"operators": [multiples, union], "constants": range(2, 16)}
    problem = probe.from_predicate(holds, [()], **dsl)
    assert is_right(probe.solve(problem, search="predicates"))


def test_the_code_of_the_manual_conforms():
    page = (ROOT / "docs" / "plugin-reference.md").read_text()
    names = {"domain": Domain("manual", interface=1), "ANYTHING": ANYTHING, "Any": object}
    exec(code_of(page.partition("### Predicates")[2], "python")[0], {"__name__": __name__, **names})
    check_conformance(names["domain"], cases=40)
