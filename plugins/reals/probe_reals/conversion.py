"""What an Int term stands for where a Real is wanted."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from attrs import evolve

from probe_core.plugin import INT, Apply, Literal, Term, is_operator, operator_name
from probe_reals.sort import REAL, domain

_SHARED = ("+", "-", "*", "abs")
"""The operators that mean the same for both sorts."""


@domain.hook
def probe_convert(term: Term, apply: Callable[..., Term]) -> Term | None:
    """Either way it is written as before, so that an answer keeps to its grammar's text."""
    if term.sort != INT:
        return None
    if same := _over_reals(term, apply):
        return same
    converted = apply("to_real", term)
    assert isinstance(converted, Apply)
    return Apply(evolve(converted.operator, spelling=""), (term,))


def _over_reals(term: Term, apply: Callable[..., Term]) -> Term | None:
    """The same term, if it is made of numerals alone. The tests of an `ite` stay as they are."""
    done: dict[int, Term] = {}
    pending = [term]
    while pending:
        if id(node := pending.pop()) in done:
            continue
        if isinstance(node, Literal):
            written = node.written and _over_reals(node.written, apply)
            done[id(node)] = Literal(Fraction(node.value), REAL, written, spelling=str(node))
        elif not (operands := _operands(node)):
            return None
        elif missing := [each for each in operands if id(each) not in done]:
            pending += [node, *missing]
        else:
            assert isinstance(node, Apply)
            arguments = (done.get(id(each), each) for each in node.arguments)
            done[id(node)] = apply(node.operator.name, *arguments)
    return done[id(term)]


def _operands(node: Term) -> Sequence[Term]:
    if is_operator(node, "ite"):
        return node.arguments[1:]
    return node.arguments if operator_name(node, "int") in _SHARED else ()
