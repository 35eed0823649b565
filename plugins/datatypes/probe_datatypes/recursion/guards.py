"""What the conditions around a term tell of its values, and so which selectors are safe there."""

from collections.abc import Iterator, Mapping

from probe_core.plugin import Literal, Term, is_operator
from probe_datatypes.operators import constructed_by, selected_by, tested_by
from probe_datatypes.sorts import Datatype

Guards = Mapping[Term, frozenset[str]]
"""For some terms, the constructors that their values may have."""


def guarded_arguments(term: Term, guards: Guards) -> Iterator[tuple[Term, Guards]]:
    """Each argument, with what is known wherever it is evaluated."""
    first, *others = term.arguments
    if is_operator(term, "ite"):
        truths = [True, False]
    elif is_operator(term, "or"):
        truths = [False]
    else:
        truths = [True] if is_operator(term, "and") or is_operator(term, "=>") else []
    yield first, guards
    for at, argument in enumerate(others):
        yield argument, _given(first, truths[at], guards) if truths else guards


def is_safe(term: Term, guards: Guards) -> bool:
    """Whether it selects a field of a value that is known to have one."""
    if not (selected := selected_by(term)):
        return False
    constructor = selected[0]
    possible = guards.get(term.arguments[0], set(constructor.datatype.constructors))
    return possible <= {constructor.name}


def _given(condition: Term, truth: bool, guards: Guards) -> Guards:
    known, pending = dict(guards), [(condition, truth)]
    for term, holds in pending:
        if is_operator(term, "not"):
            pending.append((term.arguments[0], not holds))
        elif is_operator(term, "and" if holds else "or"):
            pending += [(argument, holds) for argument in term.arguments]
        for subject, name in _tests(term):
            assert isinstance(subject.sort, Datatype)
            possible = known.get(subject, frozenset(subject.sort.constructors))
            known[subject] = possible & {name} if holds else possible - {name}
    return known


def _tests(term: Term) -> Iterator[tuple[Term, str]]:
    """A term and a constructor, if this one holds exactly when that has it."""
    if constructor := tested_by(term):
        yield term.arguments[0], constructor.name
    elif is_operator(term, "=") and len(sides := term.arguments) == 2:
        for subject, other in (sides, sides[::-1]):
            if isinstance(other, Literal) and isinstance(other.sort, Datatype):
                yield from () if other.value.fields else [(subject, other.value.constructor)]
            elif (constructor := constructed_by(other)) and not other.arguments:
                yield subject, constructor.name
