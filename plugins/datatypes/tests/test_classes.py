"""Datatypes that a user writes in Python."""

from __future__ import annotations

import pickle
import subprocess
import sys
from dataclasses import dataclass, field
from enum import Enum
from functools import reduce
from pathlib import Path
from random import Random
from typing import Generic, NamedTuple, TypeVar

import attrs
import pytest
from exporting import python_module
from manual import code_of, run, run_doctests

from probe_core import (
    ProbeError,
    check,
    export,
    from_examples,
    from_function,
    from_predicate,
    solve,
)

ROOT = Path(__file__).parents[3]
A = TypeVar("A")


@dataclass(frozen=True)
class Nil:
    pass


@dataclass(frozen=True)
class Cons:
    head: int
    tail: List


List = Nil | Cons


@attrs.define(kw_only=True)
class Node:
    left: Node | None
    _key: int
    right: Node | None


class Expression:
    pass


@dataclass(slots=True)
class Number(Expression):
    value: int


@dataclass(slots=True)
class Sum(Expression):
    left: Expression
    right: Expression


@dataclass(slots=True)
class Product(Expression):
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Link(Generic[A]):
    item: A
    rest: Link[A] | None


class Order(Enum):
    BELOW, SAME, ABOVE = range(3)


@dataclass
class Last:
    item: int


@dataclass
class More(Last):
    rest: Last


class Pair(NamedTuple):
    left: int | Pair
    right: int | Pair


@dataclass
class Positive:
    item: int
    rest: Positive = None
    note: str = field(default="", compare=False)

    def __post_init__(self):
        if self.item <= 0:
            raise ValueError("not positive")


@dataclass
class Counted:
    rest: Counted | None
    length: int = field(init=False, default=0)


@dataclass
class Leaf:
    weight: int


@dataclass
class Fork:
    left: Leaf | Fork
    right: Leaf | Fork


@dataclass
class Rose:
    children: list[Rose]


def add(a: int, b: int) -> int:
    return a + b


def times(a: int, b: int) -> int:
    return a * b


def less(a: int, b: int) -> bool:
    return a < b


def compare(a: int, b: int) -> Order:
    return Order((a >= b) + (a > b))


def join(a: str, b: str) -> str:
    return a + b


def push(item: int, rest: List) -> Cons:
    return Cons(item + 1, rest)


def listed(items):
    made = Nil()
    for item in reversed(items):
        made = Cons(item, made)
    return made


def items_of(linked):
    items = []
    while isinstance(linked, Cons):
        items.append(linked.head)
        linked = linked.tail
    return items


def inserted(tree, key):
    if tree is None:
        return Node(left=None, key=key, right=None)
    if key == tree._key:
        return tree
    side = "left" if key < tree._key else "right"
    return attrs.evolve(tree, **{side: inserted(getattr(tree, side), key)})


def numbers(random):
    return [random.randint(0, 9) for _ in range(random.randint(0, 5))]


def tree(random):
    made = None
    for key in numbers(random):
        made = inserted(made, key)
    return made


def expression(random, depth=2):
    if not depth or random.random() < 0.3:
        return Number(random.randint(2, 9))
    return random.choice([Sum, Product])(
        expression(random, depth - 1), expression(random, depth - 1)
    )


def value_of(e):
    if isinstance(e, Number):
        return e.value
    return (add if isinstance(e, Sum) else times)(value_of(e.left), value_of(e.right))


def links(random):
    made = None
    for number in numbers(random):
        made = Link("abcdefghij"[number], made)
    return made


def joined(link):
    return link.item + joined(link.rest) if link else ""


def pairs(random, depth=3):
    if not depth or random.random() < 0.3:
        return random.randint(0, 99)
    return Pair(pairs(random, depth - 1), pairs(random, depth - 1))


def mirrored(pair):
    return Pair(mirrored(pair.right), mirrored(pair.left)) if isinstance(pair, Pair) else pair


def total(link):
    return link.item + total(getattr(link, "rest", None)) if link else 0


TASKS = {
    "subclass": (
        lambda r: (reduce(lambda rest, n: More(n, rest), numbers(r), Last(r.randint(1, 9))),),
        total,
        {"operators": [add]},
    ),
    "bare-leaves": (lambda r: (pairs(r),), mirrored, {"operators": []}),
    "validated": (
        lambda r: (reduce(lambda rest, n: Positive(n + 1, rest), numbers(r), None),),
        total,
        {"constants": [0]},
    ),
    "length": (lambda r: (listed(numbers(r)),), lambda xs: len(items_of(xs)), {}),
    "largest": (
        lambda r: (listed(numbers(r)),),
        lambda xs: max(items_of(xs), default=0),
        {"operators": [less], "constants": [0]},
    ),
    "last": (
        lambda r: (listed(numbers(r)),),
        lambda xs: [None, *items_of(xs)][-1],
        {"operators": []},
    ),
    "sorted-insert": (
        lambda r: (listed(sorted(numbers(r))), r.randint(0, 9)),
        lambda xs, n: listed(sorted([*items_of(xs), n])),
        {"operators": [less, Cons, Nil]},
    ),
    "tree-insert": (lambda r: (tree(r), r.randint(0, 9)), inserted, {"operators": [compare]}),
    "evaluate": (lambda r: (expression(r),), value_of, {"operators": [add, times]}),
    "generic": (lambda r: (links(r),), joined, {"operators": [join], "constants": [""]}),
}


