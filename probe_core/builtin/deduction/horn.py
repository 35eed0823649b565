"""Constraints as Horn clauses, and what holds inductively of their predicates."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from probe_core.builtin.deduction.formulas import (
    FALSE,
    calls_in,
    junction,
    junction_parts,
    negation,
)
from probe_core.builtin.deduction.linear import is_numeric
from probe_core.plugin import (
    BOOL,
    Call,
    Plugins,
    Problem,
    Term,
    Undecided,
    Variable,
    Z3Session,
    inline,
    is_operator,
    substitute,
    subterms,
    variables_in,
    z3,
)

_MOST_SPLITS = 500
"""Of constraints into cases, which could otherwise be exponentially many."""


class HornClause(NamedTuple):
    """The premises and the condition imply the head. With no head, they must not hold together."""

    premises: tuple[Call, ...]
    condition: Term
    head: Call | None

    @property
    def calls(self) -> tuple[Call, ...]:
        return (*self.premises, self.head) if self.head else self.premises

    @property
    def variables(self) -> list[Variable]:
        return variables_in(*self.premises, self.condition, *self.calls)

    @property
    def nodes(self) -> int:
        return len(set(subterms(self.condition)))


class Step(NamedTuple):
    """One use of a clause on the way to an error. A variable that is left out may be anything."""

    clause: HornClause
    values: Mapping[Variable, Any]


class Lemma(NamedTuple):
    """A conjunct of a predicate's invariant, over its parameters."""

    predicate: str
    formula: Term


Lemmas = list[Lemma]


def horn_clauses(problem: Problem) -> list[HornClause] | None:
    """None unless all the constraints are such, and some of them have premises."""
    plugins, clauses = problem.plugins, list[HornClause]()
    if any(function.sort != BOOL for function in problem.functions):
        return None
    excuses = [negation(inline(assumption), plugins) for assumption in problem.assumptions]
    pending = [[*excuses, inline(constraint)] for constraint in reversed(problem.constraints)]
    most = len(pending) + _MOST_SPLITS
    while pending:
        parts = [part for each in pending.pop() for part in junction_parts("or", each, plugins)]
        heads = [part for part in parts if isinstance(part, Call)]
        opposites = [negation(part, plugins) for part in parts if part not in heads]
        premises = [each for each in opposites if isinstance(each, Call)]
        conditions = [each for each in opposites if each not in premises]
        if mixed := next(filter(calls_in, conditions), None):
            cases = _cases(mixed, plugins)
            others = [part for part in parts if negation(part, plugins) != mixed]
            if len(cases) < 2 or len(clauses) + len(pending) > most:
                return None
            pending += [[*others, negation(case, plugins)] for case in cases]
        elif len(heads) > 1 or any(calls_in(*call.arguments) for call in (*heads, *premises)):
            return None
        else:
            condition = junction("and", conditions, plugins)
            clauses.append(HornClause(tuple(premises), condition, next(iter(heads), None)))
    return clauses if any(clause.premises for clause in clauses) else None


def _cases(formula: Term, plugins: Plugins) -> list[Term]:
    if is_operator(formula, "not") and is_operator(inner := formula.arguments[0], "ite"):
        test, yes, no = inner.arguments
        formula = inner.with_arguments([test, negation(yes, plugins), negation(no, plugins)])
    if not is_operator(formula, "ite"):
        return junction_parts("or", formula, plugins)
    test, yes, no = formula.arguments
    return [plugins.apply("and", test, yes), plugins.apply("and", negation(test, plugins), no)]


