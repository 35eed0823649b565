"""How unlike a person's a program is. It is about the size of the program as `match` writes it."""

from probe_core.plugin import Function, Literal, Term, Variable, subterms
from probe_datatypes.cases import Case, cases_of
from probe_datatypes.operators import selected_by
from probe_datatypes.recursion.guards import Guards, guarded_arguments, is_safe
from probe_datatypes.recursion.termination import origin_of

_VARIABLE, _CONSTANT = 1 / 32, 1 / 8
"""These break ties: a recursive call is likelier than a variable, and that than a constant."""
_UNUSED_PARAMETER, _UNUSED_FIELD = 2.0, 0.25
_UNUSED_SUBTREE = 2.25
"""It is more than it takes to use one, since a function on trees seldom follows one side alone."""
_NESTED_CALL, _NESTED_MATCH = 1.0, 0.75
"""Extra, for a call within a call, and for cases on a field. Those often fit by chance."""
_PARTIAL = 20.0
"""For a selector that may meet another constructor, where the program then has no value."""


def cost_of(function: Function, body: Term) -> float:
    total = _UNUSED_PARAMETER * len(set(function.parameters).difference(subterms(body)))
    pending: list[tuple[Term, Guards]] = [(body, {})]
    while pending:
        term, guards = pending.pop()
        total += 1
        if found := cases_of(term):
            subject, cases = found
            if not _is_named(subject, guards):
                pending.append((subject, guards))
            elif subject.arguments:
                total += _NESTED_MATCH
            for case in cases:
                known = {subject: frozenset([case.constructor.name])} if case.constructor else {}
                pending.append((case.body, {**guards, **known}))
                total += _for_unused(subject, case)
        elif function.is_call(term):
            # To pass a parameter or a part of it on, in its own place, is what anyone would do.
            for at, argument in enumerate(term.arguments):
                origin = origin_of(argument, function.parameters, guards)
                pending += [] if origin and origin.parameter == at else [(argument, guards)]
                total += _NESTED_CALL * (
                    function.is_called_in(argument) and not _is_named(argument, guards)
                )
        elif _is_named(term, guards):
            total += _VARIABLE
        else:
            total += _PARTIAL * (selected_by(term) is not None and not is_safe(term, guards))
            total += 0 if term.arguments else _CONSTANT + surcharge(term)
            pending += guarded_arguments(term, guards) if term.arguments else ()
    return total


def surcharge(constant: Term) -> int:
    """Nothing for a unit, such as 0, 1 or the empty string."""
    return int(isinstance(constant, Literal) and bool(constant.value) and constant.value != 1)


def _is_named(term: Term, guards: Guards) -> bool:
    """Whether it is a parameter, or a pattern would bind it."""
    while is_safe(term, guards):
        if (term := term.arguments[0]) in guards:
            return True
    return isinstance(term, Variable)


def _for_unused(subject: Term, case: Case) -> float:
    if not case.constructor:
        return 0
    nodes = set(subterms(case.body))
    if any(subject in node.arguments and node not in case.fields for node in nodes):
        return 0  # it is used whole
    subtrees = case.constructor.recursive
    return sum(
        _UNUSED_SUBTREE if at in subtrees and len(subtrees) > 1 else _UNUSED_FIELD
        for at, field in enumerate(case.fields)
        if field not in nodes
    )
