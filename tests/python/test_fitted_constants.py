"""`constants=[float]` and `[int]`: free constants that are fitted to the examples."""

import math
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any, NewType

import numpy as np
import pytest
from exporting import python_module

from probe_core import ProbeError, check, from_examples, from_function, learn, solve
from probe_core.plugin import Domain
from probe_core.problem.terms import Literal, subterms

Metres = NewType("Metres", float)
TIMES = [0.5, 1.0, 1.7, 2.0, 2.6, 3.0, 3.9, 4.5, 5.2, 6.0]
NUMBERS = [3, 17, 25, 40, 58, 101, 7, 12, 230, 77, 999, 64]
LISTS = [Random(seed).sample(range(100), 16 + seed) for seed in range(3)]


def add(a: float, b: float) -> float:
    return a + b


def mul(a: float, b: float) -> float:
    return a * b


def div(a: float, b: float) -> float:
    return a / b


def exp(a: float) -> float:
    return math.exp(a)


def sin(a: float) -> float:
    return math.sin(a)


def log(a: float) -> float:
    return math.log(a)


def distance(a: float, b: float) -> float:
    return abs(a - b)


def power(a: float, n: int) -> float:
    return a**n


def plus(a: int, b: int) -> int:
    return a + b


def times(a: int, b: int) -> int:
    return a * b


def mod(a: int, b: int) -> int:
    return a % b


def shift(a: int, b: int) -> int:
    if b > 1000:
        raise OverflowError
    return a << b


def less(a: int, b: int) -> bool:
    return a < b


def take(items: list[int], count: int) -> list[int]:
    return items[:count]


def each(f: Callable[[float], float], items: list[float]) -> list[float]:
    return [f(item) for item in items]


def scale(array: np.ndarray, factor: float) -> np.ndarray:
    return array * factor


@dataclass
class Point:
    x: float
    y: float


def within(tolerance):
    return lambda output, wanted: abs(output - wanted) < tolerance


def fit(target, inputs, operators, constants=(float,), **keywords):
    problem = from_function(target, inputs, operators=operators, constants=constants, **keywords)
    return solve(problem, timeout=60)


def constants_of(result):
    return sorted(node.value for node in subterms(result.body) if isinstance(node, Literal))


@pytest.mark.parametrize(
    ("target", "operators", "constants"),
    [
        (lambda t: 4.905 * t * t, [mul], [4.905]),
        (lambda t: 4.905 * t * t, [div, mul], [4.905]),
        (lambda t: -4.905 * t * t + 12.5 * t + 1.8, [add, mul], [-4.905, 1.8, 12.5]),
        (lambda t: 250 * math.exp(-0.35 * t), [mul, exp], [-0.35, 250]),
        (lambda t: 3 * math.sin(7.3 * t), [mul, sin], [3, 7.3]),
        (lambda t: 47 * abs(t - 2.2), [mul, distance], [2.2, 47]),
        (lambda t: math.log(t - 0.3), [add, log], [-0.3]),
    ],
)
def test_constants_are_the_true_ones_however_wide_the_tolerance(target, operators, constants):
    result = fit(target, TIMES, operators, equal=within(0.2))
    assert (constants_of(result), result.doubts) == (constants, ())


@pytest.mark.parametrize(
    ("target", "inputs", "operators", "constants"),
    [
        (lambda x: 1237 * x - 40961, NUMBERS, [plus, times], [-40961, 1237]),
        (lambda x: x % 37, NUMBERS, [plus, mod], [37]),
        (lambda x: x % 7 * 1000, NUMBERS, [times, mod], [7, 1000]),
        (lambda x: x << 20, NUMBERS, [shift], [20]),
        (lambda x: x < 437, range(1000), [less], [437]),
        (lambda items: items[:13], LISTS, [take], [13]),
    ],
)
def test_ints(target, inputs, operators, constants):
    assert constants_of(fit(target, inputs, operators, [int])) == constants


