"""A predicate for each value of the Boolean parameters, where those encode a program counter.

That brings back the program's control flow, so that its loops get invariants of their own.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from attrs import evolve

from probe_core.builtin.deduction.formulas import junction, junction_parts, negation
from probe_core.builtin.deduction.horn import HornClause, HornSystem, Lemma, Lemmas
from probe_core.plugin import (
    BOOL,
    Call,
    Literal,
    Term,
    Undecided,
    Variable,
    is_operator,
    substitute,
    z3,
)

T = TypeVar("T", bound=Term)

_MOST_FLAGS = 10
_GROWTH = 3
"""At one location of a program most of a clause falls away. Other flags only make copies of it."""


class _Location(NamedTuple):
    predicate: str
    flags: tuple[bool, ...]
    """The values of its Boolean parameters."""

    @property
    def name(self) -> str:
        return f"{self.predicate}|{self.flags}"


def has_locations(system: HornSystem) -> bool:
    widths = [len(_flags(parameters)) for parameters in system.parameters.values()]
    is_linear = all(len(clause.premises) < 2 for clause in system.clauses)
    return is_linear and 0 < max(widths, default=0) <= _MOST_FLAGS


class Locations:
    """Only those that the clauses lead to. Raises Undecided if they are too many."""

    def __init__(self, whole: HornSystem) -> None:
        self._whole, self._session, self._plugins = whole, whole.session, whole.plugins
        self._found: list[_Location] = []
        self._variables = {clause: clause.variables for clause in whole.clauses}
        clauses, room = [], _GROWTH * sum(clause.nodes for clause in whole.clauses)
        for clause in map(self._without_copies, self._clauses()):
            clauses.append(clause)
            if (room := room - clause.nodes) < 0:
                raise Undecided
        own = {function.name: function for function in whole.problem.functions}
        functions = tuple(
            evolve(own[at.predicate], name=at.name, parameters=_data(own[at.predicate].parameters))
            for at in self._found
        )
        self.system = HornSystem(evolve(whole.problem, functions=functions), clauses, whole.session)

    def joined(self, lemmas: Lemmas) -> Lemmas:
        """Lemmas of its `system` as lemmas of the whole, with those that rule out other places."""
        places = {at.name: at for at in self._found}
        joined = [self._lemma(places[name], formula) for name, formula in lemmas]
        prefixes = {
            (name, flags[:n]): None for name, flags in self._found for n in range(len(flags) + 1)
        }
        children = [
            _Location(name, (*flags, flag))
            for name, flags in prefixes
            if len(flags) < len(_flags(self._whole.parameters[name]))
            for flag in (False, True)
        ]
        roots = [_Location(name, ()) for name in self._whole.parameters]
        return joined + [self._lemma(at) for at in (*roots, *children) if at not in prefixes]

    def _lemma(self, at: _Location, *formulas: Term) -> Lemma:
        here = self._are(_flags(self._whole.parameters[at.predicate]), at.flags)
        elsewhere = [negation(each, self._plugins) for each in here]
        return Lemma(at.predicate, junction("or", [*elsewhere, *formulas], self._plugins))

    def _clauses(self) -> Iterator[HornClause]:
        for clause in self._whole.clauses:
            yield from () if clause.premises else self._edges(clause, [])
        for at in self._found:  # which grows meanwhile
            for clause in self._whole.clauses:
                if clause.premises and clause.premises[0].function == at.predicate:
                    yield from self._edges(clause, [at])

    def _edges(self, clause: HornClause, start: Sequence[_Location]) -> Iterator[HornClause]:
        """The clause from this location to each that it can reach."""
        head, session, plugins = clause.head, self._session, self._plugins
        given = [
            clause.condition,
            *(each for pair in zip(clause.premises, start) for each in self._is_at(*pair)),
        ]
        while session.is_satisfiable(given):
            if not head:
                yield self._between(clause, start)
                return
            end = _Location(head.function, tuple(session.values(_flags(head.arguments))))
            self._found += [end] * (end not in self._found)
            given.append(negation(junction("and", self._is_at(head, end), plugins), plugins))
            yield self._between(clause, [*start, end])

    def _between(self, clause: HornClause, places: Sequence[_Location]) -> HornClause:
        """With a location for each of its calls, and simplified by Z3."""
        expression, pairs = self._session.expression, list(zip(clause.calls, places))
        tests = [test for pair in pairs for test in self._is_at(*pair)]
        fixed: Mapping[Term, Term] = {
            argument: Literal(flag, BOOL)
            for call, at in pairs
            for argument, flag in zip(_flags(call.arguments), at.flags)
            if isinstance(argument, Variable)
        }
        body = z3.And([expression(each) for each in (clause.condition, *tests)])
        body = z3.substitute(body, [(expression(a), expression(b)) for a, b in fixed.items()])
        condition = self._session.term(z3.simplify(body), self._variables[clause])
        calls = [
            Call(at.name, tuple(substitute(a, fixed) for a in _data(call.arguments)), BOOL)
            for call, at in pairs
        ]
        head = calls.pop() if clause.head else None
        return HornClause(tuple(calls), condition, head)

    def _without_copies(self, clause: HornClause) -> HornClause:
        """Most variables only keep their values, and `x' = x` gives way to `x` itself."""
        names, others = dict[Term, Term](), []
        kept = {argument for call in clause.premises for argument in call.arguments}
        for part in junction_parts("and", clause.condition, self._plugins):
            sides = sorted(part.arguments, key=kept.__contains__) if is_operator(part, "=") else []
            are_kept = [each in kept for each in sides if isinstance(each, Variable)]
            if are_kept == [False, True] and sides[0] not in names:
                names[sides[0]] = sides[1]
            else:
                others.append(part)
        head = clause.head and Call(
            clause.head.function, tuple(substitute(a, names) for a in clause.head.arguments), BOOL
        )
        return HornClause(
            clause.premises, substitute(junction("and", others, self._plugins), names), head
        )

    def _is_at(self, call: Call, at: _Location) -> list[Term]:
        return self._are(_flags(call.arguments), at.flags)

    def _are(self, terms: Sequence[Term], flags: Sequence[bool]) -> list[Term]:
        return [term if flag else negation(term, self._plugins) for term, flag in zip(terms, flags)]


def _flags(terms: Sequence[Term]) -> list[Term]:
    return [term for term in terms if term.sort == BOOL]


def _data(terms: Sequence[T]) -> tuple[T, ...]:
    return tuple(term for term in terms if term.sort != BOOL)
