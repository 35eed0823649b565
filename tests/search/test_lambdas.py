"""Arguments that are functions: lambdas are searched for, printed, read back and exported."""

from collections.abc import Callable
from functools import reduce
from typing import Any, Protocol, TypeVar

import pytest
from exporting import python_module

from probe_core import ProbeError, check, export, from_examples, parse_problem, solve
from probe_core.plugin import Domain, Strategy, check_conformance, hookimpl

T = TypeVar("T")
U = TypeVar("U")
V = TypeVar("V")


def each(f: Callable[[T], U], items: list[T]) -> list[U]:
    return [f(item) for item in items]


def keep(test: Callable[[int], bool], items: list[int]) -> list[int]:
    return [item for item in items if test(item)]


def fold(f: Callable[[int, int], int], start: int, items: list[int]) -> int:
    return reduce(f, items, start)


def add(a: int, b: int) -> int:
    return a + b


def mul(a: int, b: int) -> int:
    return a * b


def least(a: int, b: int) -> int:
    return min(a, b)


def quotient(a: int, b: int) -> int:
    return a // b


def even(a: int) -> bool:
    return a % 2 == 0


def odd(a: int) -> bool:
    return a % 2 == 1


def solved(examples, *operators, search="auto", **keywords):
    problem = from_examples(examples, operators=operators, **keywords)
    result = solve(problem, timeout=60, search=search)
    assert result.status == "solved", result.reason
    exported = python_module(result)["f"]
    for inputs, output in examples:
        assert exported(*(inputs if type(inputs) is tuple else [inputs])) == output
    return result


@pytest.mark.parametrize("search", ["auto", "guided", "size", "height"])
def test_a_lambda_may_use_the_functions_parameters(search):
    examples = [(([1, 2, 3], 10), [11, 12, 13]), (([5], 2), [7])]
    result = solved(examples, each, add, mul, search=search, parameters=["xs", "k"])
    assert str(result.body) == "(each (lambda ((u int)) (add u k)) xs)"
    assert "return each(lambda u: add(u, k), xs)" in export(result, "python")


def test_its_parameter_hides_no_other():
    examples = [(([1, 2, 3], 10), [11, 12, 13]), (([5], 2), [7])]
    result = solved(examples, each, add, parameters=["xs", "u"])
    assert str(result.body) == "(each (lambda ((v int)) (add v u)) xs)"


def test_bodies_are_told_apart_by_the_arguments_that_they_are_given():
    items = [*range(40), 10**6 + 5]
    result = solved([(items, [*range(40), 10**6])], each, least, add, constants=[10**6])
    assert result.size == 5


def test_also_by_those_that_only_another_operator_makes():
    def cubes(items: list[int]) -> list[int]:
        return [item**3 for item in items]

    # On the inputs themselves, the lambda is the identity.
    result = solved([([1, 2, 3, 9], [1, 8, 27, 100])], each, cubes, least, constants=[100])
    assert result([5, 4]) == [100, 64]


def test_a_test_with_no_constants_to_start_from():
    assert solved([([1, 2, 3, 4, 5], [1, 3, 5])], keep, even, odd).size == 3


def test_lambdas_nest_and_are_generic():
    examples = [([[1, 2], [3]], [[2, 4], [6]]), ([[], [7, 1]], [[], [14, 2]])]
    assert solved(examples, each, add)([[5]]) == [[10]]


def test_a_lambda_may_be_undefined_and_a_fold_may_explode():
    examples = [([1, 2, 3, 4] * 8, 200), ([5, 1, 2], 20)]
    result = solved(examples, fold, each, add, mul, quotient, constants=[0, 12])
    assert result([6, 4]) == 5
    with pytest.raises(ValueError, match="undefined"):
        result([0])


def test_an_operator_may_return_a_function():
    def twice(f: Callable[[int], int]) -> Callable[[int], int]:
        return lambda x: f(f(x))

    def apply(f: Callable[[int], int], x: int) -> int:
        return f(x)

    def step(x: int) -> int:
        return 3 * x + 1

    result = solved([(0, 3280), (1, 9841)], twice, apply, step)
    assert result.size < 9


def test_running_out_of_lambdas_is_no_proof():
    assert solve(from_examples([([1, 2], [3])], operators=[keep, even])).status == "unknown"


