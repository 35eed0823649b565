"""The portfolio: strategies take turns by work done, and CEGIS judges what they yield."""

from collections import Counter
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from typing import Any

from probe_core.domains.strategy import WAIT, WHOLE, NoAnswer, Strategy
from probe_core.errors import Refusal, warn
from probe_core.evaluator.encoding import StaleRows
from probe_core.evaluator.meter import SECOND, UNMETERED_STEP
from probe_core.problem.terms import Term
from probe_core.search.cegis import Candidate, Cegis, GaveUp
from probe_core.search.context import SearchContext
from probe_core.search.dealing import Hand, Load, portion
from probe_core.search.patience import Patience
from probe_core.search.selection import strategies_for
from probe_core.spec.clauses import Contradiction, Infeasible
from probe_core.verify.check import Verdict

_FIRST_TURN = SECOND // 100
"""The work of a turn at share 1. More delays easy answers; less goes on setting up."""

_TURNS = 10
"""Later, a turn is the work on the present working set divided by this. Top-down search and trees
begin anew in each turn, so shorter ones repeat more work; longer ones keep the others waiting."""

_UNAIDED_PACE = 8
"""Turns are so many times shorter for an unaided DSL, since its shares are as much larger."""

_LEADING = 10
"""A strategy that starts with such a share is the likeliest to succeed, and goes first."""

_SHRINKING = "|shrinking"
"""Dealt to a lane as if it were a strategy. It takes about one turn in each round."""


class _Running:
    def __init__(self, strategy: Strategy) -> None:
        self.strategy, self.work, self.is_waiting = strategy, 0, False
        self.steps: Iterator[object] | None = None
        self.verdict: Verdict | None = None
        self.credit = 0.0
        """The work of its turns so far, of which it may have given up some."""
        self.debt = 0.0
        """Work done beyond its turns so far."""


