"""A lambda at the root: an inverse turns the outputs into examples for its body.

Each choice of the operator's other arguments gives such examples. The banked lambdas are tried on
them, which is quick and so goes far. Those of the smallest choices also make problems of their
own, each with its portfolio, and the earlier ones get more work.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import closing, suppress
from functools import cache, cached_property
from itertools import count
from typing import NamedTuple

from attrs import define, evolve

from probe_core.domains.strategy import WAIT, Wait
from probe_core.evaluator.meter import CALL, PLAIN, SECOND, UNMETERED_STEP
from probe_core.problem.extras import Inverse
from probe_core.problem.grammar import AnyLambda, Grammar
from probe_core.problem.lambdas import abstract
from probe_core.problem.problem import Function
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Apply, Literal, Term, Variable
from probe_core.search.bank import Bank
from probe_core.search.cegis import Cegis
from probe_core.search.context import Bidirectional, SearchContext, Steps
from probe_core.search.enumeration import BankFull
from probe_core.search.lambdas import in_scope
from probe_core.search.rules import Rule
from probe_core.search.storage.boxes import Choices
from probe_core.search.top_down.witnesses import first_table
from probe_core.spec.clauses import Inputs, Unsolved

_FOR_BODIES = ("enumeration", "goals", "cases", "constants")
_FIRST_TURN = SECOND // 400
"""In the search for a body. There are many such searches, most in vain."""
_MINOR = 0.3
"""The share of a body's whole grammar against its narrow one, and of finding further bodies."""
_FOR_OTHERS = 0.1
_BATCH = 32

_SMALL = 3
"""The largest body that is tried on every choice."""


class _Root(NamedTuple):
    """A rule of the start symbol, whose operator has an inverse for a lambda."""

    rule: Rule
    inverse: Inverse
    pattern: AnyLambda

    @property
    def lambdas(self) -> str:
        return self.rule.children[self.inverse.position]

    @property
    def others(self) -> list[str]:
        return [name for i, name in enumerate(self.rule.children) if i != self.inverse.position]


class _Choice(NamedTuple):
    root: _Root
    places: Sequence[int]
    """Of the other arguments, in the bank."""
    size: int
    """Of all but the lambda."""
    table: Sequence[tuple[int, Inputs, Value]]
    """An example's position, arguments of the lambda, and its result."""

    def program(self, bank: Bank, function: Term) -> Term:
        children = list(map(bank.term_at, self.root.others, self.places))
        children.insert(self.root.inverse.position, function)
        return self.root.rule.production.build(children)


@define(eq=False)
class _Task:
    steps: Steps
    share: float
    number: int | None = None
    """By which it is one lane's. The others give it little, in case they number differently."""
    work: float = 0
    waiting_since: tuple[int, int] | None = None
    """The level and the candidates of the bank, when it last had to wait for more."""


def by_inverses(context: SearchContext) -> Steps:
    if roots := list(_roots(context.cegis)):
        yield from context.on_shared_bank(lambda shared: _Search(context, shared, roots).steps())


def _roots(cegis: Cegis) -> Iterator[_Root]:
    rules = cegis.rules[0]
    for rule in rules.of[rules.start]:
        if isinstance(body := rule.body, Apply) and body.arguments == rule.production.slots:
            if body.operator.is_higher_order and cegis.options.inverses:
                cegis.aids.guess_inverses(body.operator)
            for inverse in cegis.aids.inverses(body.operator):
                is_exact = len(inverse.given) == len(rule.children) - 1
                for own in rules.of[rule.children[inverse.position]] if is_exact else ():
                    if isinstance(own.body, AnyLambda):
                        yield _Root(rule, inverse, own.body)


