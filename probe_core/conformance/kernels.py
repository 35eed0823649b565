"""The laws of compiled code, run by the same evaluator as in a search."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np

from probe_core.conformance.laws import Law, outcome
from probe_core.conformance.values import Case, shown
from probe_core.domains.registry import Registry
from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Evaluator, Rows
from probe_core.evaluator.words import unsigned
from probe_core.plugin import BOOL, INT
from probe_core.problem.extras import InverseKernel
from probe_core.problem.sorts import Sort, Value
from probe_core.problem.terms import Operator, Variable


def laws(operator: Operator, plugins: Registry) -> Iterator[Law]:
    if operator.kernel:
        # An Int among its terms keeps the evaluator from packing.
        yield from _laws(Evaluator(plugins, [Variable("n", INT)]), operator, "")
    elif operator.inverse_kernels:
        subject = f"inverse kernel of {operator.name}"
        yield Law(subject, (), lambda cases: ["the operator needs a kernel too"])


def packed_laws(plugin: str, plugins: Registry) -> Iterator[Law]:
    ask = plugins.each("probe_packing").get(plugin)
    if ask and (packing := ask(sorts=frozenset([BOOL]))):
        evaluator = Evaluator(plugins, [Variable("p", BOOL)])
        for name in packing.kernels:
            arities = (plugins.operator(name, [BOOL] * arity) for arity in range(1, 5))
            if not (operator := next((o for o in arities if o and o.function), None)):
                raise LookupError(f"there is no Boolean operator {name}")
            yield from _laws(evaluator, operator, "packed ")


def _laws(evaluator: Evaluator, operator: Operator, kind: str) -> Iterator[Law]:
    sorts, kernel = operator.arguments, evaluator.kernel(operator)
    subject = f"{kind}kernel of {operator.name}"
    if (
        kernel
        and not kernel.opaque
        and (bare := [s for s in (*sorts, operator.sort) if not s.codec])
    ):
        yield Law(subject, (), lambda cases: [f"sort {bare[0]} needs a codec"])
        return
    judge = partial(_disagreements, evaluator, operator)
    yield Law(subject, sorts, judge, extremes=True, undefined=not kind)
    for inverse in evaluator.inverse_kernels(operator):
        subject = f"{kind}inverse kernel of {operator.name} for argument {inverse.position + 1}"
        more = (operator.sort, operator.sort, sorts[inverse.position])
        loose = partial(_loose_answers, evaluator, operator, inverse)
        yield Law(subject, (*sorts, *more), loose, extremes=True)
        # The search drops a wrong word, so a slip in the formula shows only as lost answers.
        yield Law(subject, sorts, partial(_lost_answers, evaluator, operator, inverse), 2 / 3)


def _disagreements(
    evaluator: Evaluator, operator: Operator, cases: Sequence[Case]
) -> Iterator[str | None]:
    if not operator.arguments:
        row = evaluator.forward(operator, [], 1, len(cases))[0]
    else:
        row = evaluator.apply(operator, *map(evaluator.encode, operator.arguments, zip(*cases)))
    expected = [operator(*case) for case in cases]
    if evaluator.lanes > 1:
        wrong = np.not_equal(evaluator.decode(BOOL, row, len(cases)), expected)
        told = [shown(BOOL, not value) for value in expected]
    else:
        wrong = row != evaluator.encode(operator.sort, expected)
        told = [_told(evaluator, operator.sort, word) if w else "" for word, w in zip(row, wrong)]
    for case, differs, text in zip(cases, wrong, told):
        yield f"{outcome(operator, *case)}, but the kernel gives {text}" if differs else None


def _loose_answers(
    evaluator: Evaluator, operator: Operator, inverse: InverseKernel, cases: Sequence[Case]
) -> list[str | None]:
    """Every word that agrees with an answer on its cared bits must give the result."""
    *columns, strays, masks, others = zip(*cases)
    at, sort = inverse.position, operator.arguments[inverse.position]
    rows = [_words(evaluator, s, column) for s, column in zip(operator.arguments, columns)]
    results = [evaluator.apply(operator, *rows), _words(evaluator, operator.sort, strays)]
    cares = [np.full(len(cases), -1)]
    if (codec := evaluator.encoding(operator.sort).codec) and (codec.full or codec.bits != -1):
        cares.append(_words(evaluator, operator.sort, masks))
    faults: list[str | None] = [None] * len(cases)
    for result, care in product(results, cares):
        kept, words, known = _invert(evaluator, operator, inverse, result, care, rows)
        trials = [row[kept] for row in rows]
        trials[at] = (words & known) | (_words(evaluator, sort, others)[kept] & ~known)
        met = evaluator.apply(operator, *trials) if len(kept) else words
        for i in np.flatnonzero((met ^ result[kept]) & care[kept]):
            arguments = [
                evaluator.decode(s, w[i : i + 1])[0] for s, w in zip(operator.arguments, trials)
            ]
            faults[kept[i]] = faults[kept[i]] or (
                f"for the result {_told(evaluator, operator.sort, result[kept[i]])} "
                f"under the care {unsigned(care[kept[i]]):#x} it returns the care "
                f"{unsigned(known[i] & evaluator.encoding(sort).bits):#x}, which admits "
                f"{shown(sort, arguments[at])}, but {outcome(operator, *arguments)}"
            )
    return faults


def _lost_answers(
    evaluator: Evaluator, operator: Operator, inverse: InverseKernel, cases: Sequence[Case]
) -> Iterator[str | None]:
    rows = [_words(evaluator, s, column) for s, column in zip(operator.arguments, zip(*cases))]
    result = evaluator.apply(operator, *rows)
    kept = set(_invert(evaluator, operator, inverse, result, np.full(len(cases), -1), rows)[0])
    for i, case in enumerate(cases):
        lost = i not in kept and result[i] != evaluator.encoding(operator.sort).undefined
        yield f"it seldom finds the argument, as when {outcome(operator, *case)}" if lost else None


def _invert(
    evaluator: Evaluator,
    operator: Operator,
    inverse: InverseKernel,
    result: Words,
    care: Words,
    arguments: Sequence[Words],
) -> tuple[Words, Words, Words]:
    """Each case is a candidate of its own. Returns those that can work, with words and cares."""
    others = [row for i, row in enumerate(arguments) if i != inverse.position]
    operands = [Rows(row.reshape(-1, 1)) for row in (result, care, *others)]
    kept, words, cares = evaluator.backward(operator, inverse, operands, len(result), 1)
    return kept, words[:, 0], cares[:, 0]


def _words(evaluator: Evaluator, sort: Sort, values: Sequence[Value]) -> Words:
    """A word for each value, even when packed."""
    return evaluator.encode(sort, [value for value in values for _ in range(evaluator.lanes)])


def _told(evaluator: Evaluator, sort: Sort, word: int) -> str:
    """A word as its value, or as a number if it is the word of none."""
    try:
        value = evaluator.decode(sort, np.array([word]))[0]
        if evaluator.encode(sort, [value])[0] == word:
            return shown(sort, value)
    except Exception:
        pass
    return f"the word {word}"