class Portfolio:
    """The search for one problem. If that is a sub-problem, its `posers` take no part."""

    def __init__(self, cegis: Cegis, posers: Collection[str] = ()) -> None:
        self.cegis, self.budget, self._posers = cegis, cegis.budget, posers
        self.context = SearchContext(cegis, Portfolio)
        self.work = 0.0
        """Of its own steps, for the search of a sub-problem is interrupted by others."""
        self.patience = Patience(cegis)
        self.hand: Hand | None = None
        """In a lane, the strategies that it runs."""
        self.is_between_rounds = False
        self._running: list[_Running] = []
        self._ending: GaveUp | None = None
        self._verdicts = Counter[str]()

    @property
    def is_settled(self) -> bool:
        """Whether there is an answer that will do."""
        return self.patience.is_over(self.work)

    @property
    def pace(self) -> float:
        """A lane counts its work as one core's, so that turns are as long as they are there."""
        return self.hand.pace if self.hand else 1

    def loads(self) -> tuple[dict[str, Load], float]:
        """What each strategy asks of a lane, as far as its turns tell; and the bank's work."""
        context, bank = self.context, 0.0
        loads = {_SHRINKING: Load(bool(self.cegis.answer), reads_bank=True)}
        for each in self._running:
            with self._dropping(each):
                name, divisible = each.strategy.name, each.strategy.divisible
                work = self._share(each) * (min(1, each.work / each.credit) if each.credit else 1)
                if name == context.banker:
                    bank, work = work, 0
                is_divisible = divisible(context) if callable(divisible) else divisible
                loads[name] = Load(work, name in context.readers, is_divisible)
        return loads, bank

    def strategies(self) -> list[Strategy]:
        problem = self.cegis.problem
        sorts = [sort for rules in self.cegis.rules for sort in rules.sorts.values()]
        sorts += [parameter.sort for f in problem.functions for parameter in f.parameters]
        chosen = strategies_for(self.cegis.options.search, problem.plugins, sorts)
        return [each for each in chosen if each.name not in self._posers]

    def steps(
        self, strategies: Sequence[Strategy] = (), first_turn: float = _FIRST_TURN
    ) -> Generator[None, None, None]:
        """Yields wherever the search may stop, and raises once there is nothing more to try."""
        pace = _UNAIDED_PACE if self.cegis.aids.is_unaided and not strategies else 1
        strategies = strategies or self.strategies()
        while True:
            try:
                self.cegis.start()
                self._line_up(strategies)
                with closing(self.context):
                    while True:
                        sample, began = self.cegis.working.sample, self.work
                        while self.cegis.working.sample is sample:
                            turn = max(first_turn, (self.work - began) / _TURNS)
                            yield from self._round(turn, pace)
            except StaleRows:
                if self.cegis.is_borrowing:
                    raise
            finally:
                self._running = []  # their steps hold the banks

    def _line_up(self, strategies: Sequence[Strategy]) -> None:
        self._running, leading = [_Running(each) for each in strategies], []
        for each in self._running:
            with self._dropping(each):
                leading += [each] if self._share(each) >= _LEADING else []
        self._running.sort(key=lambda each: each not in leading)

    def _share(self, running: _Running) -> float:
        """From here on, the context is that strategy's."""
        context, strategy = self.context, running.strategy
        context.verdict, context.seconds = running.verdict, running.work / SECOND
        context.posers, context.others = (*self._posers, strategy.name), len(self._running) - 1
        scale = self._scale(self.hand, strategy.name) if self.hand else 1
        return scale and scale * (
            strategy.share(context) if callable(strategy.share) else strategy.share
        )

    def _scale(self, hand: Hand, name: str) -> float:
        """Of a strategy's share, in a lane. One that has no bank gets one if a strategy asks."""
        context = self.context
        context.part = hand.parts.get(name, WHOLE)
        if name == context.banker:
            return hand.bank or float(context.is_bank_wanted)
        return portion(context.part) if name in hand.parts else 0

    def _round(self, turn: float, pace: float) -> Iterator[None]:
        count = len(self._running)  # one that ends may leave something that the others waited for
        started = [each for each in self._running if each.strategy.start * SECOND <= self.work]
        for each in self._running if all(each.is_waiting for each in started) else started:
            with self._dropping(each):
                yield from self._take_turn(each, turn / pace)
        if len(self._running) == count and all(each.is_waiting for each in self._running):
            tally = ", ".join(f"{count:,} {kind}" for kind, count in self._verdicts.items())
            reason = f"no strategy has anything more to try; candidates: {tally or 'none'}"
            raise self._ending or GaveUp(reason, "")
        began, self.patience.factor = self.budget.work, 1
        if not self.hand or _SHRINKING in self.hand.parts:
            self._shrink(turn)
        self.cegis.revisit()
        self.work += self.pace * (self.budget.work - began)
        self.patience.note(self.work)
        self.is_between_rounds = True
        yield
        self.is_between_rounds = False

    def _take_turn(self, running: _Running, turn: float) -> Iterator[None]:
        """Judging its candidates shortens the turn, but only its own work can leave a debt."""
        context, budget, strategy = self.context, self.budget, running.strategy
        share, patience = self._share(running), strategy.patience
        self.patience.factor = patience(context) if callable(patience) else patience
        left = credit = share * turn - running.debt
        running.credit += share * turn
        running.is_waiting = not share > 0
        while left > 0 and not running.is_waiting:
            began, context.allowance = budget.work, left
            running.steps = running.steps or _steps_of(strategy, context)
            try:
                step = next(running.steps)
                context.is_bank_wanted |= step is WAIT
            except StopIteration:
                self._remove(running)
                step = WAIT
            budget.spend(0)
            own, began = budget.work - began, budget.work
            running.is_waiting = step is WAIT
            if not running.is_waiting:
                own = own or UNMETERED_STEP
                if step is not None:
                    context.verdict = running.verdict = self._judge(step, strategy)
            spent = own + budget.work - began
            credit, left, self.work = credit - own, left - spent, self.work + self.pace * spent
            running.work += own
            context.seconds = running.work / SECOND
            self.patience.note(self.work)
            yield
        running.debt = max(0, -credit)

    def _judge(self, step: object, strategy: Strategy) -> Verdict:
        if isinstance(step, NoAnswer):
            if proof := self.cegis.verifier.contradiction_at(step.at, step.reason):
                raise Contradiction(proof)
            raise ValueError(f"its claim of infeasibility is not confirmed: {step.reason}")
        verdict = self.cegis.judge(step, strategy.name)
        self._verdicts[verdict.kind] += 1
        self.budget.candidates += not isinstance(step, Candidate)  # a bank has counted that
        # A free constant may replace a part, even where smaller programs are ruled out.
        if verdict.kind == "right" and (self.cegis.rules[0].open or not self.cegis.is_smallest):
            self._shrink(max(_FIRST_TURN, self.work / _TURNS))
        return verdict

    def _shrink(self, turn: float) -> None:
        is_by_size = self.cegis.cost is None
        if (shared := self.context.shared) and is_by_size and len(self.cegis.answer or ()) == 1:
            from probe_core.search.shrinking import shrink  # an easy task never needs it

            shrink(shared, turn / 2)

    @contextmanager
    def _dropping(self, running: _Running) -> Iterator[None]:
        """A strategy that fails is dropped. Only a proof, a limit or bad input ends them all."""
        try:
            yield
            return
        except (Infeasible, Refusal, MemoryError):
            raise
        except GaveUp as cause:
            self._ending = cause.with_traceback(None)  # its frames would keep the banks
            self.cegis.revisit(at_any_cost=True)
        except (Exception, SystemExit) as error:
            warn(f"strategy {running.strategy.name} is dropped", error)
        self._remove(running)

    def _remove(self, running: _Running) -> None:
        """Into a new list, since a round may be going through the old one."""
        self._running = [each for each in self._running if each is not running]


def _steps_of(strategy: Strategy, context: SearchContext) -> Iterator[object]:
    steps: Any = strategy.search(context)
    returned = (yield from steps) if hasattr(steps, "__iter__") else steps
    if steps is None or isinstance(returned, Term | Mapping):
        raise TypeError(f"its search must `yield` candidates, but it returned {returned!r:.60}")
