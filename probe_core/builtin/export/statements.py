"""A function that may recurse, as Python's statements: `match`, `if`, and names for repeated calls.

They are first made terms of their own, so that templates are found for their parts as for any.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain, count

from attrs import evolve

from probe_core.builtin.export.lookup import Lookup
from probe_core.builtin.export.preparation import always_needed, is_conditional
from probe_core.builtin.export.targets import Let, Name, Step
from probe_core.plugin import Apply, Operator, Term, Variable, substitute, subterms

_MATCH, _CASE, _IF, _ASSIGN = "|match", "|case", "|if", "|assign"
_LARGEST = 300


def as_statements(body: Term, lookup: Lookup, taken: Sequence[str]) -> Term:
    """The operator of a case is declared as its pattern, and takes its variables and its body."""
    return _statement(body, lookup, taken) if body.size <= _LARGEST else body


def is_statement(term: Term) -> bool:
    return isinstance(term, Apply) and term.operator.name in (_MATCH, _CASE, _IF, _ASSIGN)


def steps_of(
    term: Term, variables: Mapping[str, str], expression: Callable[[Term, bool], list[Step]]
) -> list[Step]:
    """`expression(term, may_return)` gives the steps of a term that is no statement."""
    if not (isinstance(term, Apply) and is_statement(term)):
        return expression(term, True)
    first, *others = term.arguments
    (head,) = expression(first, False)
    if term.operator.name == _MATCH:
        return [evolve(head, cases=[_case(each, variables, expression) for each in others])]
    then, *rest = steps_of(others[1], variables, expression)
    if term.operator.name == _IF:
        return [evolve(head, then=steps_of(others[0], variables, expression)), then, *rest]
    assert isinstance(others[0], Variable)
    named = Let(Name(variables[others[0].name], None), head.value)
    return [evolve(then, lets=[*head.lets, named, *then.lets]), *rest]


def _case(
    case: Term, variables: Mapping[str, str], expression: Callable[[Term, bool], list[Step]]
) -> tuple[str, list[Step]]:
    assert isinstance(case, Apply)
    *fields, body = case.arguments
    used = set(subterms(body))
    names = [variables[f.name] if isinstance(f, Variable) and f in used else "_" for f in fields]
    return case.operator.declared_as.format(*names), steps_of(body, variables, expression)


def _statement(term: Term, lookup: Lookup, taken: Sequence[str]) -> Term:
    def variable(stem: str, like: Term, *others: Variable) -> Variable:
        names = chain([stem], (f"{stem}{number}" for number in count(2)))
        used = {*taken, *(each.name for each in others)}
        return Variable(next(name for name in names if name not in used), like.sort)

    def inner(body: Term, names: Mapping[Term, Variable]) -> Term:
        known = [*taken, *(each.name for each in names.values())]
        return _statement(substitute(body, names), lookup, known)

    if not is_conditional(term):
        return term
    subject, cases = lookup.cases(term) or (term.arguments[0], [])
    bodies = [case.body for case in cases] or term.arguments[1:]
    fields = {field: Variable("", field.sort) for case in cases for field in case.fields}
    later = set(subterms(*(substitute(body, fields) for body in bodies)))
    needed = always_needed(subject)
    for part in (part for part in subterms(subject) if part in needed and part in later):
        if isinstance(part, Apply) and part.operator.recursion:  # or the time could be exponential
            name = variable("result", part)
            return _node(_ASSIGN, part, name, inner(term, {part: name}))
    if not cases:
        return _node(_IF, subject, *(inner(body, {}) for body in bodies))
    written = []
    for pattern, stems, body in cases:
        names: dict[Term, Variable] = {}
        for field, stem in stems.items():
            names[field] = variable(stem, field, *names.values())
        written.append(_node(_CASE, *names.values(), inner(body, names), pattern=str(pattern)))
    return _node(_MATCH, subject, *written)


def _node(name: str, *arguments: Term, pattern: str = "") -> Term:
    sorts = tuple(each.sort for each in arguments)
    return Apply(Operator(name, sorts, sorts[-1], declared_as=pattern or name), arguments)
