"""A lambda at the root: an inverse turns the outputs into examples for its body.

Each choice of the operator's other arguments makes a problem of its own, with a portfolio of its
own. The smaller those arguments are, the more work it gets.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from attrs import define, evolve

from probe_core.domains.strategy import WAIT
from probe_core.evaluator.meter import CALL
from probe_core.problem.extras import Inverse
from probe_core.problem.grammar import AnyLambda
from probe_core.problem.lambdas import abstract
from probe_core.problem.problem import Function, Problem
from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.problem.terms import Apply, Literal, Term
from probe_core.search import schedule
from probe_core.search.cegis import Candidate, Cegis
from probe_core.search.context import Bidirectional, SearchContext, Steps
from probe_core.search.enumeration import BankFull
from probe_core.search.events import Observer
from probe_core.search.portfolio import Portfolio
from probe_core.search.rules import Rule, Rules, rules_for
from probe_core.search.storage.boxes import Choices
from probe_core.search.top_down.witnesses import first_table
from probe_core.spec.clauses import Unsolved
from probe_core.spec.specification import Specification

_FOR_BODIES = ("enumeration", "goals", "cases")
_BATCH = 32


class _Root(NamedTuple):
    """A rule of the start symbol, whose operator has an inverse for a lambda."""

    rule: Rule
    inverse: Inverse
    pattern: AnyLambda


class _Choice(NamedTuple):
    root: _Root
    others: Sequence[Term]
    examples: tuple[tuple[Literal, ...], ...]
    """For the body: the lambda's arguments, the function's, and the result."""

    @property
    def size(self) -> int:
        """Of all but the body."""
        return self.root.rule.production.size + sum(term.size for term in self.others)

    def program(self, body: Term) -> Term:
        (rule, inverse, pattern), children = self.root, list(self.others)
        children.insert(inverse.position, abstract(pattern.sort, pattern.parameters, body))
        return rule.production.build(children)


@define(eq=False)
class _Task:
    steps: Iterator[Candidate | None]
    share: float
    work: float = 0


def by_inverses(context: SearchContext) -> Steps:
    if roots := list(_roots(context.cegis.rules[0])):
        yield from context.on_shared_bank(lambda shared: _search(context, shared, roots))


def _roots(rules: Rules) -> Iterator[_Root]:
    for rule in rules.of[rules.start]:
        if isinstance(body := rule.body, Apply) and body.arguments == rule.production.slots:
            for inverse in body.operator.inverses:
                is_exact = len(inverse.given) == len(rule.children) - 1
                for own in rules.of[rule.children[inverse.position]] if is_exact else ():
                    if isinstance(own.body, AnyLambda):
                        yield _Root(rule, inverse, own.body)


def _search(context: SearchContext, shared: Bidirectional, roots: Sequence[_Root]) -> Steps:
    """The task that is furthest behind its share goes next. One of them opens new ones."""
    budget, seen = context.budget, set[Hashable]()

    def opening() -> Iterator[None]:
        for choice in _choices(shared, roots):
            if (
                choice
                and (key := (choice.root.pattern.sort, frozenset(choice.examples))) not in seen
            ):
                seen.add(key)
                task = _Task(_bodies(context, choice), len(seen) ** -schedule.LAMBDA_DECAY)
                task.work = schedule.LAMBDA_TURN
                tasks.append(task)
            yield None

    tasks = [_Task(opening(), schedule.LAMBDA_OPENING)]
    while tasks and shared.goal:
        task, began = min(tasks, key=lambda task: task.work / task.share), budget.work
        if (step := next(task.steps, WAIT)) is WAIT:
            tasks.remove(task)
        task.work += budget.work - began + CALL
        yield None if step is WAIT else step


def _choices(shared: Bidirectional, roots: Sequence[_Root]) -> Iterator[_Choice | None]:
    """The smallest first. None after a little work, or while the bank has to grow."""
    bank = shared.bank
    for size in range(1 << 30):
        while bank.level < size:
            bank.budget.spend(schedule.UNMETERED_STEP)
            yield None
        for root in roots:
            names = list(root.rule.children)
            del names[root.inverse.position]
            choices = Choices([bank.programs[n].levels for n in names], bank.table.evaluator.linker)
            first, end = choices.cheaper_than(size), choices.cheaper_than(size + 1)
            for start in range(first, end, _BATCH):
                for places in choices.tuples(start, min(_BATCH, end - start)).T.tolist():
                    yield _choice(shared, root, list(zip(names, places)))


def _choice(shared: Bidirectional, root: _Root, picks: list[tuple[str, int]]) -> _Choice | None:
    bank, (rule, inverse, pattern) = shared.bank, root
    assert isinstance(rule.body, Apply)
    evaluator, operator, outputs = bank.table.evaluator, rule.body.operator, shared.sample.outputs
    assert outputs is not None
    evaluator.meter.spend(3 * CALL * (1 + len(picks)))
    columns: list[Sequence[Value]] = [
        evaluator.decode(bank.rules.sorts[name], bank.programs[name].store.rows[place])
        for name, place in picks
    ]
    columns.insert(inverse.position, ())
    given = [columns[position] for position in inverse.given]
    found = []
    for inputs, *known in zip(bank.table.inputs, evaluator.decode(operator.sort, outputs), *given):
        is_defined = all(value is not UNDEFINED for value in known)
        if not is_defined or (table := first_table(inverse, *operator.parameters, *known)) is None:
            return None
        found += [(*arguments, *inputs, result) for arguments, result in table]
    sorts = [v.sort for v in (*pattern.parameters, *bank.table.variables)] + [
        pattern.sort.signature[-1]
    ]
    evaluator.meter.spend(CALL * len(found))
    examples = tuple(dict.fromkeys(tuple(map(Literal, row, sorts)) for row in found))
    if len({example[:-1] for example in examples}) < len(examples) or not examples:
        return None  # no function has two results for the same arguments
    return _Choice(root, [bank.term_at(*pick) for pick in picks], examples)


def _bodies(context: SearchContext, choice: _Choice) -> Iterator[Candidate | None]:
    """Ends when no body can be small enough to make a smaller answer."""
    outer, pattern, plugins = context.cegis, choice.root.pattern, context.problem.plugins
    function = context.problem.functions[0]
    parameters = (*pattern.parameters, *function.parameters)
    body = Function("body", parameters, pattern.sort.signature[-1], pattern.grammar)
    constraints = tuple(
        plugins.apply("=", body.call([each.value for each in inputs]), output)
        for *inputs, output in choice.examples
    )
    options = evolve(outer.options, is_grammar_ours=True, weights=None)
    context.budget.spend(schedule.LAMBDA_TURN)
    with suppress(Unsolved, BankFull):
        specification = Specification(Problem((body,), constraints, plugins=plugins))
        rules = [rules_for(body, specification, options)]
        cegis = Cegis(specification, rules, outer.evaluator, options, outer.budget, Observer())
        inner, offered = SearchContext(cegis), None
        turns = Portfolio(inner, _FOR_BODIES, schedule.LAMBDA_TURN).turns()
        while inner.ruled_out + 1 < (bound := min(cegis.size, outer.size - choice.size)):
            cegis.bound = bound
            next(turns)
            is_new, offered = cegis.answer is not offered, cegis.answer
            program = offered and is_new and choice.program(offered[body.name])
            yield Candidate({function.name: program}, outer.working) if program else None
