"""The plain functions against Z3's own reading of SMT-LIB, and the rest against them."""

from itertools import product
from random import Random

import pytest
import z3

from probe_bitvec import bitvec, domain
from probe_core.domains.loading import load_plugins
from probe_core.evaluator.evaluator import Evaluator, Rows
from probe_core.plugin import Apply, Literal, Variable

PLUGINS = load_plugins()
NAMES = sorted({declaration.names[0] for declaration in domain.declarations})


def instances(name, width):
    sort = bitvec(width)
    indices = {
        "extract": [(width - 1, 0), (width - 1, width // 2), (width // 2, width // 3)],
        "rotate_left": [(0,), (1,), (width,), (width + 2,)],
        "rotate_right": [(0,), (1,), (width,), (width + 2,)],
        "zero_extend": [(0,), (1,), (width,)],
        "sign_extend": [(0,), (1,), (width,)],
        "repeat": [(1,), (2,)],
        "int_to_bv": [(width,)],
    }.get(name, [()])
    arguments = [[sort], [sort, sort], [sort, bitvec(1)], [PLUGINS.sort("Int")]]
    found = [PLUGINS.operator(name, sorts, each) for sorts in arguments for each in indices]
    found = [operator for operator in found if operator and not operator.definition]
    assert found
    return found


def inputs(operator, samples):
    """Every pair of corner values, and some others."""
    random = Random(0)

    def corners(sort):
        if not sort.indices:
            return [0, -1, 5, -(2**61), 2**64 + 3, -(2**70) - 1]
        [width] = sort.indices
        values = (0, 1, 2, -1, -2, width - 1, width, 2 ** (width - 1), 2 ** (width - 1) - 1)
        return sorted({value % 2**width for value in values})

    drawn = [[sort.sample(random) for sort in operator.arguments] for _ in range(samples)]
    return [*product(*map(corners, operator.arguments)), *drawn]


def on_variables(operator):
    variables = (Variable(f"x{i}", sort) for i, sort in enumerate(operator.arguments))
    return Apply(operator, tuple(variables))


@pytest.mark.parametrize("name", NAMES)
def test_function_and_translation_mean_what_z3_reads(name):
    for operator in (each for width in (1, 5, 64, 67) for each in instances(name, width)):
        term = on_variables(operator)
        constants = {x.name: z3.Const(x.name, x.sort.smt.declare()) for x in term.arguments}
        ours = operator.smt(*operator.parameters, *constants.values())
        parameters = " ".join(f"({x} {x.sort})" for x in term.arguments)
        script = [
            f"(define-fun theirs ({parameters}) {term.sort} {term})",
            f"(define-fun ours ({parameters}) {term.sort} {ours.sexpr()})",
        ]
        rows = inputs(operator, 30)
        for row in rows:
            shown = " ".join(sort.show(value) for sort, value in zip(operator.arguments, row))
            value = Literal(operator(*row), term.sort)
            script.append(f"(assert (= {value} (theirs {shown}) (ours {shown})))")
        for row, agreement in zip(rows, z3.parse_smt2_string("".join(script)), strict=True):
            assert z3.is_true(z3.simplify(agreement)), (operator.arguments, operator.indices, row)


@pytest.mark.parametrize("name", NAMES)
def test_kernel_agrees_with_function(name):
    for operator in (each for width in (1, 5, 32, 62, 63, 64) for each in instances(name, width)):
        if operator.kernel:
            evaluator, rows = Evaluator(PLUGINS, [on_variables(operator)]), inputs(operator, 300)
            words = map(evaluator.encode, operator.arguments, zip(*rows))
            results = evaluator.decode(operator.sort, evaluator.apply(operator, *words), len(rows))
            assert results == [operator(*row) for row in rows], operator.arguments


INVERTIBLE = [name for name in NAMES if instances(name, 3)[0].inverse_kernels]


def replaced(row, position, value):
    return [*row[:position], value, *row[position + 1 :]]


@pytest.mark.parametrize("name", INVERTIBLE)
def test_inverse_kernel_on_three_bits(name):
    """What it allows always works. When all bits matter it misses nothing, but for division."""
    for operator in instances(name, 3):
        ranges = [range(2 ** sort.indices[0]) for sort in operator.arguments]
        every = 2 ** operator.sort.indices[0] - 1
        cares = {*Random(0).choices(range(every + 1), k=12), 0, every}
        for inverse, row, care in product(operator.inverse_kernels, product(*ranges), cares):
            at, result = inverse.position, operator(*row)
            others = [*row[:at], *row[at + 1 :]]
            word, known = inverse.function(*operator.parameters, result & care, care, *others)
            allowed = {v for v in ranges[at] if not (v ^ word) & known}
            working = {
                v for v in ranges[at] if not (operator(*replaced(row, at, v)) ^ result) & care
            }
            if word in working:
                assert allowed <= working, (row, care)
            if care == every and name != "bvudiv":
                assert word in working and allowed == working, row


@pytest.mark.parametrize("name", INVERTIBLE)
def test_compiled_inverse_finds_an_argument_that_works(name):
    for operator in (each for width in (32, 64) for each in instances(name, width)):
        evaluator, rows = Evaluator(PLUGINS, [on_variables(operator)]), inputs(operator, 300)
        results = [operator(*row) for row in rows]
        goal = [results, [2 ** operator.sort.indices[0] - 1] * len(rows)]
        for inverse in operator.inverse_kernels:
            at, sort = inverse.position, operator.arguments[inverse.position]
            given = list(map(evaluator.encode, operator.arguments, zip(*rows)))
            del given[at]
            goal_words = [evaluator.encode(operator.sort, column) for column in goal]
            columns = [Rows(row.reshape(-1, 1)) for row in (*goal_words, *given)]
            kept, *found = evaluator.backward(operator, inverse, columns, len(rows), 1)
            assert len(kept) == len(rows)
            words, cares = (evaluator.decode(sort, column.ravel()) for column in found)
            for row, result, word, care in zip(rows, results, words, cares):
                for value in (word, word ^ care ^ (2 ** sort.indices[0] - 1)):
                    assert operator(*replaced(row, at, value)) == result, row


@pytest.mark.parametrize("name", ["bvadd", "bvsub", "bvxor", "bvnot", "bvneg"])
def test_wide_operators_have_plain_inverses(name):
    [operator] = instances(name, 100)
    assert operator.inverses and not operator.kernel
    for inverse, row in product(operator.inverses, inputs(operator, 20)):
        given = [row[position] for position in inverse.given]
        found = inverse.function(*operator.parameters, operator(*row), *given)
        assert found == [row[inverse.position]]


def test_reductions_are_predicates_in_version_1():
    for name, values in (("bvredor", [False, True, True]), ("bvredand", [False, False, True])):
        operator = PLUGINS.operator(name, [bitvec(4)], version=1)
        assert operator.sort.name == "Bool"
        assert [operator(x) for x in (0, 6, 15)] == values
        translated = [operator.smt(15, z3.BitVecVal(x, 4)) for x in (0, 6, 15)]
        assert [z3.is_true(z3.simplify(each)) for each in translated] == values
