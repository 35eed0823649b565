from random import Random

import pytest

from probe_core import load_plugins, parse_problem, solve
from probe_core.evaluator.evaluator import Evaluator, Rows
from probe_strings import STRING
from probe_strings.heap import LONGEST, Heap


@pytest.mark.parametrize(
    ("literal", "value"),
    [
        ('"a""b"', 'a"b'),
        (r'"\u{1F600}\u00e9"', "\U0001f600é"),
        (r'"\u{30000}"', r"\u{30000}"),
        (r'"\n\u12"', r"\n\u12"),
        (("_", "char", "#x41"), "A"),
    ],
)
def test_literals(literal, value):
    plugins = load_plugins()
    assert plugins.literal(literal).value == value
    assert plugins.literal(STRING.show(value)).value == value


def test_a_string_keeps_its_word_as_the_heap_grows():
    random, heap = Random(0), Heap()
    texts = ["".join(random.choices("ab\0é", k=random.randint(0, 24))) for _ in range(70_000)]
    words = list(map(heap.encode, texts))
    assert list(map(heap.encode, texts)) == words
    assert list(map(heap.decode, words)) == texts


def test_strings_without_a_word_keep_their_meaning():
    plugins = load_plugins()
    evaluator, concat = Evaluator(plugins, []), plugins.operator("str.++", [STRING, STRING])
    texts = ["a" * LONGEST, "b" * (LONGEST // 2 + 1), *map(chr, range(0x400, 0x500))]
    row = evaluator.encode(STRING, texts)
    assert evaluator.decode(STRING, evaluator.apply(concat, row, row)) == [
        2 * text for text in texts
    ]


@pytest.mark.parametrize("name", ["str.++", "str.replace", "str.substr", "str.from_int"])
def test_a_glance_tells_the_wanted_results_from_the_others(name):
    random, plugins = Random(name), load_plugins()
    evaluator, number = Evaluator(plugins, []), plugins.sort("Int")
    choices = ([STRING] * 2, [STRING] * 3, [STRING, number, number], [number])
    operator = next(filter(None, (plugins.operator(name, sorts) for sorts in choices)))
    columns = [[sort.sample(random) for _ in range(2000)] for sort in operator.arguments]
    results = list(map(operator, *columns))
    wanted = evaluator.encode(STRING, results[:20])
    rows = [Rows(evaluator.encode(*each)) for each in zip(operator.arguments, columns)]
    words = evaluator.forward(operator, rows, 1, len(results), wanted=wanted)[0]
    for word, result in zip(wanted, results):
        assert list(words == word) == [each == result for each in results]


def test_a_counterexample_from_z3_can_be_any_string():
    problem = parse_problem("""
        (synth-fun f ((s String)) String ((S String)) ((S String (s "a" (str.++ S S)))))
        (declare-var s String)
        (constraint (=> (> (str.len s) 30) (= (str.len (f s)) (+ 1 (str.len s)))))
        (check-synth)""")
    assert solve(problem).size == 3