def _grammars(pattern: AnyLambda) -> list[tuple[Grammar, float]]:
    """For bodies, each with its share. Most compute only with truths and the lambda's own sorts."""
    whole, own = pattern.grammar, pattern.sort.signature

    def is_near(sort: Sort) -> bool:
        return sort in own or sort.type is bool

    kept = (
        p for p in whole.productions if is_near(p.pattern.sort) or isinstance(p.pattern, Variable)
    )
    narrow = evolve(whole, productions=tuple(kept)).trimmed()
    if 0 < len(narrow.productions) < len(whole.productions):
        return [(narrow, 1), (whole, _MINOR)]
    return [(whole, 1)]


class _Search:
    def __init__(
        self, context: SearchContext, shared: Bidirectional, roots: Sequence[_Root]
    ) -> None:
        self.context, self.shared, self.bank, self.roots = context, shared, shared.bank, roots
        self._tasks = [
            _Task(self._looking_up(), 1, 0),
            _Task(self._opening(), _MINOR),
        ]

    def steps(self) -> Steps:
        """The task that is furthest behind its share goes next."""
        budget = self.context.budget
        try:
            while self._tasks and self.shared.goal:
                now, began = (self.bank.level, self.bank.made), budget.work
                if not (ready := [task for task in self._tasks if task.waiting_since != now]):
                    yield WAIT
                    continue
                task = min(ready, key=self._progress)
                try:
                    step = next(task.steps)
                except StopIteration:
                    self._tasks.remove(task)
                    continue
                if step is WAIT:
                    task.waiting_since = now
                else:
                    task.work += budget.work - began or UNMETERED_STEP
                    yield step
        finally:
            self._tasks.clear()  # they refer to this search, and would keep its banks

    def _progress(self, task: _Task) -> float:
        is_own = task.number is None or self.context.part.has(task.number)
        return task.work / task.share / (1 if is_own else _FOR_OTHERS)

    def _choices(self) -> Iterator[_Choice | Wait | None]:
        """The smallest first. None after a little work, and WAIT while the bank has to grow."""
        bank, roots = self.bank, list(self.roots)
        for size in count():
            roots = [root for root in roots if self._has_choices(root, size)]
            if not roots:
                return
            for root in roots:
                while bank.level < size + 1 - len(root.others) and not bank.exhausted:
                    yield WAIT
                levels = [bank.programs[name].levels for name in root.others]
                choices = Choices(levels, bank.table.evaluator.linker)
                first, end = choices.cheaper_than(size), choices.cheaper_than(size + 1)
                for start in range(first, end, _BATCH):
                    for places in choices.tuples(start, min(_BATCH, end - start)).T.tolist():
                        if table := self._table(root, places):
                            yield _Choice(root, places, root.rule.production.size + size, table)
                    yield None

    def _has_choices(self, root: _Root, size: int) -> bool:
        """Whether some of this size or more may be left, and could make a smaller answer."""
        largest = sum(self.bank.programs[name].highest_cost for name in root.others)
        is_left = size <= largest or not self.bank.exhausted
        return is_left and root.rule.production.size + size + 1 < self.context.size

    @cached_property
    def _outputs(self) -> list[Value]:
        return [each.wanted.value for each in self.shared.sample.examples if each.wanted]

    def _table(self, root: _Root, places: Sequence[int]) -> list[tuple[int, Inputs, Value]]:
        """Empty if the inverse has none for some example."""
        bank, evaluator, body = self.bank, self.bank.table.evaluator, root.rule.body
        found = list[tuple[int, Inputs, Value]]()
        assert isinstance(body, Apply)
        evaluator.meter.spend(CALL * (1 + len(places)))
        columns = [
            evaluator.decode(bank.rules.sorts[name], bank.programs[name].store.rows[place])
            for name, place in zip(root.others, places)
        ]
        columns.insert(root.inverse.position, [])
        given = [self._outputs, *(columns[i] for i in root.inverse.given)]
        for at, known in enumerate(zip(*given)):
            if any(value is UNDEFINED for value in known):
                return []
            if (table := first_table(root.inverse, *body.operator.parameters, *known)) is None:
                return []
            found += [(at, arguments, result) for arguments, result in table]
        evaluator.meter.spend(PLAIN * len(found))
        return found

    def _looking_up(self) -> Steps:
        bank, meter = self.bank, self.context.budget
        closures: dict[str, list[list[Value]]] = {}
        first: dict[Hashable, dict[Value, list[int]]] = {}

        def result(function: Value, arguments: Inputs) -> Value:
            with suppress(Exception):
                return function(*arguments)
            return UNDEFINED

        for choice in self._choices():
            if not isinstance(choice, _Choice):
                yield choice
                continue
            name, (at, arguments, wanted) = choice.root.lambdas, choice.table[0]
            banked, sort = bank.programs[name], bank.rules.sorts[name]
            while banked.complete < _SMALL and not bank.exhausted:
                yield WAIT
            if name not in closures:
                rows = banked.store.rows[: banked.cheaper_than(_SMALL + 1)]
                closures[name] = [bank.table.evaluator.decode(sort, row) for row in rows]
            # Most choices begin with arguments that some other has begun with.
            key = name, at, *(own.key_of(value) for own, value in zip(sort.signature, arguments))
            key_of, is_equal = sort.signature[-1].key_of, sort.signature[-1].is_equal
            if key not in first:
                first[key] = defaultdict(list)
                for place, row in enumerate(closures[name]):
                    first[key][key_of(result(row[at], arguments))].append(place)
                meter.spend(3 * PLAIN * len(closures[name]))
            for place in first[key][key_of(wanted)]:
                meter.spend(4 * PLAIN)
                row = closures[name][place]
                if all(is_equal(result(row[i], xs), y) for i, xs, y in choice.table):
                    yield choice.program(bank, bank.term_at(name, place))
                    break

    def _opening(self) -> Steps:
        seen, grammars = set[Hashable](), cache(_grammars)
        for choice in self._choices():
            if isinstance(choice, _Choice):
                pattern = choice.root.pattern
                variables, inputs = in_scope(pattern, self.bank.table)
                sorts = [*(variable.sort for variable in variables), pattern.sort.signature[-1]]
                rows = ((*xs, *inputs[at], y) for at, xs, y in choice.table)
                examples = tuple(dict.fromkeys(tuple(map(Literal, row, sorts)) for row in rows))
                self.context.budget.spend(CALL * len(examples))
                is_function = len({example[:-1] for example in examples}) == len(examples)
                if is_function and (key := (pattern, frozenset(examples))) not in seen:
                    seen.add(key)
                    for grammar, share in grammars(pattern):
                        steps = self._bodies(choice, examples, grammar)
                        self._tasks.append(_Task(steps, share / len(seen), len(seen), _FIRST_TURN))
            yield WAIT if choice is WAIT else None

    def _bodies(
        self, choice: _Choice, examples: Sequence[Sequence[Literal]], grammar: Grammar
    ) -> Iterator[Term | None]:
        """Ends when no body can be small enough to make a smaller answer."""
        context, pattern = self.context, choice.root.pattern
        parameters = in_scope(pattern, self.bank.table)[0]
        body = Function("body", parameters, pattern.sort.signature[-1], grammar)
        pairs = (([each.value for each in inputs], output.value) for *inputs, output in examples)
        context.budget.spend(_FIRST_TURN)
        with suppress(Unsolved, BankFull):
            inner = context.subsearch(context.problem.subproblem(body, pairs))
            cegis, offered = inner.cegis, None
            strategies = [each for each in inner.strategies() if each.name in _FOR_BODIES]
            with closing(inner.steps(strategies, _FIRST_TURN)) as steps:
                while cegis.ruled_out + 1 < (bound := min(cegis.size, context.size - choice.size)):
                    cegis.bound = bound
                    next(steps)
                    if cegis.answer and cegis.answer is not offered:
                        offered = cegis.answer
                        function = abstract(pattern.sort, pattern.parameters, offered[body.name])
                        yield choice.program(self.bank, function)
                    yield None
