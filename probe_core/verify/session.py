"""Many small questions to Z3 about the same formulas, for strategies that deduce their candidates.

Nothing here is a proof: partial operators take whatever value Z3 gives them.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from math import inf
from typing import Any

from probe_core.domains.literals import expression_of
from probe_core.lazy import z3
from probe_core.problem.problem import Plugins
from probe_core.problem.sorts import Sort, Value, with_parts
from probe_core.problem.terms import (
    Apply,
    Literal,
    Operator,
    Term,
    Variable,
    folded,
    inline,
    new_subterms,
    variables_in,
)
from probe_core.verify.smt import (
    Translation,
    checked,
    collectable,
    effort_of,
    in_thread,
    main_context,
    require_smt,
    smt_sort,
    translate,
    unknown,
)

_EFFORT_A_SECOND = 5_000_000
_SECONDS_A_QUESTION, _SECONDS_A_NODE = 4e-4, 5e-5
_ELIMINATION_MS = 1_000
"""Z3's tactics take no limit on their effort. One that ends at all mostly does so at once."""


class Undecided(Exception):
    """Z3 did not answer within the effort, or in terms that Probe can read."""


class Z3Session:
    """`spend` is told the seconds that the work is estimated to take, and may raise to stop it."""

    def __init__(
        self, plugins: Plugins, spend: Callable[[float], None], seconds: float, proofs: bool = False
    ) -> None:
        """`seconds` limits each question."""
        self._plugins, self._spend, self._effort = plugins, spend, 0
        self.seconds = 0.0
        """Spent so far."""
        self.was_undecided, self._until = False, inf
        with main_context(self._tick):
            self.context = collectable(z3.Context(proof=proofs))
        self._solver = z3.SimpleSolver(ctx=self.context)
        self._solver.set(ctrl_c=False, rlimit=int(seconds * _EFFORT_A_SECOND))
        self._translated: dict[Term, Translation] = {}
        self._expressions: dict[Term, Any] = {}
        self._switches: dict[Term, Any] = {}
        self._sorts: dict[Sort, bool] = {}
        """Those that it has met, and whether their operators are noted."""
        self._operators: dict[int, Operator] = {}
        self._model: Any = None

    @contextmanager
    def limited(self, seconds: float) -> Iterator[None]:
        """Leaves the block at an undecided question, or at the first after so much work."""
        self._until = self.seconds + seconds
        try:
            yield
        except Undecided:
            pass
        finally:
            self._until = inf

    def is_satisfiable(self, formulas: Iterable[Term]) -> bool:
        """Each formula is told to Z3 once, behind a switch, so what it learns of them is kept."""
        if self.seconds > self._until:
            raise Undecided
        formulas, facts = list(formulas), []
        for formula in formulas:
            if formula not in self._switches:
                switch = z3.Bool(f"s{len(self._switches)}", self.context)
                self._switches[formula] = switch
                facts.append(z3.Implies(switch, self.expression(formula)))
        self._model = None
        return self.decide(self._solver, facts, [self._switches[each] for each in formulas])

    def decide(
        self,
        solver: Any,
        facts: Sequence[Any],
        assumed: Sequence[Any] = (),
        rate: int = _EFFORT_A_SECOND,
    ) -> bool:
        """For any solver in this session's context, which spends so much effort in a second."""
        outcome = checked(solver, self._tick, facts, assumed)
        before, self._effort = self._effort, max(self._effort, effort_of(solver))
        self.charge(_SECONDS_A_QUESTION + (self._effort - before) / rate)
        if outcome == z3.unknown:
            self.was_undecided = True
            raise Undecided
        return bool(outcome == z3.sat)

    def without_quantifiers(self, formula: Term) -> Term:
        """One that Z3 takes to mean the same."""
        tactic = z3.TryFor(
            z3.Then("qe", "simplify", ctx=self.context), _ELIMINATION_MS, self.context
        )
        goals = in_thread(self.context, self._tick, partial(tactic, self.expression(formula)))
        if goals is None:
            raise Undecided
        return self.term(goals.as_expr(), variables_in(formula))

    def core(self, formulas: Iterable[Term]) -> list[Term]:
        """After an unsatisfiable question: those of its formulas that the proof used."""
        used = {switch.get_id() for switch in self._solver.unsat_core()}
        return [formula for formula in formulas if self._switches[formula].get_id() in used]

    def holds(self, formula: Term) -> bool:
        """After a satisfiable question: in the model that was found."""
        return bool(z3.is_true(self._evaluated(formula)))

    def values(self, terms: Iterable[Term]) -> list[Value]:
        """Likewise."""
        found = [(term.sort, self._evaluated(term)) for term in terms]
        with main_context(self._tick):
            try:
                return [smt_sort(sort).decode(e.translate(z3.main_ctx())) for sort, e in found]
            except z3.Z3Exception:
                raise Undecided from None

    def expression(self, term: Term) -> Any:
        if term not in self._expressions:
            require_smt(term)
            known = len(self._translated)
            with main_context(self._tick):
                for node in new_subterms([term], self._translated):
                    self._sorts.setdefault(node.sort, False)
                    if isinstance(node, Variable):
                        name = f"v{len(self._translated)}"
                        self._translated[node] = unknown(name, node.sort), None
                ((expression, _),) = translate([term], self._translated, self._tick)
                self._expressions[term] = expression.translate(self.context)
            self.charge(_SECONDS_A_NODE * (1 + len(self._translated) - known))
        return self._expressions[term]

    def term(self, expression: Any, variables: Sequence[Variable]) -> Term:
        """The way back, for an expression over these variables."""
        done: dict[int, Term] = {self.expression(each).get_id(): each for each in variables}
        pending = [expression]
        self._note_operators()
        while pending:
            if (node := pending.pop()).get_id() in done:
                continue
            if not z3.is_app(node):
                raise Undecided
            children = node.children()
            if missing := [child for child in children if child.get_id() not in done]:
                pending += [node, *missing]
            else:
                done[node.get_id()] = self._node(node, [done[c.get_id()] for c in children])
        self.charge(2 * _SECONDS_A_NODE * len(done))
        return inline(done[expression.get_id()])

    def _note_operators(self) -> None:
        """Of the sorts that constructors make. Z3's names for them need not be the problem's."""
        sorts, plugins = with_parts(self._sorts), self._plugins
        for sort in (sort for sort in sorts if sort.term and not self._sorts.get(sort)):
            self._sorts[sort] = True
            ask = plugins.each("probe_default_operators")[str(plugins.owner(sort))]
            listed = ask(sorts=[sort], tables=False, logic=None, sort_of=plugins.sort_of)
            for operator in (each for each in chain(*listed) if each.smt):
                slots = (Variable(f"|{at}", own) for at, own in enumerate(operator.arguments))
                function = self.expression(Apply(operator, tuple(slots))).decl()
                self._operators[function.get_id()] = operator

    def _node(self, node: Any, arguments: Sequence[Term]) -> Term:
        if self._operators and (own := self._operators.get(node.decl().get_id())):
            return folded(own, arguments)
        if not arguments and (literal := self._plugins.literal(expression_of(node.sexpr()))):
            return Literal(literal.value, literal.sort) if literal.spelling else literal
        name = "ite" if z3.is_app_of(node, z3.Z3_OP_ITE) else node.decl().name()
        sorts, indices = [argument.sort for argument in arguments], node.decl().params()
        if not arguments or not (operator := self._plugins.operator(name, sorts, indices)):
            raise Undecided
        return Apply(operator, tuple(arguments))

    def _evaluated(self, term: Term) -> Any:
        self._model = self._solver.model() if self._model is None else self._model
        self.charge(_SECONDS_A_NODE)
        return self._model.eval(self.expression(term), model_completion=True)

    def charge(self, seconds: float) -> None:
        """For work in its context that it does not see."""
        self.seconds += seconds
        self._spend(seconds)

    def _tick(self) -> None:
        self._spend(0)