def repeating(inverse=None):
    domain = Domain("repeating", interface=1)

    @domain.operator
    def at_three(f: Callable[[int], int], x: int) -> int:
        return 2 * f(x + 3)

    at_three.inverse("f")(
        inverse or (lambda result, x: [[((x + 3,), result // 2)]] * (1 - result % 2))
    )
    return domain


def test_a_plugins_operator_takes_lambdas_in_the_same_way():
    check_conformance(repeating())
    examples = {x: 2 * ((x + 3) ** 4 + 1) for x in range(8)}
    result = solve(from_examples(examples, plugins=[repeating()]), timeout=60)
    assert (result(10), result.size) == (2 * (13**4 + 1), 11)
    assert check(result.problem, str(result)).kind == "right"


def test_the_kit_finds_a_wrong_table():
    with pytest.raises(AssertionError, match="inverse of at_three for argument 1"):
        check_conformance(repeating(lambda result, x: [[((x + 3,), result)]]))


GRAMMAR = """
(synth-fun f ((x Int)) Int ((S Int) (K Int))
  ((S Int (x (at_three (lambda ((n Int)) (* n K)) S))) (K Int (1 2 x (+ K K)))))
(constraint (= (f 1) 24)) (constraint (= (f 2) 30)) (check-synth)
"""


def test_a_grammar_may_have_a_lambda_with_holes():
    problem = parse_problem(GRAMMAR, plugins=[repeating()])
    assert solve(problem, timeout=60)(10) == 78
    for body, kind in [
        ("(* m (+ 2 1))", "right"),
        ("(* m 2)", "wrong"),
        ("(* m m)", "off-grammar"),
    ]:
        answer = f"((define-fun f ((x Int)) Int (at_three (lambda ((m Int)) {body}) x)))"
        assert check(problem, answer).kind == kind


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("(lambda (n) n)", r"expected \(lambda \(\(name sort\)...\) term\)"),
        ("(lambda ((n Int)) (f n))", "cannot pass its parameter to a function to synthesize"),
        ("(lambda ((n Int)) true)", "at_three cannot be applied to"),
    ],
)
def test_a_bad_lambda_gets_a_message(term, message):
    text = f"(synth-fun f ((x Int)) Int) (constraint (= (at_three {term} 1) 2)) (check-synth)"
    with pytest.raises(ProbeError, match=message):
        parse_problem(text, plugins=[repeating()])


def test_a_plugins_strategy_may_propose_one():
    class Proposing:
        @hookimpl
        def probe_strategies(self):
            return [Strategy("proposed", lambda context: [first.body])]

    examples = {x: 2 * ((x + 3) ** 4 + 1) for x in range(8)}
    first = solve(from_examples(examples, plugins=[repeating()]), timeout=60)
    again = solve(from_examples(examples, plugins=[repeating(), Proposing()]), timeout=60)
    assert (again.strategy, again.body) == ("proposed", first.body)


def test_a_key_may_be_of_any_type():
    def sort_by(key: Callable[[T], Any], items: list[T]) -> list[T]:
        return sorted(items, key=key)

    def length(text: str) -> int:
        return len(text)

    result = solved([(["ccc", "zz", "b", "aaaa"], ["b", "zz", "ccc", "aaaa"])], sort_by, length)
    assert result(["aa", "z"]) == ["z", "aa"]


def test_a_rare_argument_tells_small_bodies_apart():
    def spread(items: list[int]) -> list[int]:
        return [7 * item + n for item in items for n in range(7)]

    # Of the hundreds of arguments that a lambda gets, only the very last is over the limit.
    items = list(range(60))
    result = solved([(items, [*range(419), 418])], each, spread, least, constants=[418])
    assert result.size == 6


def test_many_generic_operators_still_reach_the_goal():
    def group(items: list[T], key: Callable[[T], U]) -> dict[U, list[T]]:
        return {key(item): [each for each in items if key(each) == key(item)] for item in items}

    def values(table: dict[U, T], f: Callable[[T], V]) -> dict[U, V]:
        return {key: f(value) for key, value in table.items()}

    def count(items: list[T]) -> int:
        return len(items)

    def mean(items: list[int]) -> float:
        return sum(items) / len(items)

    def text(n: int) -> str:
        return str(n)

    def pair(a: T, b: U) -> tuple[T, U]:
        return a, b

    examples = [([1, 2, 1, 1], {"1": 3, "2": 1}), ([5, 7, 7], {"5": 1, "7": 2})]
    result = solved(examples, each, group, values, count, mean, text, even, pair)
    assert repr(result([4, 4])) == "{'4': 2}"


def test_a_key_of_a_type_that_only_a_lambda_can_reach():
    class Ordered(Protocol):
        def __lt__(self, other): ...

    Key = TypeVar("Key", bound=Ordered)

    def best(items: list[T], key: Callable[[T], Key]) -> T:
        return max(items, key=key)

    def height(point: complex) -> float:
        return point.imag

    assert solved([([1 + 5j, 2 + 9j, 7 + 1j], 2 + 9j)], best, height)([1j, 5 + 0j]) == 1j


def field(record: dict[str, Any], key: str) -> Any:
    return record[key]


def put(record: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    record[key] = value
    return record


def record(key: str, value: Any) -> dict[str, Any]:
    return {key: value}


def every(f: Callable[[Any], Any], items: list[Any]) -> list[Any]:
    return [f(item) for item in items]


def test_a_result_of_any_type_does_not_multiply_the_programs():
    users = [{"name": "ann", "age": 31}, {"name": "bob", "age": 7}]
    examples = [({"users": users[:n]}, ["ann", "bob"][:n]) for n in (1, 2)]
    result = solved(examples, field, put, record, every, constants=["users", "name", "age"])
    assert result({"users": [{"name": None}]}) == [None]
    assert result.candidates < 20_000


def test_a_lambda_may_build_what_its_operator_keeps():
    examples = [([1, "a"], [{"id": 1}, {"id": "a"}]), ([None], [{"id": None}])]
    assert solved(examples, record, every, constants=["id"])([[2]]) == [{"id": [2]}]


def test_a_lambda_may_return_a_large_part_of_its_input():
    rows = [{"text": letter * 3000, "id": 1} for letter in "ab"]
    examples = [(rows, [row["text"] for row in rows])]
    assert solved(examples, field, every, constants=["text"]).size == 5


@pytest.mark.filterwarnings("ignore:operator seq.fold")
@pytest.mark.parametrize("body", ["(* a a)", "(seq.fold (lambda ((b Int) (c Int)) (* b b)) a s)"])
def test_a_fold_that_explodes_on_a_long_example_is_undefined(body):
    problem = parse_problem(f"""
        (synth-fun f ((s (Seq Int))) Int
          ((S Int (2 (+ S 1) (seq.fold (lambda ((a Int) (e Int)) {body}) 2 s)))))
        (constraint (= (f (seq.unit 1)) 16)) (constraint (= (f (seq.++ {"(seq.unit 1) " * 40})) 16))
    """)
    assert solve(problem, search="size", timeout=60).size == 29