def test_two_small_ints_come_before_three_that_fit_by_chance():
    def quotient(a: int, b: int) -> int:
        return a // b

    inputs = [0, 1, 5, 12, 33, 47, 100, 161, 250, 999, 1234, 4001]
    clock = fit(lambda x: (x + 17) % 24, inputs, [plus, mod, quotient], [int])
    pages = fit(lambda x: (x + 49) // 50, inputs, [plus, quotient], [int])
    assert (constants_of(clock), constants_of(pages)) == ([17, 24], [49, 50])


def ripple(t):
    return math.sin(t * t) / math.exp(t) + t


def law(target, constants=(float,), operators=(add, mul, div, exp, sin)):
    return from_function(
        target, TIMES, operators=operators, constants=constants, equal=within(1e-6)
    )


def test_an_answer_without_constants_does_not_wait_for_the_skeletons_of_its_size():
    result = solve(law(ripple), search="fitting", timeout=60)
    assert (result.size, constants_of(result)) == (9, [])


def test_a_constant_is_fitted_around_an_entry_of_a_library():
    library = learn([solve(law(ripple, ()), timeout=60)])
    result = solve(law(lambda t: 3.7 * ripple(t)), library=library, timeout=60)
    assert (result.size, constants_of(result)) == (11, [3.7])


def test_a_library_has_holes_for_fitted_constants():
    def wave(height, frequency):
        return law(lambda t: height * math.sin(frequency * t), operators=[mul, sin])

    library = learn(solve(each, timeout=60) for each in (wave(2.5, 3.1), wave(0.7, 1.3)))
    assert str(library) == "(mul ?1 (sin (mul ?2 ?3)))  ; used 2 times"
    assert constants_of(solve(wave(4, 2.2), library=library, timeout=60)) == [2.2, 4]


@pytest.mark.parametrize("constant", [4.905, math.pi, 1 / 3, 6.674e-11])
def test_exact_outputs_need_no_tolerance(constant):
    assert constants_of(fit(lambda t: constant * t * t, TIMES, [mul])) == [constant]


def test_rounded_outputs_give_a_round_constant():
    examples = {1: 4.91, 2: 19.62, 3: 44.15, 4: 78.48}
    problem = from_examples(examples, operators=[mul], constants=[float], equal=within(0.1))
    assert constants_of(solve(problem, timeout=60)) == [4.905]


def test_noise_within_a_relative_tolerance():
    random = Random(0)
    result = fit(
        lambda t: 2 * math.exp(1.5 * t) * random.uniform(0.991, 1.009), TIMES, [mul, exp],
        equal=lambda output, wanted: math.isclose(output, wanted, rel_tol=0.01),
    )  # fmt: skip
    assert constants_of(result) == pytest.approx([1.5, 2], rel=0.01)


def test_a_program_that_needs_no_constant_has_none():
    assert str(fit(lambda t: t * t, TIMES, [add, mul], equal=within(0.01)).body) == "(mul t t)"


def test_an_operator_that_rounds():
    def nearest(a: float) -> int:
        return round(a)

    assert constants_of(fit(lambda x: round(2.54 * x), NUMBERS, [mul, nearest])) == [2.54]


def test_no_huge_power_is_computed():
    def raised(a: int, b: int) -> int:
        return a ** abs(b)

    problem = from_function(lambda x: x**5 + 3, range(9), operators=[raised, plus], constants=[int])
    assert constants_of(solve(problem, search="fitting", timeout=60)) == [3, 5]


def test_values_of_any_type_and_nan():
    def product(a: Any, b: Any) -> Any:
        return a * b

    assert constants_of(fit(lambda t: 1.8 * t, TIMES, [product])) == [1.8]
    assert constants_of(fit(lambda t: 1.8 * t, [1.0, math.nan, math.inf, 5.0], [mul])) == [1.8]


def test_an_int_beside_a_float():
    result = fit(lambda t: 0.25 * t**7, TIMES, [mul, power], [float, int], equal=math.isclose)
    assert constants_of(result) == [0.25, 7]


def test_outputs_with_several_numbers():
    arrays = fit(lambda x: 1.8 * x, [np.array(TIMES)], [scale], equal=np.allclose)
    points = fit(lambda t: Point(3.5 * t, 0.25), TIMES, [Point, mul])
    assert (constants_of(arrays), arrays.doubts) == ([1.8], ())
    assert constants_of(points) == [0.25, 3.5]


def test_constants_in_a_lambda_are_exported():
    def target(ts):
        return [1.8 * t + 32 for t in ts]

    result = fit(target, [TIMES], [each, add, mul], equal=np.allclose)
    assert constants_of(result) == [1.8, 32]
    assert python_module(result)["f"]([100.0]) == [212.0]
    assert check(pickle.loads(pickle.dumps(result.problem)), result).kind == "right"


def test_slips_do_not_pull_the_fit():
    def target(t):
        return 1.8 * t + 32 + 500 * (t in (1.0, 6.0))

    result = fit(target, TIMES, [add, mul], equal=within(0.01), may_miss=2)
    assert (constants_of(result), len(result.missed)) == ([1.8, 32], 2)


def test_a_listed_constant_is_the_roundest():
    listed = [float, math.pi]
    result = fit(lambda t: math.pi * t + 0.5, TIMES, [add, mul], listed, equal=within(0.01))
    assert constants_of(result) == [0.5, math.pi]


def test_a_constant_from_an_inverse_is_rounded_too():
    declared = Domain("exact", interface=1).operator(add)
    declared.inverse("b")(lambda result, a: [result - a])
    examples = {1.0: 1.3, 1.5: 1.8}
    problem = from_examples(examples, operators=[declared], constants=[float], equal=within(0.01))
    assert constants_of(solve(problem, search="goals", timeout=60)) == [0.3]


def test_a_new_type_is_free_and_its_base_is_not():
    def longer(length: Metres, by: Metres) -> Metres:
        return Metres(length + by)

    assert constants_of(fit(lambda x: x + 0.75, TIMES, [longer], [Metres])) == [0.75]
    problem = from_examples({1.0: 1.75}, operators=[longer], constants=[float], sort=Metres)
    assert "no operator takes a constant of type float" in solve(problem, timeout=0.05).reason


def test_as_many_constants_as_numbers_is_doubted():
    def doubts(inputs):
        return fit(lambda t: 7 * t + 1, inputs, [add, mul], equal=within(1e-6)).doubts

    assert "no more numbers than the program has fitted constants (2)" in doubts([10, 20])[0]
    assert doubts([10, 20, 10, 20]) == doubts([10, 20])
    assert doubts([10, 20, 40]) == ()


def test_running_out_of_skeletons_proves_nothing():
    def label(a: float, b: float) -> str:
        return str(a < b)

    problem = from_examples({1.0: "maybe"}, operators=[label], constants=[float])
    assert solve(problem, timeout=60).status == "unknown"


def test_exact_outputs_that_only_nearly_fit_get_advice():
    def fall(t: Metres, g: float) -> complex:
        return complex(g * t)

    examples = {1.0: 0.1 + 0j, 2.0: 0.2 + 0j, 3.0: 0.3 + 0j, 7.0: 0.7000000000001 + 0j}
    result = solve(from_examples(examples, operators=[fall], constants=[float]), timeout=60)
    assert "right but for the last digits" in result.reason
    assert "equal" in result.advice


def test_classes_stay_values_where_an_operator_takes_them():
    def cast(text: str, kind: type) -> float:
        return kind(text)

    def read(f: Callable[[str], int], texts: list[str]) -> list[int]:
        return list(map(f, texts))

    result = solve(from_examples({"2.5": 2.5}, operators=[cast], constants=[int, float]))
    assert str(result.body) == "(cast x float)"
    examples = [(["1", "22"], [1, 22])]
    result = solve(from_examples(examples, operators=[read], constants=[int]), timeout=60)
    assert result(["333"]) == [333]


def test_without_operators():
    problem = from_function(lambda x: 1237 * x + x % 3, NUMBERS, constants=[int], equal=within(4))
    assert constants_of(solve(problem, timeout=60)) == [1237]
    with pytest.raises(ProbeError, match="give `operators`"):
        from_examples({1: 2}, constants=[float])