class HornSystem:
    def __init__(self, problem: Problem, clauses: Sequence[HornClause], session: Z3Session) -> None:
        self.problem, self.plugins = problem, problem.plugins
        self.clauses, self.session = clauses, session
        called = {call.function for clause in clauses for call in clause.calls}
        self.parameters = {f.name: f.parameters for f in problem.functions if f.name in called}
        self._instances: dict[tuple[Term, Call], Term] = {}
        self._proofs: dict[HornClause, list[tuple[set[Term], set[Term]]]] = defaultdict(list)

    def given(self, solved: Collection[str], lemmas: Lemmas) -> "HornSystem":
        """What is left to solve once the lemmas are all that is said of these predicates."""
        plugins, clauses = self.plugins, []
        for premises, condition, head in self.clauses:
            parts = [condition, *self.at(lemmas, *premises)]
            if head and head.function in solved:
                parts.append(negation(junction("and", self.at(lemmas, head), plugins), plugins))
                head = None
            if (others := tuple(call for call in premises if call.function not in solved)) or head:
                clauses.append(HornClause(others, junction("and", parts, plugins), head))
        return HornSystem(self.problem, clauses, self.session)

    @cached_property
    def of_each_sort(self) -> list[Any]:
        """A Z3 expression for each sort in the clauses."""
        parts = [p for c in self.clauses for p in (c.condition, *c.variables)]
        return list(map(self.session.expression, {t.sort: t for t in subterms(*parts)}.values()))

    @property
    def is_numerical(self) -> bool:
        return all(z3.is_bool(e) or z3.is_arith(e) or z3.is_bv(e) for e in self.of_each_sort)

    @cached_property
    def counters(self) -> dict[str, set[Variable]]:
        """Each predicate's numeric parameters, if they matter and no loop leaves them free."""
        found = {n: {p for p in own if is_numeric(p.sort)} for n, own in self._relevant().items()}
        for premises, condition, head in self.clauses:
            if head and premises:
                used = set(variables_in(condition, *premises))
                for parameter, argument in self._bound(head):
                    if isinstance(argument, Variable) and argument not in used:
                        found[head.function].discard(parameter)
        return found

    def _relevant(self) -> dict[str, set[Variable]]:
        """Not the parameters that are only ever handed on to others like them."""
        found: dict[str, set[Variable]] = {name: set() for name in self.parameters}
        before = None
        while before != found:
            before = {name: set(own) for name, own in found.items()}
            for premises, condition, head in self.clauses:
                wanted = (
                    [a for p, a in self._bound(head) if p in found[head.function]] if head else []
                )
                given = [argument for call in premises for argument in call.arguments]
                used = set(variables_in(condition, *wanted, *(a for a in given if a.arguments)))
                idle = {a for a in given if type(a) is Variable and given.count(a) == 1} - used
                for call in premises:
                    found[call.function].update(p for p, a in self._bound(call) if a not in idle)
        return found

    def _bound(self, call: Call) -> Iterable[tuple[Variable, Term]]:
        return zip(self.parameters[call.function], call.arguments)

    def at(self, lemmas: Lemmas, *calls: Call) -> dict[Term, Lemma]:
        """What the lemmas say of the arguments of these calls."""
        return {
            self.instance(lemma.formula, call): lemma
            for call in calls
            for lemma in lemmas
            if lemma.predicate == call.function
        }

    def instance(self, formula: Term, call: Call) -> Term:
        if (formula, call) not in self._instances:
            names = dict[Term, Term](self._bound(call))
            self._instances[formula, call] = substitute(formula, names)
        return self._instances[formula, call]

    def among(self, call: Call, states: Iterable[Mapping[Term, Term]]) -> Term:
        """That the call has one of the states, each of which gives some parameters a literal."""
        plugins = self.plugins
        equations = ([plugins.apply("=", *pair) for pair in state.items()] for state in states)
        cases = (self.instance(junction("and", each, plugins), call) for each in equations)
        return junction("or", cases, plugins)

    def about(self, call: Call, formula: Term) -> Term | None:
        """The formula over the predicate's parameters, if it has only the call's arguments."""
        pairs = zip(call.arguments, self.parameters[call.function])
        names: dict[Term, Term] = {a: p for a, p in pairs if isinstance(a, Variable)}
        is_over = all(variable in names for variable in variables_in(formula))
        return substitute(formula, names) if is_over and len(names) == len(call.arguments) else None

    def postconditions(self) -> Lemmas:
        """What the clauses without a head ask of a predicate alone. Any invariant implies them."""
        return [
            Lemma(clause.premises[0].function, part)
            for clause in self.clauses
            if clause.head is None and len(clause.premises) == 1
            if (error := self.about(clause.premises[0], clause.condition))
            for part in junction_parts("and", negation(error, self.plugins), self.plugins)
        ]

    def escapes(self, clause: HornClause, lemmas: Lemmas, wanted: Lemmas) -> bool:
        """Whether the clause leads from the lemmas to where some wanted one fails, or to an error.

        The session then has the model, and otherwise the core.
        """
        goals = self.at(wanted, clause.head) if clause.head else None
        failure = [negation(junction("and", goals, self.plugins), self.plugins)] if goals else []
        given = [clause.condition, *self.at(lemmas, *clause.premises), *failure]
        return goals != {} and self.session.is_satisfiable(given)

    def _keeps(self, clause: HornClause, lemmas: Lemmas, wanted: Lemmas) -> bool:
        """Whether it does not escape. An earlier proof serves while it has its lemmas."""
        if not (goals := self.at(wanted, clause.head) if clause.head else [FALSE]):
            return True
        given, proofs = self.at(lemmas, *clause.premises), self._proofs[clause]
        if any(core <= given.keys() and proved.issuperset(goals) for core, proved in proofs):
            return True
        if self.escapes(clause, lemmas, wanted):
            return False
        proofs.append((set(self.session.core(given)), set(goals)))
        return True

    def is_safe(self, lemmas: Lemmas) -> bool:
        return all(self._keeps(c, lemmas, []) for c in self.clauses if c.head is None)

    def escaping(self, lemmas: Lemmas, wanted: Lemmas) -> Call | None:
        """The head of a clause that escapes."""
        heads = (c.head for c in self.clauses if c.head and not self._keeps(c, lemmas, wanted))
        return next(heads, None)

    def inductive(self, lemmas: Lemmas, essential: Collection[Lemma] = ()) -> Lemmas:
        """Houdini: the largest subset that every clause keeps, if it has the essential ones."""
        while head := self.escaping(lemmas, lemmas):
            broken = {
                each
                for each in lemmas
                if each.predicate == head.function
                and not self.session.holds(self.instance(each.formula, head))
            }
            if not broken.isdisjoint(essential):
                return []
            lemmas = [lemma for lemma in lemmas if lemma not in broken]
        return lemmas

    def minimised(self, lemmas: Lemmas, seconds: float) -> Lemmas:
        """Of a safe inductive set: fewer lemmas and fewer disjuncts, as far as the work allows.

        The longest are the first to go, since unsatisfiable cores take no account of length.
        """
        lemmas = sorted(dict.fromkeys(lemmas), key=lambda lemma: lemma.formula.size)
        with self.session.limited(seconds):
            too_few = 0
            while too_few + 1 < len(lemmas):
                count = (too_few + len(lemmas)) // 2
                if (fewer := self.sufficient(lemmas[:count])) is None:
                    too_few = count
                else:
                    lemmas, too_few = fewer, sum(each in fewer for each in lemmas[:too_few])
            lemmas = self._needed(lemmas)
            pending = lemmas[:]
            while pending:
                if (lemma := pending.pop()) in lemmas:
                    lemmas = self._improved(lemmas, lemma, pending)
        return lemmas

    def sufficient(self, lemmas: Lemmas, essential: Collection[Lemma] = ()) -> Lemmas | None:
        """Their inductive subset, if that is safe."""
        if self.is_safe(lemmas) and self.is_safe(kept := self.inductive(lemmas, essential)):
            return kept
        return None

    def _improved(self, lemmas: Lemmas, lemma: Lemma, pending: Lemmas) -> Lemmas:
        """Without the lemma; or with a shorter, stronger one, after which all are tried again."""
        others = [other for other in lemmas if other != lemma]
        # Those that have been tried are known to be needed.
        if (kept := self.sufficient(others, set(others) - set(pending))) is not None:
            return kept
        parts = junction_parts("or", lemma.formula, self.plugins)
        for spared in parts if len(parts) > 1 else ():
            formula = junction("or", (part for part in parts if part != spared), self.plugins)
            trial = [stronger := Lemma(lemma.predicate, formula), *others]
            if not self.escaping(trial, [stronger]):
                pending[:] = [*(each for each in others if each not in pending), *pending, stronger]
                return trial
        return lemmas

    def _needed(self, lemmas: Lemmas) -> Lemmas:
        """Those that the proof of safety uses, those that their own proofs use, and so on."""
        needed: set[Lemma] = set()
        goals: Lemmas = []
        clauses = [clause for clause in self.clauses if clause.head is None]
        steps = [clause for clause in self.clauses if clause.head and clause.premises]
        while clauses:
            used: set[Lemma] = set()
            for clause in clauses:
                if self.escapes(clause, [each for each in lemmas if each in needed], goals):
                    if self.escapes(clause, lemmas, goals):
                        raise Undecided
                    given = self.at(lemmas, *clause.premises)
                    used.update(given[formula] for formula in self.session.core(given))
            goals = [lemma for lemma in lemmas if lemma in used - needed]
            needed |= used
            clauses = steps if goals else []
        return [lemma for lemma in lemmas if lemma in needed]
