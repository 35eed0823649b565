"""The kit catches each kind of planted mistake, and shows the smallest input that reveals it."""

import subprocess
import sys
from dataclasses import dataclass
from datetime import date
from enum import Enum
from itertools import count
from typing import NewType

import pytest

from probe_core.plugin import (
    ANYTHING,
    Codec,
    Domain,
    InverseKernel,
    Kernel,
    Packing,
    Signature,
    SmtSort,
    Sort,
    check_conformance,
    z3,
)

Tally = NewType("Tally", int)


@pytest.fixture
def domain():
    return Domain("planted", interface=1)


def report(domain):
    with pytest.raises(AssertionError, match="plugin planted does not conform") as caught:
        check_conformance(domain)
    return str(caught.value)


def plus(domain, **declared):
    @domain.operator("plus", **declared)
    def add(x: int, y: int) -> int:
        return x + y

    return add


def test_a_sound_plugin_needs_no_samples(domain):
    Colour = Enum("Colour", "red green")

    @dataclass(frozen=True)
    class Event:
        title: str
        day: date
        colour: Colour

    domain.sort("Colour", Colour)
    domain.sort("Date", date, fields=("year", "month", "day"))
    domain.sort("Event", Event)
    domain.sort("Stack", list[int], key=tuple)
    titles = set()

    @domain.operator
    def weekday(event: Event) -> int:
        titles.add(event.title)
        return event.day.weekday()

    weekday.inverse("event")(lambda result: lambda event: weekday(event) == result)
    plus(domain).inverse("y")(lambda result, x: (result - x for _ in count()))
    check_conformance(domain)
    assert len(titles) > 1


def test_a_plugin_that_would_be_left_out(domain):
    domain.interface = 0
    assert "version 0 of the plugin interface" in report(domain)


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda x: x if x < 37 else x / 2, "(f 37) is no Int: 18.5 is not of type int"),
        (lambda x: x > 0, "(f 0) is no Int: False is not of type int"),
        (lambda x: x.lenght, "undefined on all inputs: (f 0): AttributeError"),
        (lambda x: x if x < 5 else misspelt, "(f 5) raises NameError"),  # noqa: F821
        (lambda x, calls=count(): next(calls), "(f 0) is not the same each time"),  # noqa: B008
    ],
)
def test_plain_function(domain, function, expected):
    @domain.operator
    def f(x: int) -> int:
        return function(x)

    assert expected in report(domain)


def test_a_function_that_changes_its_argument(domain):
    domain.sort("Stack", list[int], key=tuple)

    @domain.operator
    def pop(stack: list[int]) -> int:
        return stack.pop()

    assert "(pop (stack 0)) changes its arguments" in report(domain)


@pytest.mark.parametrize(
    ("fact", "expected"),
    [
        ("commutative", "(minus 0 1) is (- 1), but (minus 1 0) is 1"),
        ("associative", "(minus (minus 0 0) 1) is (- 1), but (minus 0 (minus 0 1)) is 1"),
        ("idempotent", "(minus 1 1) is 0"),
        ("involutive", "its sorts do not allow it"),
    ],
)
def test_algebraic_fact(domain, fact, expected):
    @domain.operator(**{fact: True})
    def minus(x: int, y: int) -> int:
        return x - y

    assert f"minus is not {fact}: {expected}" in report(domain)


def test_involution(domain):
    @domain.operator(involutive=True)
    def double(x: int) -> int:
        return 2 * x

    assert "not involutive: (double 1) is 2, but (double 2) is 4" in report(domain)


@pytest.mark.parametrize(
    ("kernel", "expected"),
    [
        (lambda x, y: x + y if y < 70 else x, "(plus 0 70) is 70, but the kernel gives 0"),
        (lambda x, y: int(float(x) + float(y)), "but the kernel gives 9007199254740992"),
        (lambda x, y: len({x: str(y)}), "kernel of plus: "),
    ],
)
def test_kernel(domain, kernel, expected):
    plus(domain).kernel()(kernel)
    assert expected in report(domain)


def test_a_kernel_that_is_wrong_only_once_compiled(domain):
    @domain.operator
    def square(x: int) -> int:
        return x * x

    square.kernel()(square.function)
    assert "kernel of square: (square " in report(domain)


def test_a_kernel_without_a_codec(domain):
    domain.sort("Tally", Tally)

    @domain.operator
    def total(tally: Tally) -> int:
        return tally

    total.kernel()(total.function)
    assert "kernel of total: sort Tally needs a codec" in report(domain)


@pytest.mark.parametrize(
    ("inverse", "expected"),
    [
        (lambda result, x: [result + x], "for the result 1 it offers 2, but (plus 1 2) is 3"),
        (lambda result, x: ANYTHING, "argument 2: for the result "),
        (lambda result, x: lambda y: y >= result - x, "it offers 1, but (plus 0 1) is 1"),
        (lambda result, x: [str(result - x)], "offers what is no Int: '0'"),
        (lambda result, x: [], "it never offers a value, though (plus 0 0) is 0"),
        (lambda result, x: result - x, "it should return a list"),
    ],
)
def test_inverse(domain, inverse, expected):
    plus(domain).inverse("y")(inverse)
    assert expected in report(domain)


