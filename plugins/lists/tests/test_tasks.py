"""The shipped tasks. Each is model-written, from the function that stands beside its name here."""

from pathlib import Path
from random import Random

import pytest

from probe_core import read_problem, solve

TASKS = Path(__file__).parents[1] / "tasks"

MEANINGS = {
    "01-descending": lambda xs: sorted(xs, reverse=True),
    "02-spread": lambda xs: max(xs) - min(xs),
    "03-count-positive": lambda xs: sum(x > 0 for x in xs),
    "04-sum-of-even-squares": lambda xs: sum(x * x for x in xs if x % 2 == 0),
    "05-dot-product": lambda xs, ys: sum(x * y for x, y in zip(xs, ys)),
    "06-second-smallest": lambda xs: sorted(xs)[1],
    "07-top-k": lambda xs, k: sorted(xs, reverse=True)[:k],
    "08-differences": lambda xs: [b - a for a, b in zip(xs, xs[1:])],  # noqa: RUF007
    "09-evens-first": lambda xs: sorted(xs, key=lambda x: x % 2),
    "10-rotate": lambda xs, k: xs[k:] + xs[:k],
    "11-report-total": lambda xs: f"total: {sum(map(abs, xs))}",
    "12-trim-extremes": lambda xs: sorted(xs)[1:-1],
    "13-median": lambda xs: sorted(xs)[len(xs) // 2],
    "14-above-mean": lambda xs: [x for x in xs if x > sum(xs) / len(xs)],
    "15-largest-gap": lambda xs: max(min(y - x for y in xs if y > x) for x in xs if x < max(xs)),
    "16-insert-at": lambda xs, k: (*xs[:k], 0, *xs[k:]),
    "17-count-rises": lambda xs: sum(xs[i] < xs[i + 1] for i in range(len(xs) - 1)),
    "18-richer-list": lambda xs, ys: sorted(xs if sum(xs) > sum(ys) else ys),
    "19-sliding-sums": lambda xs: [sum(xs[i : i + 3]) for i in range(len(xs) - 2)],
    "20-partition": lambda xs: sorted(xs, key=lambda x: (x > xs[0]) - (x < xs[0])),
}


def meaning(name, inputs):
    value = MEANINGS[name](*inputs)
    return tuple(value) if isinstance(value, list) else value


def read(name):
    if "String" in (path := TASKS / f"{name}.sl").read_text():
        pytest.importorskip("probe_strings")
    return read_problem(path)


@pytest.mark.parametrize("name", [path.stem for path in sorted(TASKS.iterdir())])
def test_the_examples_fit_the_meaning(name):
    for constraint in read(name).constraints:
        call, output = constraint.arguments
        assert meaning(name, [argument.value for argument in call.arguments]) == output.value


@pytest.mark.parametrize("name", list(MEANINGS)[:11])
def test_the_answer_to_an_easy_task_works_on_new_inputs(name):
    problem, random = read(name), Random(0)
    answer = solve(problem, timeout=60)
    for _ in range(20):
        inputs = [
            random.randint(1, 3)
            if p.sort.name == "Int"
            else tuple(random.sample(range(-50, 50), 6))
            for p in problem.functions[0].parameters
        ]
        assert answer(*inputs) == meaning(name, inputs)
