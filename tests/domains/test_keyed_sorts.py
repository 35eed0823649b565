"""A sort on arrays, or on anything else that needs a `key`, is compared rightly everywhere."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytest

import probe_core as probe
from probe_core.plugin import Domain, check_conformance

pytestmark = pytest.mark.filterwarnings("error")


def read(expression):
    if expression[0] != "tensor":
        return None
    shape, items = ([int(atom) for atom in part] for part in expression[1:])
    return np.array(items, int).reshape(shape)


def show(a):
    return f"(tensor ({' '.join(map(str, a.shape))}) ({' '.join(map(str, a.flat))}))"


def sample(random):
    shape = random.choice([(1,), (2,), (1, 2), (2, 1), (2, 2)])
    return np.array(random.choices(range(3), k=np.prod(shape))).reshape(shape)


def tensors(key=lambda a: (a.shape, a.tobytes())):
    domain = Domain("tensors", interface=1)
    domain.sort(
        "Tensor", np.ndarray, read=read, show=show, key=key, sample=sample,
        from_cell=lambda text: read(("tensor", *map(str.split, text.split(":")))),
        to_cell=lambda a: f"{' '.join(map(str, a.shape))}:{' '.join(map(str, a.flat))}",
    )  # fmt: skip

    @domain.operator(commutative=True, associative=True)
    def add(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        if a.shape != b.shape:
            raise ValueError("the shapes differ")
        return a + b

    @add.inverse("b")
    def _(result, a):
        return [result - a] if a.shape == result.shape else []

    @domain.operator(involutive=True)
    def transpose(a: np.ndarray) -> np.ndarray:
        return a.T

    transpose.inverse("a")(lambda result: [result.T])

    @domain.operator
    def times(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return a * b

    @domain.operator
    def each_row(f: Callable[[np.ndarray], np.ndarray], a: np.ndarray) -> np.ndarray:
        if a.ndim != 2:
            raise ValueError("it has no rows")
        return np.stack([f(row) for row in a])

    @each_row.inverse("f")
    def _(result, a):
        is_possible = a.ndim == 2 and result.ndim > 1 and len(a) == len(result)
        return [[((row,), new) for row, new in zip(a, result)]] if is_possible else []

    @domain.operator
    def sums(a: np.ndarray) -> np.ndarray:
        return np.cumsum(a)

    return domain


SQUARES = [np.array(each) for each in ([[1, 2], [3, 4]], [[5, 0], [7, 2]], [[2, 9], [9, 1]])]
UNSEEN = np.array([[3, 8], [1, 6]])


def problem_of(function, inputs=SQUARES, **options):
    return probe.from_examples([(x, function(x)) for x in inputs], plugins=[tensors()], **options)


def test_it_conforms():
    check_conformance(tensors(), cases=40)


def test_the_kit_catches_a_key_that_leaves_out_the_shape():
    with pytest.raises(AssertionError, match="differ, but not their keys"):
        check_conformance(tensors(key=np.ndarray.tobytes), cases=40)


def test_outputs_are_worked_back_from():
    def wanted(x):
        return (x * x + x.T).T + x

    grammar = "((T Tensor (x (add T T) (times T T) (transpose T))))"
    result = probe.solve(problem_of(wanted, grammar=grammar), search="goals")
    assert np.array_equal(result(UNSEEN), wanted(UNSEEN))


@pytest.mark.parametrize("search", ["auto", "lambdas", "goals"])
def test_a_lambda_gets_a_table_of_arrays(search):
    result = probe.solve(problem_of(lambda x: np.cumsum(x, axis=1)), search=search)
    assert result(UNSEEN).tolist() == [[3, 11], [1, 7]]


@pytest.mark.parametrize("name", ["=", "distinct"])
def test_equality_keeps_its_kernel_and_is_exported(name):
    def wanted(x):
        return np.array_equal(x, x.T) == (name == "=")

    inputs = [*SQUARES, np.array([[1, 1]])]  # which `==` would broadcast against its transpose
    grammar = f"((B Bool (({name} T T))) (T Tensor (x (transpose T))))"
    result = probe.solve(problem_of(wanted, inputs, grammar=grammar))
    exec(probe.export(result, "python"), scope := {})
    assert list(map(result, inputs)) == list(map(scope["f"], inputs)) == list(map(wanted, inputs))


@pytest.mark.parametrize("key", [lambda a: (a.shape, a.tobytes()), np.ndarray.tobytes])
def test_the_last_check_tells_shapes_apart(key):
    text = """(synth-fun f ((x Tensor)) Tensor)
        (constraint (= (f (tensor (1 2) (1 1))) (tensor (2 1) (1 1)))) (check-synth)"""
    problem = probe.parse_problem(text, plugins=[tensors(key)])
    bodies = ("x", "(transpose x)")
    answers = (f"(define-fun f ((x Tensor)) Tensor {body})" for body in bodies)
    assert [probe.check(problem, each).kind for each in answers] == ["wrong", "right"]


def test_doubts_and_other_answers_compare_arrays():
    grammar = "((T Tensor (x (add T T) (times T T) (transpose T))))"
    problem = problem_of(lambda x: x + x, [np.full((2, 2), 2)], grammar=grammar)
    first, second = (result for result, _ in zip(probe.solutions(problem), range(2)))
    assert not np.array_equal(first(UNSEEN), second(UNSEEN))


def test_a_table_of_arrays_is_filled(tmp_path):
    rows = ["1 2:1 2,2 1:1 2", "2 2:1 2 3 4,2 2:1 3 2 4", "2 1:5 6,1 2:5 6", "2 2:5 6 7 8,"]
    (table := tmp_path / "table.csv").write_text("\n".join(["a,b", *rows, ""]))
    filled = probe.fill(table, "b", plugins=[tensors()], types={"a": "Tensor", "b": "Tensor"})
    assert filled.data.endswith(b"2 2:5 6 7 8,2 2:5 7 6 8\n")


def test_a_value_may_hold_arrays():
    @dataclass
    class Signal:
        samples: np.ndarray

    domain = Domain("signals", interface=1)
    domain.sort(
        "Signal", Signal, key=lambda s: s.samples.tobytes(), show=lambda s: show(s.samples),
        read=lambda e: Signal(read(e)) if e[0] == "tensor" else None,
        sample=lambda random: Signal(sample(random).ravel()),
    )  # fmt: skip

    @domain.operator(involutive=True)
    def backwards(s: Signal) -> Signal:
        return Signal(s.samples[::-1])

    check_conformance(domain, cases=40)
    examples = [(Signal(x.ravel()), Signal(x.ravel()[::-1])) for x in SQUARES]
    assert str(probe.solve(probe.from_examples(examples, plugins=[domain])).body) == "(backwards x)"
