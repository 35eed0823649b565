"""One spelling for the parts of answers that do the same, so that they are seen to recur."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import islice
from typing import NamedTuple

from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.terms import Apply, Term, Variable, evaluate, fold, new_subterms
from probe_core.spec.clauses import Inputs
from probe_core.verify.interpreter import Column, run

INPUTS = 16
"""Parts are compared on so many."""


class Answer(NamedTuple):
    body: Term
    parameters: tuple[Variable, ...]
    inputs: Sequence[Inputs]
    """Those of some of its examples."""


def respelled(answers: Sequence[Answer]) -> list[Term]:
    """Each part gives way to the smallest one of any answer that has the same values."""
    groups = defaultdict[Hashable, list[Answer]](list)
    for answer in answers:
        groups[answer.parameters].append(answer)
    smallest = {parameters: _smallest(group) for parameters, group in groups.items()}
    return [_respelled(answer, smallest[answer.parameters]) for answer in answers]


def _smallest(answers: Sequence[Answer]) -> dict[Term, Term]:
    """For each part that has a rival, the best of them. The answers have the same parameters."""
    turns = (a.inputs[turn] for turn in range(INPUTS) for a in answers if turn < len(a.inputs))
    inputs = list(islice(turns, INPUTS))
    alike = defaultdict[Hashable, list[Term]](list)
    for part, column in _columns(answers, inputs).items():
        if part.arguments and not part.sort.signature:
            values = tuple(map(part.sort.key_of, column))
            # Parts that are constant or undefined on these inputs may do anything on others.
            if len({*values} - {UNDEFINED}) > 1:
                alike[part.sort, values].append(part)
    best = [(parts, min(parts, key=lambda part: part.size)) for parts in alike.values()]
    return {part: rival for parts, rival in best for part in parts if part is not rival}


def _columns(answers: Sequence[Answer], inputs: Sequence[Inputs]) -> dict[Term, Column]:
    """The values of each part. Unlike `trace`, this writes out no defined operator."""
    parameters = enumerate(answers[0].parameters)
    columns: dict[Term, Column] = {p: [each[at] for each in inputs] for at, p in parameters}
    for part in new_subterms([answer.body for answer in answers], columns):
        if isinstance(part, Apply) and part.arguments:
            columns[part] = list(map(part.operator, *(columns[each] for each in part.arguments)))
        else:
            columns[part] = [evaluate(part, {})] * len(inputs)
    return columns


def _respelled(answer: Answer, smallest: dict[Term, Term]) -> Term:
    """It stays as it is unless its own examples bear the change out."""
    body = fold(answer.body, lambda node, parts: smallest.get(node) or node.with_arguments(parts))
    if body is answer.body or not answer.inputs:
        return answer.body
    old, new = (
        [body.sort.key_of(value) for value in run(each, answer.parameters, answer.inputs)]
        for each in (answer.body, body)
    )
    return body if old == new else answer.body
