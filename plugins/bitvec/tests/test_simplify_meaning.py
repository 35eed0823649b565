"""What `simplify` reads and prints has the value that gcc or Python gives it."""

import ast
import re
from itertools import product
from random import Random

import pytest
import random_c
from random_c import DECLARATIONS, DECLARED, OPAQUE, differences, expression

from probe_bitvec import simplify
from probe_bitvec.expressions.declarations import Scope
from probe_bitvec.expressions.printing import show
from probe_bitvec.expressions.reading import read
from probe_bitvec.expressions.values import FUNCTIONS, Values
from probe_bitvec.rewriting.proofs import Prover
from probe_bitvec.rewriting.samples import Samples


def parsed(text, width):
    return read(f"{DECLARATIONS}; {text}", width, Scope()).expression


def texts(seed, count, opaque=OPAQUE):
    random = Random(seed)
    return [expression(random, random.randint(1, 3), opaque) for _ in range(count)]


@pytest.mark.parametrize("width", [32, 64])
def test_the_reader_gives_the_values_of_gcc(width, tmp_path):
    random, pairs = Random(width), []
    types = dict.fromkeys("xyz", f"uint{width}_t") | DECLARED
    for text in texts(width, 600, ()):
        values = dict(zip(random_c.NAMES, *random_c.points(random, 1)))
        for name, value in values.items():
            text = re.sub(rf"\b{name}\b", f"(({types[name]}){value}ULL)", text)
        pairs.append((text, f"{parsed(text, width).constant % 2**width}ULL"))
    assert differences(pairs, width, tmp_path) == []


def test_the_printer_keeps_the_meaning_under_gcc(tmp_path):
    pairs = [(text, show(parsed(text, 64))) for text in texts(1, 600)]
    assert sum(printed.count("(") < text.count("(") - 1 for text, printed in pairs) > 100
    assert differences(pairs, 64, tmp_path) == []


@pytest.mark.parametrize("width", [32, 64])
def test_an_answer_has_the_value_and_makes_the_calls_under_gcc(width, tmp_path):
    pairs = [(text, simplify(text, width, declare=DECLARATIONS)) for text in texts(width, 300)]
    sizes = [[parsed(text, width).size for text in pair] for pair in pairs]
    assert all(after <= before for before, after in sizes)
    assert sum(after < before for before, after in sizes) > 150
    assert differences(pairs, width, tmp_path) == []


def random_value(random, values, unknowns, depth):
    if depth == 0:
        return random.choice([*unknowns, values.number(random.randint(-9, 9))])
    a, b, c = (random_value(random, values, unknowns, random.randrange(depth)) for _ in "abc")
    match operation := random.choice([*FUNCTIONS, "wrap"]):
        case "wrap":
            return values.wrap(a, *random.choice([(0, 7), (-4, 3), (0, 1)]))
        case "?":
            return values.apply("?", values.truth(a), b, c)
        case "<<" | ">>":
            b = values.apply("&", b, 7)
    return values.apply(operation, a, b)


def test_bounds_and_z3_agree_with_the_plain_functions():
    random, values, prover, verdicts = Random(0), Values(), Prover(), []
    unknowns = [values.unknown(-4, 3, "a"), values.unknown(0, 5, "b")]
    samples = Samples([])
    for point in product(range(-4, 4), range(6)):
        samples.add(dict(zip(unknowns, point)))
    for _ in range(400):
        one, other = (random_value(random, values, unknowns, 3) for _ in "ab")
        assert one.low <= min(samples.of(one)) and max(samples.of(one)) <= one.high
        assert (
            len(verdicts) % 2
            or prover.decide(one, as_table(values, samples, unknowns, one), -1) is True
        )
        demand = random.choice([1, 2, 6, -1, -4])
        verdicts.append(verdict := prover.decide(one, other, demand))
        assert (verdict is True) == samples.agree(one, other, demand)
        if verdict is not True:
            at_point = Samples([])
            at_point.add(verdict)
            assert (at_point.of(one)[-1] ^ at_point.of(other)[-1]) & demand
    assert verdicts.count(True) > 20


def as_table(values, samples, unknowns, value):
    """The same function, with a case for each input."""
    table = values.number(0)
    for a, b, result in set(zip(*map(samples.of, [*unknowns, value]))):
        is_here = values.apply("&", *(values.apply("==", *pair) for pair in zip(unknowns, (a, b))))
        table = values.apply("?", is_here, result, table)
    return table


IN_PYTHON = [
    shape
    for shape in random_c.SHAPES + random_c.DETOURS
    if not re.search(r"\{t\}|[A-Z?]|&&|\|\||!(?!=)", shape)
]


def python_text(random, depth, width):
    """No divisor is 0, and no count is negative, whether or not arithmetic wraps."""
    if depth == 0:
        return random.choice([*"xxyz", str(random.choice(random_c.NUMBERS))])
    a, b, c = (python_text(random, random.randrange(depth), width) for _ in "abc")
    shape = random.choice([*IN_PYTHON, "{a} ** 2", "{a} ** 16", "{a} % 2**4", "{a} * 2**70"])
    return "({})".format(
        shape.replace("/", "//").format(
            a=a, b=b, c=c, n=random.choice(random_c.NUMBERS), m=random.choice(random_c.NUMBERS),
            k=random.choice([0, 1, 3, width - 1, f"({c} & 7)"]),
            d=random.choice([2, 3, 10, f"(({c} & 7) + 1)"]),
        )
    )  # fmt: skip


def value_of(text, point, width, wraps):
    """In Python, or on words where a constant count, divisor or exponent is taken whole."""

    def value(node):
        if isinstance(node, ast.Name | ast.Constant):
            return point[node.id] if isinstance(node, ast.Name) else node.value
        names = {}
        for field in ("left", "right", "operand", "comparators"):
            if part := getattr(node, field, None):
                part = part[0] if field == "comparators" else part
                is_fixed = not any(isinstance(each, ast.Name) for each in ast.walk(part))
                is_whole = field == "right" and is_fixed
                names[field] = value(part) if is_whole else value(part) % 2**width
        operator = type(node.ops[0] if isinstance(node, ast.Compare) else node.op)
        return int(OPERATORS[operator](*names.values()))

    return (
        value(ast.parse(text, mode="eval").body) if wraps else eval(text, dict(point))
    ) % 2**width


OPERATORS = {
    type(getattr(node, "op", None) or node.ops[0]): eval(f"lambda a, b=0: {text}")
    for text in [
        "-a", "~a",
        *(f"a {symbol} b" for symbol in [*"+-*%&|^<>", "**", "//", "<<", ">>"]),
        *(f"a {symbol}= b" for symbol in "<>=!"),
    ]
    for node in [ast.parse(text, mode="eval").body]
}  # fmt: skip


@pytest.mark.parametrize("width", [4, 8, 32, 64, 256])
def test_an_answer_holds_in_python_and_on_words(width):
    random, changed = Random(width), 0
    for _ in range(80):
        text = python_text(random, 3, width) + " // 1" * (width in (32, 64))
        answer = simplify(text, width)
        changed += answer != text
        for words, wraps in product(random_c.points(random, 12), (False, True)):
            point = {
                name: word * (word | 1) ** (width // 64 * 3) % 2**width
                for name, word in zip("xyz", words)
            }
            wanted = value_of(text, point, width, wraps)
            assert value_of(answer, point, width, wraps) == wanted, (text, answer, wraps)
    assert changed > 30