@pytest.mark.parametrize(
    ("inverse", "expected"),
    [
        (
            lambda result, care, x: (result + x, care),
            "seldom finds the argument, as when (plus 1 0)",
        ),
        (lambda result, care, x: (result - x, 0), "returns the care 0x0, which admits"),
    ],
)
def test_inverse_kernel(domain, inverse, expected):
    add = plus(domain)
    add.kernel()(add.function)
    add.inverse_kernel("y")(inverse)
    assert expected in report(domain)


def test_splitter(domain):
    plus(domain).splitter(lambda results: [[[r // 2 for r in results]] * 2])
    assert "splitter of plus: for the results 0 1 it makes a wrong guess" in report(domain)


@pytest.mark.parametrize(
    ("kernel", "inverse", "expected"),
    [
        (lambda p, q: p and q, None, "packed kernel of and: "),
        (lambda p, q: p & q, lambda result, care, p: (result, care & ~p), "packed inverse kernel"),
    ],
)
def test_packing(domain, kernel, inverse, expected):
    inverses = {"and": (InverseKernel(1, inverse),)} if inverse else {}
    domain.packing(lambda sorts: Packing({"and": Kernel(kernel)}, inverses))
    assert expected in report(domain)


@pytest.mark.parametrize(
    ("defined", "expected"),
    [
        (None, "(quotient 0 0) is undefined, and `smt_defined` must say so"),
        (lambda x, y: y > 0, "(quotient 0 (- 1)) is 0, but for Z3 it is undefined"),
        (lambda x, y: y != 0, "(quotient 1 (- 2)) is (- 1), but for Z3 it is 0"),
    ],
)
def test_z3_translation(domain, defined, expected):
    @domain.operator(smt=lambda x, y: x / y, smt_defined=defined)
    def quotient(x: int, y: int) -> int:
        return x // y

    assert expected in report(domain)


class Halving(Codec):
    def encode(self, value):
        return value // 2

    def decode(self, word):
        return word * 2


class Huge(Codec):
    def encode(self, value):
        return value << 60

    def decode(self, word):
        return word >> 60


def read_tally(expression):
    return int(expression[1]) if expression[0] == "tally" else None


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"key": abs}, "hashing of Tally: (tally 1) and (tally (- 1)) differ, but not their keys"),
        ({"key": lambda value: object()}, "(tally 0) and (tally 0) are equal, but not their keys"),
        ({"codec": Halving}, "codec of Tally: (tally 1) has the word 0, which decodes to 0"),
        ({"codec": Huge}, "(tally 4) has the word 4611686018427387904, which is out of range"),
        ({"read": read_tally, "show": lambda n: f"(tally {n % 10})"}, "back as the unequal"),
        ({"read": read_tally, "show": lambda n: f"(count {n})"}, "which cannot be read back"),
        ({"read": read_tally, "show": str}, "0 is written 0, which is read as a literal of Int"),
        ({"read": lambda e: None, "show": str}, "no values could be made up"),
        ({"read": lambda e: int(e[1]), "show": "(tally {})".format}, "`read` must give None"),
        ({"sample": lambda random: "7"}, "'7' is not of type int"),
        ({"from_cell": lambda text: abs(int(text))}, "cells of Tally: '-1' is read back"),
        (
            {"smt": SmtSort(z3.IntSort, z3.IntVal, lambda numeral: numeral.as_long() % 8)},
            "Z3 form of Tally: (tally 8) comes back as 0",
        ),
    ],
)
def test_sort(domain, parts, expected):
    domain.sort("Tally", Tally, **parts)
    assert expected in report(domain)


def test_a_generic_and_indexed_operator(domain):
    def residues(modulus):
        return Sort(
            f"(_ Mod {modulus})",
            int,
            lambda value: f"(residue {value} {modulus})",
            indices=(modulus,),
            sample=lambda random: random.randrange(modulus),
        )

    def read(expression):
        match expression:
            case ("residue", value, modulus):
                return int(value) % int(modulus), residues(int(modulus))
        return None

    def stepping(request):
        match request.sorts, request.indices:
            case (sort,), (step,) if domain.owns(sort):
                return Signature(sort, (*sort.indices, step))
        return None

    domain.indexed_sort("Mod", residues, read=read)
    domain.operator("step", signature=stepping)(lambda modulus, step, x: x + step)
    domain.operator("nowhere", signature=lambda request: None)(lambda x: x)
    assert "operator step: ((_ step " in (faults := report(domain))
    assert "operator nowhere fits none of the sorts tried" in faults


def test_importing_the_plugin_module_loads_nothing_heavy():
    script = "import sys, probe_core.plugin; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "z3", "lark"} & set(loaded)


def test_an_operators_own_samples_reach_what_random_values_do_not(domain):
    def sample(random):
        return (7919 * random.randint(1, 9) + 1234,)

    @domain.operator(sample=sample)
    def code(n: int) -> int:
        return {7919 * k + 1234: k for k in range(1, 10)}[n]

    check_conformance(domain)
    code.inverse("n")(lambda result: [7919 * result + 1234 + 7919 * (result == 5)])
    assert "inverse of code" in report(domain)


def test_an_operator_on_an_optional_type_that_is_no_sort_is_only_missing():
    domain = Domain("planted", interface=1, optional=[complex])
    plus(domain)

    @domain.operator
    def real(z: complex) -> int:
        return int(z.real)

    check_conformance(domain)
    domain.optional = ()
    assert "argument z of operator real is a complex, which is no sort" in report(domain)