@pytest.mark.parametrize("name", TASKS)
def test_the_result_its_copy_and_its_export_are_right_on_unseen_inputs(name):
    (draw, reference, keywords), random = TASKS[name], Random(name)
    inputs = [draw(random) for _ in range(24)]
    problem = from_examples([(xs, reference(*xs)) for xs in inputs], recursive=True, **keywords)
    result = solve(problem, timeout=60)
    copy, code = pickle.loads(pickle.dumps(result)), export(result, "python")
    assert "    match " in code
    assert check(copy.problem, copy).kind == "right"
    exported = python_module(result)["f"]
    for xs in (draw(random) for _ in range(60)):
        assert result(*xs) == copy(*xs) == exported(*xs) == reference(*xs)


def test_a_long_list_overflows_no_stack_and_is_converted_once():
    examples = [(listed(xs), listed([x + 1 for x in xs])) for xs in ([], [3], [7, 1, 4])]
    result = solve(from_examples(examples, operators=[push], recursive=True), timeout=60)
    assert items_of(result(listed(range(10_000)))) == list(range(1, 10_001))


def test_a_result_has_no_bound_on_its_calls():
    examples = [(listed(xs), sum(xs)) for xs in ([], [30], [7, 11, 4])]
    result = solve(from_examples(examples, recursive=True), timeout=60)
    assert result(listed([1] * 120_000)) == 120_000


def test_an_exported_call_that_is_needed_twice_is_made_once():
    draw, reference, keywords = TASKS["largest"]
    inputs = [draw(random) for random in map(Random, range(20))]
    result = solve(from_function(reference, inputs, recursive=True, **keywords), timeout=60)
    exported = python_module(result)["f"]
    assert exported(listed(range(200))) == exported(listed(range(199, -1, -1))) == 199
    with pytest.raises(TypeError, match="no case matches"):
        exported([1, 2])


def test_a_predicate_may_be_met_by_recursion():
    def is_reversal(xs: List, ys: List, output: List) -> bool:
        return items_of(output) == items_of(xs)[::-1] + items_of(ys)

    inputs = [(listed(numbers(r)), listed(numbers(r))) for r in map(Random, range(12))]
    result = solve(from_predicate(is_reversal, inputs, operators=[], recursive=True), timeout=60)
    assert items_of(result(listed(range(9)), Nil())) == list(range(8, -1, -1))


def test_a_union_is_a_datatype_without_recursion_too():
    examples = [(listed(xs), listed([5, *xs])) for xs in ([], [3], [7, 1])]
    result = solve(from_examples(examples, constants=[5]), timeout=60)
    assert (str(result.body), result(listed([2]))) == ("(Cons 5 x)", listed([5, 2]))


def test_the_next_example_is_of_the_users_classes():
    examples = [(listed([123]), 123), (listed([456, 7]), 456), (listed([89, 1, 1]), 89)]
    result = solve(from_examples(examples, operators=[], constants=[0], recursive=True), timeout=60)
    assert result.doubts
    assert result.next_example == {"x": Nil()}


def test_a_failure_suggests_recursion():
    examples = [(Nil(), 0), (listed([4]), 4)]
    result = solve(from_examples(examples, operators=[add], constants=[0]), timeout=60)
    assert "recursive=True" in result.reason


def circle():
    node = Node(left=None, key=1, right=None)
    node.left = node
    return node


@pytest.mark.parametrize(
    ("examples", "keywords", "cause"),
    [
        ([([1, 2], 2)], {}, "needs an input that is a dataclass"),
        ([(Nil(), 0), (Cons(1, [2]), 2)], {}, "in example 2, a value of type list is no Cons/Nil"),
        ([(Cons("a", Nil()), 1)], {"operators": [add]}, "in example 1, 'a' is not of type int"),
        ([(Counted(None), 0)], {}, "Counted is not made from just its fields: .* length"),
        ([(Rose([]), 0)], {}, r"field children of Rose: .* list\[Rose\]: give `operators`"),
        ([(circle(), 1)], {}, "cannot contain itself"),
        ([(Nil(), 0), (listed([1]), 1)], {"may_miss": 1}, "`recursive` or `may_miss`"),
    ],
)
def test_a_mistake_is_named(examples, keywords, cause):
    with pytest.raises(ProbeError, match=cause):
        from_examples(examples, recursive=True, **keywords)


def test_classes_of_a_script_are_copied_into_an_export_that_stands_alone(tmp_path):
    lines = Path(__file__).read_text().partition("@dataclass")[2].partition("@attrs")[0]
    (script := tmp_path / "script.py").write_text(
        "from __future__ import annotations\nfrom dataclasses import dataclass\n"
        f"import probe_core as probe\n@dataclass{lines}"
        "examples = [(Nil(), 0), (Cons(25, Cons(17, Nil())), 42)]\n"
        "print(probe.export(probe.solve(probe.from_examples(examples, recursive=True)), 'python'))"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    script.write_text(done.stdout + "\nprint(f(Cons(1, Cons(2, Cons(4, Nil())))))")
    assert subprocess.check_output([sys.executable, script], text=True) == "7\n"


def test_the_manual_runs():
    page = (ROOT / "docs" / "recursion.md").read_text()
    run_doctests(page, "recursion.md")
    examples = [(Leaf(4), 4), (Fork(Leaf(10), Fork(Leaf(7), Leaf(25))), 42)]
    result = solve(from_examples(examples, operators=[add], recursive=True), timeout=60)
    assert export(result, "python").endswith(code_of(page, "python")[0].rstrip())
    ((command, output),) = (code.partition("\n")[::2] for code in code_of(page, "console"))
    assert run(command.removeprefix("$ "), ROOT).stdout == output
