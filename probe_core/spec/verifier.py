"""The verifier of CEGIS: it knows the examples, and finds counterexamples."""

from bisect import bisect
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from random import Random

from probe_core.errors import ProbeError
from probe_core.evaluator.evaluator import Evaluator
from probe_core.evaluator.table import ValueTable
from probe_core.problem.problem import Bodies
from probe_core.problem.sorts import Value
from probe_core.problem.terms import (
    RELATION,
    Literal,
    Term,
    Variable,
    evaluate,
    may_be_unspecified,
    operator_name,
    substitute,
)
from probe_core.spec.clauses import Contradiction, Example, Infeasible
from probe_core.spec.sample import Sample
from probe_core.spec.specification import Specification
from probe_core.verify.check import Claim, refute_recursive
from probe_core.verify.prover import Prover, SatResult
from probe_core.verify.testing import Tests

QUERY = 6_000_000
"""The work charged for a question to Z3."""

Z3_WORK = 150
"""The work in one unit of Z3's effort."""

SMALL_EFFORT = 300_000
"""Z3's effort on a question that the search can do without."""

_NODE = 8_000
"""The work of building a node of a claim, and of trying it out."""

_ENOUGH = 8
_SHOWN = 4


class Refuted(Exception):
    """A program is wrong, but for a quantifier or an unspecified value no example shows it."""


