"""Literals, cells and widths, as a file states them."""

from random import Random

import pytest

from probe_bitvec import bitvec
from probe_core.domains.loading import load_plugins
from probe_core.errors import ProbeError
from probe_core.problem.terms import evaluate
from probe_core.text.sygus import read_problem

PLUGINS = load_plugins()


def read(term):
    source = f"(synth-fun f () Bool) (constraint (= {term} {term})) (check-synth)"
    return read_problem(source, plugins=PLUGINS).constraints[0].arguments[0]


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("#xAf", "#xaf"),
        ("#b101", "#b101"),
        ("#b00001111", "#x0f"),
        ("(_ bv5 3)", "#b101"),
        ("(_ bv257 8)", "#x01"),
        ("(concat #b1 #x0 #b11)", "#b1000011"),
        ("(bvadd #x1 #x2 #xf)", "#x2"),
        ("((_ int2bv 4) (bv2nat #x1f))", "#xf"),
    ],
)
def test_values(term, value):
    assert read(term).sort.show(evaluate(read(term), {})) == value


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ("#xg1", "hexadecimal digits"),
        ("#b12", "binary digits"),
        ("(_ bv1 0)", "at least one bit"),
        ("(_ bv1 2 3)", r"expected \(_ bv1 width\)"),
        ("(bvadd #x1 #x01)", "cannot be applied"),
        ("((_ extract 4 0) #x1)", "needs 4 > i >= j"),
        ("((_ extract 1 2) #x1)", "needs 4 > i >= j"),
        ("((_ repeat 0) #x1)", "at least one bit"),
        ("((_ repeat 65536) (_ bv0 65536))", "limit"),
    ],
)
def test_mistakes(term, cause):
    with pytest.raises(ProbeError, match=cause):
        read(term)


def test_both_spellings_of_the_sort():
    assert PLUGINS.sort(("BitVec", "8")) == PLUGINS.sort(("_", "BitVec", "8")) == bitvec(8)


@pytest.mark.parametrize("width", [1, 7, 62, 63, 64, 65, 20_000])
def test_values_survive_every_form(width):
    sort, random = bitvec(width), Random(width)
    for value in (2**width - 1, *(sort.sample(random) for _ in range(20 if width > 65 else 200))):
        assert 0 <= value < 2**width
        assert PLUGINS.literal(sort.show(value)).value == value
        assert sort.from_cell(sort.to_cell(value)) == value
        assert sort.smt.decode(sort.smt.encode(value)) == value
        if width <= 64:
            codec = sort.codec()
            word, limit = codec.encode(value), 2**63 if codec.full else 2**62
            assert -limit <= word < limit
            assert codec.decode(word) == value


def test_cells():
    cells = (" 42", "007", "0x2A", "#x2a", "0b11", "-1", "-128")
    assert [bitvec(8).from_cell(cell) for cell in cells] == [42, 7, 42, 42, 3, 255, 128]
    for cell, cause in (("256", "8 bits"), ("-129", "8 bits"), ("1.5", "whole"), ("", "whole")):
        with pytest.raises(ValueError, match=cause):
            bitvec(8).from_cell(cell)
