"""From results to a library."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from random import Random

import numpy as np

from probe_core.errors import ProbeError
from probe_core.problem.patterns import Pattern, pattern_of
from probe_core.problem.problem import Problem, size_of
from probe_core.problem.terms import (
    Call,
    Literal,
    Term,
    Variable,
    is_lambda,
    opened,
    substitute,
    subterms,
    variables_in,
)
from probe_core.solution.libraries.compression import Corpus
from probe_core.solution.libraries.library import (
    LARGEST_ENTRY,
    MOST_ENTRIES,
    MOST_HOLES,
    Entry,
    Library,
)
from probe_core.solution.libraries.spelling import INPUTS, Answer, respelled
from probe_core.solution.result import Result
from probe_core.spec.clauses import Inputs
from probe_core.text.sygus.lets import written_out

_MOST_NODES = 30_000
"""In all the answers. What recurs most in more does so in a sample of this size too."""


def learn(results: Iterable[Result | None]) -> Library:
    """The sub-programs, with holes, that recur in these answers; then whole answers.

    Results without an answer are passed over, and so is a None among them.
    """
    solved = _sample(_solved(results))
    answers = [(answer, result) for result in solved for answer in _answers(result)]
    with np.errstate(all="ignore"):
        bodies = respelled([answer for answer, _ in answers])
    bodies = [_unfitted(body, result.problem) for body, (_, result) in zip(bodies, answers)]
    corpus = Corpus([*bodies, *(inner for body in bodies for inner in _in_lambdas(body))])
    trusted = {body for body, (_, result) in zip(bodies, answers) if not result.doubts}
    entries: dict[Pattern, Entry] = {}
    recurring = islice(corpus.patterns(), MOST_ENTRIES)
    for term, uses in chain(recurring, _whole(bodies, trusted, corpus)):
        if pattern := _pattern(term):
            entries.setdefault(pattern, Entry(pattern, uses))
        if len(entries) == MOST_ENTRIES:
            break
    return Library(tuple(entries.values()))


def _solved(results: Iterable[Result | None]) -> list[Result]:
    if results is None:
        raise ProbeError("learn takes a list of the results of solve, not None")
    given = list(results) if isinstance(results, Iterable) else [results]
    for each in given:
        if not isinstance(each, Result | None):
            raise ProbeError(f"learn takes a list of the results of solve, not {each!r:.60}")
    return [each for each in given if each and each.status == "solved"]


def _sample(results: Sequence[Result]) -> list[Result]:
    """All of them, or as many as are not too much to learn from. They keep their order."""
    kept, room = set(), _MOST_NODES
    for position in Random(0).sample(range(len(results)), len(results)):
        if (size := size_of(results[position].bodies)) <= room:
            kept.add(position)
            room -= size
    return [results[position] for position in sorted(kept)]


def _answers(result: Result) -> Iterator[Answer]:
    """Parameters are named by their positions, so that answers can be compared."""
    for function in result.problem.functions:
        if function.is_called_in(result.bodies[function.name]):
            continue  # its parts mean nothing in another function
        numbered = enumerate(function.parameters)
        names: dict[Term, Variable] = {p: Variable(f"|{i}", p.sort) for i, p in numbered}
        body = substitute(written_out(result.bodies[function.name]), names)
        inputs = islice(_inputs(result, function.name), INPUTS)
        yield Answer(body, tuple(names.values()), list(inputs))


def _inputs(result: Result, name: str) -> Iterator[Inputs]:
    for node in chain.from_iterable(map(subterms, result.problem.constraints)):
        if isinstance(node, Call) and node.function == name:
            values = tuple(each.value for each in node.arguments if isinstance(each, Literal))
            if len(values) == len(node.arguments):
                yield values


def _unfitted(body: Term, problem: Problem) -> Term:
    """With a variable for each fitted constant, which the next task will fit anew.

    It keeps its constants if they are more than an entry has holes for.
    """
    numbered = enumerate(dict.fromkeys(problem.fitted_in(body)))
    holes: dict[Term, Term] = {each: Variable(f"|fitted {i}", each.sort) for i, each in numbered}
    has_room = len(holes) + len(variables_in(body)) <= MOST_HOLES
    return substitute(body, holes) if holes and has_room else body


def _in_lambdas(term: Term) -> Iterator[Term]:
    """The body of each of its lambdas, which is a program too."""
    for node in filter(is_lambda, subterms(term)):
        body = opened(node)[1]
        yield body
        yield from _in_lambdas(body)


def _whole(
    bodies: Sequence[Term], trusted: set[Term], corpus: Corpus
) -> Iterator[tuple[Term, int]]:
    """What is used once may be the idiom of the next task. That is likeliest of a small answer
    with no doubts. One that is a single operator or pattern over its parameters adds nothing.
    """
    uses = Counter(bodies)
    for body in sorted(uses, key=lambda body: (body not in trusted, body.size)):
        if corpus.size(body) - len(variables_in(body)) > 1:
            yield body, uses[body]


def _pattern(term: Term) -> Pattern | None:
    """None if it is too large for an entry, or is only a lambda."""
    if is_lambda(term) or term.size > LARGEST_ENTRY or len(variables_in(term)) > MOST_HOLES:
        return None
    pattern = pattern_of(term)
    return pattern if len(pattern.nodes()) <= LARGEST_ENTRY else None