class Verifier:
    """Judges programs: by the known examples, then by random trials, and only then by proof."""

    def __init__(self, specification: Specification, evaluator: Evaluator) -> None:
        self.specification, self.evaluator = specification, evaluator
        self.problem = specification.problem
        self.prover = Prover(self.problem.plugins, lambda: evaluator.meter.spend(0))
        self._known = self.sample([])
        self._tried, self._trial_keys = 0, set[Hashable]()
        self._next_check = 5 * QUERY
        self._checked = 0, 0

    def sample(self, examples: Sequence[Example]) -> Sample:
        return Sample(self.evaluator, self.problem.functions, examples)

    @property
    def known(self) -> Sample:
        """All the examples so far."""
        if len(self._known) != len(self.specification.examples):
            self._known = self.sample(self.specification.examples)
        return self._known

    def first_examples(self, count: int) -> list[Example]:
        """About `count` examples to start from, spread over those that there are."""
        specification = self.specification
        wanted = max(count, len(specification.examples) + count // 2)
        for values in specification.trials[: 4 * count] if specification.clauses else ():
            if len(specification.examples) < wanted:
                self._add_trial(values)
        if specification.is_quantified:
            specification.add_probes(count)
        examples = specification.examples
        return examples[:] if len(examples) <= count else Random(0).sample(examples, count)

    def enrich(self, work: float) -> None:
        """Makes examples of more of the random trials."""
        specification, meter = self.specification, self.evaluator.meter
        each = 1_200 * sum(clause.work for clause in specification.clauses)
        until = self._tried + int(work / each) if each else 0
        for values in specification.trials[self._tried : until]:
            meter.spend(each)
            self._add_trial(values)

    def try_out(self, bodies: Bodies) -> list[Example]:
        """Examples that the program misses, as far as can be told without Z3; slips aside."""
        if (missed := self.known.missed(bodies)) or not self.specification.clauses:
            return missed if len(missed) > self.problem.may_miss else []
        for assignment in self._failed_trials(self._statement(bodies)):
            missed += self._learn(assignment, bodies)
        return missed

    def fails_a_trial(self, bodies: Bodies) -> bool:
        """Tells most wrong programs, and adds no example."""
        self.evaluator.meter.spend(200_000)
        return any(self._failed_trials(self._statement(bodies)))

    def refute(self, bodies: Bodies, effort: int | None = None) -> list[Example] | None:
        """For a program that has been tried out: examples that it misses; none if it is right;
        None if nobody can tell.
        """
        statement, given = self._statement(bodies), self._claim.given
        answer = self._charged(self.prover.refute(statement, given=given, effort=effort))
        if answer.kind == "sat":
            if not (missed := self._learn(answer.model, bodies)):
                self.audit(bodies, self.specification.at(self._completed(answer.model), bodies))
                is_open = self.specification.is_quantified or may_be_unspecified(statement)
                if is_open and self._is_refuted(statement, effort):
                    raise Refuted
            return missed or None
        return [] if answer.kind == "unsat" else None

    def refute_or_test(self, bodies: Bodies) -> tuple[list[Example] | None, Tests | None]:
        """As `refute`, for a recursive program. One that has passed the tests misses nothing."""
        answer, tests = refute_recursive(self._claim, bodies, self.prover)
        if self._charged(answer).kind == "sat":
            return self._learn(answer.model, bodies) or None, None
        return [] if tests or answer.kind == "unsat" else None, tests

    def _is_refuted(self, statement: Term, effort: int | None) -> bool:
        answer = self.prover.refute_by_standard(statement, given=self._claim.given, effort=effort)
        return self._charged(answer).kind == "sat"

    def plain_verdict(self, bodies: Bodies, examples: Sequence[Example]) -> Value:
        """Whether it satisfies them, by the plain functions alone; or UNDEFINED."""
        functions = {function.name: function for function in self.problem.functions}

        def call(name: str, arguments: tuple[Term, ...]) -> Term:
            return substitute(bodies[name], dict(zip(functions[name].parameters, arguments)))

        return evaluate(self.specification.instance(examples, call), {})

    def audit(self, bodies: Bodies, examples: Sequence[Example]) -> None:
        """For when kernels and plain functions disagree on a program: drops a kernel to blame."""
        if examples and (audit := self.evaluator.audit):
            was_thorough, audit.is_thorough = audit.is_thorough, True
            try:
                self.sample(examples).satisfied(bodies)
            finally:
                audit.is_thorough = was_thorough

    def satisfy(self, formula: Term) -> SatResult:
        return self._charged(self.prover.satisfy(formula, effort=SMALL_EFFORT))

    def check_consistent(self, working: Sample) -> None:
        """Raises Infeasible if no functions at all could satisfy these and the latest examples.

        It asks Z3 only now and then, so as to take a small share of the work.
        """
        known, meter = self.specification.examples, self.evaluator.meter
        if meter.work < self._next_check or self._checked == (len(known), len(working)):
            return
        self._checked = len(known), len(working)
        examples = list(dict.fromkeys([*working.examples[-50:], *known[-100:]]))
        began = meter.work
        self._refuse_if_inconsistent(examples)
        self._next_check = meter.work + 10 * (meter.work - began)

    def contradiction_at(
        self, points: Sequence[Mapping[str, Value]], reason: str = ""
    ) -> str | None:
        """Why no functions satisfy the constraints at these values of the variables, if so.

        A `reason` that is known already saves the search for the few constraints to blame.
        """
        specification, plugins = self.specification, self.problem.plugins
        for point, variable in product(points, specification.variables):
            if not plugins.literal_of(point[variable.name], variable.sort):
                raise ValueError(f"{point[variable.name]!r} is no value for {variable}")
        try:
            examples = [example for point in points for example in specification.at(point, None)]
            for example in examples:
                specification.add(example)
            self._refuse_if_inconsistent([*specification.examples[:100], *examples], reason)
        except Infeasible as proof:
            return reason or str(proof)
        return None

    def _refuse_if_inconsistent(self, examples: Sequence[Example], reason: str = "") -> None:
        formulas = (example.clause.formula for example in examples if example.clause)
        logical = (
            f for f in formulas if not (isinstance(f, Literal) or operator_name(f, RELATION))
        )
        with suppress(ProbeError):  # a plugin with no Z3 translation
            if any(logical) and self._clash(examples):
                raise Contradiction(reason) if reason else self._contradiction(self._core(examples))

    def _clash(self, examples: Sequence[Example]) -> bool:
        sorts = {function.name: function.sort for function in self.problem.functions}
        results: dict[Hashable, Term] = {}

        def result(name: str, arguments: tuple[Term, ...]) -> Term:
            return results.setdefault((name, arguments), Variable(f"r{len(results)}", sorts[name]))

        formula = self.specification.instance(examples, result)
        answer = self.prover.satisfy_by_standard(formula, effort=SMALL_EFFORT)
        return self._charged(answer).kind == "unsat"

    def _core(self, examples: Sequence[Example]) -> list[Example]:
        """Of examples that clash, a few that do: each ends the shortest run that still clashes."""
        core: list[Example] = []
        while examples and len(core) <= _SHOWN and not (core and self._clash(core)):
            ends = range(len(examples) - 1)
            last = bisect(ends, False, key=lambda i: self._clash([*core, *examples[: i + 1]]))
            core.append(examples[last])
            examples = examples[:last]
        return core

    def _contradiction(self, core: Sequence[Example]) -> Contradiction:
        if len(core) == 1 and (clause := core[0].clause):
            return clause.impossible(core[0].values, core[0].inputs)
        function, places = self.problem.functions[0], []
        for example in reversed(core[:_SHOWN]):
            if example.clause:
                places.append(example.clause.place(example.values, example.inputs))
            else:
                places.append(f"for {function.call(example.inputs[0])!s:.200}")
        listed = "; ".join(dict.fromkeys(places)) + "; and more" * (len(core) > _SHOWN)
        return Contradiction(f"the constraints contradict each other: those {listed}")

    def _add_trial(self, values: Sequence[Value]) -> None:
        specification, self._tried = self.specification, self._tried + 1
        key = tuple(v.sort.key_of(value) for v, value in zip(specification.variables, values))
        if key not in self._trial_keys:  # a few Booleans soon repeat themselves
            self._trial_keys.add(key)
            for example in specification.at(specification.named(values), None):
                specification.add(example)

    @cached_property
    def _claim(self) -> Claim:
        return Claim(self.problem, self.specification.formulas)

    def _statement(self, bodies: Bodies) -> Term:
        self.evaluator.meter.spend(_NODE * len(self._claim.calling))
        return self._claim.about(bodies)

    def _charged(self, answer: SatResult) -> SatResult:
        self.evaluator.meter.spend(QUERY + Z3_WORK * answer.effort)
        return answer

    @cached_property
    def _trials(self) -> ValueTable:
        return ValueTable(self.evaluator, self.specification.variables, self.specification.trials)

    def _failed_trials(self, statement: Term) -> Iterator[dict[str, Value]]:
        trials = self.specification.trials
        verdicts = self._trials.values(statement) if trials and self.specification.variables else ()
        failed = [values for values, verdict in zip(trials, verdicts) if verdict is not True]
        yield from map(self.specification.named, failed[:2])

    def _learn(self, assignment: Mapping[str, Value], bodies: Bodies) -> list[Example]:
        examples = self.specification.at(self._completed(assignment), bodies)
        return list(filter(self.specification.add, self.sample(examples).missed(bodies)))

    def _completed(self, assignment: Mapping[str, Value]) -> dict[str, Value]:
        """With samples for the variables that a refuted claim did not mention."""
        random, variables = Random(0), self.specification.variables
        return {**{v.name: v.sort.sample(random) for v in variables if v.sort.sample}, **assignment}


class WorkingSet:
    """The examples that a bank is built on: a few, and more whenever those prove too few.

    `sample` is replaced as it grows, which tells its banks to start again.
    """

    def __init__(self, verifier: Verifier, examples: Sequence[Example]) -> None:
        self.verifier, self.sample = verifier, verifier.sample(examples)
        self._meter = verifier.evaluator.meter
        self._is_nested = any(clause.guesses for clause in verifier.specification.clauses)
        self._passed_over: Bodies | None = None
        self._grown_at = 0

    def include(self, examples: Sequence[Example]) -> None:
        if fresh := [example for example in examples if example not in self.sample.examples]:
            self.sample = self.verifier.sample([*self.sample.examples, *fresh])
            self._passed_over, self._grown_at = None, self._meter.work
            self.verifier.check_consistent(self.sample)

    def passes_over(self, bodies: Bodies) -> bool:
        """Whether the program is wrong, and not worth starting again for.

        With nested calls a counterexample refutes little more than its own program, so the sample
        grows only each time that the work has grown by half.
        """
        is_early = self._meter.work < 1.5 * self._grown_at
        if not (self._is_nested and len(self.sample) >= _ENOUGH and is_early):
            return False
        if is_wrong := self.verifier.fails_a_trial(bodies):
            self._passed_over = self._passed_over or bodies
        return is_wrong

    def reconsider(self) -> bool:
        """Before programs are said to have run out: one that was passed over may hide another."""
        if self._passed_over is None:
            return False
        sample = self.sample
        self.include(self.verifier.try_out(self._passed_over)[:1])
        return self.sample is not sample
