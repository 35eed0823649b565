"""The cap on the size of values, for sorts that have no codec."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NewType

import numpy as np
import pytest

from probe_core import from_examples, parse_problem, solve
from probe_core.evaluator.cap import Cap
from probe_core.plugin import UNDEFINED, Domain

Path = NewType("Path", tuple[int, ...])


@dataclass(frozen=True)
class Box:
    content: object


def tree(depth):
    return Box((tree(depth - 1),) * 2) if depth else Box(0)


def growing(kind, grow, **options):
    """A plugin whose one value can only grow, and the arguments that its operator is given."""
    domain, given = Domain("growing", interface=1), []
    domain.sort("Thing", kind, **options)

    @domain.operator("grow")
    def _(thing: kind) -> kind:
        given.append(thing)
        assert len(given) < 1000
        return grow(thing)

    return domain, given


@pytest.mark.parametrize(
    ("kind", "start", "grow", "options"),
    [
        (Path, "(thing 1)", lambda path: path * 2, {}),
        (list[int], "(thing 1)", lambda items: items * 2, {"key": tuple}),
        (Box, "(thing 3)", lambda box: Box(box.content**2), {}),
        (Box, "(thing 3)", lambda box: Box((box, box)), {}),
        (Fraction, "(thing 3 2)", lambda q: q * q, {"fields": ["numerator", "denominator"]}),
    ],
)
def test_a_plugin_s_values_stop_growing_and_that_proves_nothing(kind, start, grow, options):
    domain, given = growing(kind, grow, **options)
    text = f"""(synth-fun f () Thing ((T Thing)) ((T Thing ((grow T) (grow {start})))))
        (constraint (= f {start}))"""
    result = solve(parse_problem(text, plugins=[domain]), search="size", timeout=60)
    assert (result.status, "huge value" in result.reason) == ("unknown", True)
    assert 5 < len(given) < 50


def test_a_plain_function_s_values_stop_growing():
    lengths = []

    def twice(array: np.ndarray) -> np.ndarray:
        lengths.append(len(array))
        assert len(array) < 1_000_000
        return np.concatenate([array, array])

    problem = from_examples([(np.ones(1), np.ones(3))], operators=[twice])
    assert solve(problem, timeout=60).status == "unknown"
    assert max(lengths) <= 4096


@pytest.mark.parametrize(
    ("grammar", "constraint"),
    [
        ("(count (repeat 100000))", "(= f 100000)"),
        ("100000", "(= (count (repeat f)) 100000)"),
    ],
)
def test_a_capped_value_that_the_result_hides_is_no_proof(grammar, constraint):
    domain = Domain("paths", interface=1)
    domain.sort("Path", Path)

    @domain.operator
    def repeat(times: int) -> Path:
        return Path((0,) * times)

    @domain.operator(strict=False)
    def count(path: Path) -> int:
        return 0 if path is UNDEFINED else len(path)

    text = f"(synth-fun f () Int ((S Int)) ((S Int ({grammar})))) (constraint {constraint})"
    result = solve(parse_problem(text, plugins=[domain]), search="size", timeout=60)
    assert result.status == "unknown"


def test_only_the_large_among_many_exceed_it():
    values = [Box((n, str(n))) for n in range(100)]
    values[40], values[99] = tree(26), {"a": ["x" * 40_000]}
    assert Cap().exceeding(values) == [40, 99]


def test_it_is_several_times_the_problem_s_largest_value():
    cap = Cap()
    cap.allow([Box("x" * 100_000)])
    assert cap.exceeding([Box("x" * 700_000), Box("x" * 900_000)]) == [1]


def test_a_cycle_and_a_class_add_little():
    ring = [Box, np]
    ring.append(ring)
    assert Cap().exceeding([ring]) == []
