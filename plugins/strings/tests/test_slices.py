"""The strategy for long inputs: its pools mean what their terms do, and its answers generalise."""

from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

from probe_core import from_examples, parse_problem, solve
from probe_core.plugin import evaluate
from probe_strings.slices import search
from probe_strings.slices.amounts import amounts
from probe_strings.slices.conditions import conditions
from probe_strings.slices.positions import Positions
from probe_strings.slices.vocabulary import Vocabulary

GRAMMAR = """
(synth-fun f ((s String)) String ((S String) (I Int) (B Bool))
  ((S String (s " " "; " "(" "-" "," (str.++ S S) (str.replace S S S) (str.at S I) (str.from_int I)
              (str.substr S I I) (ite B S S)))
   (I Int (0 1 (- 1) (+ I I) (- I I) (str.len S) (str.to_int S) (str.indexof S S I) (ite B I I)))
   (B Bool ((= I I) (str.prefixof S S) (str.suffixof S S) (str.contains S S)))))
"""


def records(count, seed):
    """A text of one of several shapes, and its parts."""
    random = Random(seed)

    def words(most):
        lengths = (random.randint(2, 9) for _ in range(random.randint(1, most)))
        return " ".join("".join(random.choices("abcdefghijklmnop", k=n)).title() for n in lengths)

    for _ in range(count):
        title, name, born = words(4), words(3), random.randint(1700, 1900)
        age, tags = random.randint(20, 99), [words(2) for _ in range(random.randint(1, 4))]
        note = random.choice(["", f" ({words(2)})"])
        text = f"{title}; {name}{note}; {born}-{born + age}; {','.join(tags)}"
        yield text, SimpleNamespace(name=name, age=age, tags=tags, note=note[2:-1])


TASKS = {
    "field": lambda r: r.name,
    "optional part": lambda r: r.note,
    "difference": lambda r: str(r.age),
    "count": lambda r: str(len(r.tags)),
    "two parts": lambda r: f"{r.tags[0]}-{r.name[0]}",
    "a mark deleted": lambda r: r.name.replace(" ", ""),
    "a mark replaced": lambda r: r.name.replace(" ", "-"),
}


def context_for(examples):
    problem = parse_problem(f"{GRAMMAR} (check-synth)")
    pairs = [((text,), output) for text, output in examples]
    return SimpleNamespace(
        problem=problem, apply=problem.plugins.apply, examples=pairs, size=np.inf,
        spend=lambda _: 0, part=SimpleNamespace(has=lambda number: True),
    )  # fmt: skip


def test_each_pool_has_the_values_and_costs_of_its_terms():
    texts = [*(text for text, _ in records(66, 0)), "", "-", "7; ; ("]
    context = context_for((text, "") for text in texts)
    positions = Positions(Vocabulary(context), context.problem.functions[0].parameters[0], texts)
    wanted = np.array([text.count(",") for text in texts])

    def members(words):
        return [bool(int(words[i // 64]) >> i % 64 & 1) for i in range(len(texts))]

    for pool, stored, meaning in [
        (positions.leaves(), list, list),
        (conditions(positions), members, list),
        (amounts(positions, wanted), members, lambda values: list(wanted == values)),
    ]:
        for place in Random(0).sample(range(pool.size), min(pool.size, 150)):
            term = pool.term(place)
            values = [evaluate(term, {"s": text}) for text in texts]
            assert stored(pool.values[:, place]) == meaning(values), term
            assert term.size == pool.costs[place], term


@pytest.mark.parametrize("name", TASKS)
@pytest.mark.parametrize("count", [40, 300])
def test_candidates_are_in_the_grammar_short_and_right_on_unseen_inputs(name, count):
    context = context_for((text, TASKS[name](parts)) for text, parts in records(count, 1))
    *_, best = filter(None, search(context))
    assert context.problem.functions[0].grammar.derives(best) and best.size <= 60
    for text, parts in records(100, 2):
        assert evaluate(best, {"s": text}) == TASKS[name](parts), best


def test_an_example_outside_the_first_sample_is_heeded():
    examples = [(text, parts.name) for text, parts in records(300, 1) if not parts.note]
    examples *= 2
    examples[1] = ("Ab; Cd Ef (Gh); 1800-1850; Ij", "Cd Ef")
    *_, best = filter(None, search(context_for(examples)))
    assert all(evaluate(best, {"s": text}) == name for text, name in examples)


def test_it_serves_a_problem_without_a_grammar():
    problem = from_examples({text: parts.age for text, parts in records(30, 1)})
    result = solve(problem, timeout=60)
    assert result.strategy == "slices"
    assert all(result(text) == parts.age for text, parts in records(50, 2))
