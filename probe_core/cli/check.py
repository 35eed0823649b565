"""`probe check`."""

import sys
import time
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import redirect_stdout, suppress
from itertools import chain, islice
from typing import TextIO

import click

from probe_core import api
from probe_core.cli import options
from probe_core.cli.display import Display
from probe_core.cli.messages import counted, printable, term_text
from probe_core.cli.process import INTERRUPTED
from probe_core.cli.response import assignment, passed
from probe_core.cli.watchdog import Watchdog
from probe_core.domains.loading import with_plugins
from probe_core.problem.problem import Bodies, Problem, size_of
from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.symbols import symbol
from probe_core.problem.terms import UNCOUNTED, Call, Literal, Term, evaluate, inline, subterms
from probe_core.text.sygus.answers import Claim, claim_of, is_aside, take_response
from probe_core.text.sygus.nodes import Fault
from probe_core.text.sygus.scripts import Script, read_script
from probe_core.text.sygus.session import Check
from probe_core.text.sygus.syntax import reading
from probe_core.verify.check import Verdict

EXAMPLES = """\b
Examples:
  probe check task.sl answer.txt
  cvc5 task.sl | probe check task.sl -

Exit status: 0 right; 1 wrong, off-grammar or unknown; 2 bad input or usage; 130 interrupted.
"""

_CALLS_SHOWN = 4
_NEITHER = "unknown: Probe found neither a solution nor a proof that none exists"
_CLAIMS = {
    ("infeasible", "right"): "right: the problem has no solution",
    ("infeasible", "wrong"): "wrong: the problem has a solution, and `probe solve` finds it",
    ("infeasible", "unknown"): _NEITHER,
    ("fail", "unknown"): "unknown: the solver gave no answer",
}
_UNDECIDED = "unknown: there is no proof and no counterexample"


@click.command(epilog=EXAMPLES)
@click.argument("file")
@click.argument("answer")
@options.timeout(default=60, help="Say unknown after this long.")
@options.plugins
@options.encoding
def check(
    file: str,
    answer: str,
    timeout: float,
    plugins: tuple[str, ...],
    encoding: str | None,
) -> int:
    """Judge any solver's ANSWER to the problem in FILE. Either may be - for standard input.

    If FILE has several checks, each response gets a verdict.
    """
    if file == answer == "-":
        raise click.UsageError("Only one of FILE and ANSWER can be standard input.")
    # The clock starts once the answer is here: a solver in the pipe may take any time.
    response, response_name = options.read_input(answer)
    source, name = options.read_input(file)
    judge = _Judge(sys.stdout, time.monotonic() + timeout)
    with redirect_stdout(sys.stderr), judge.display, judge.watchdog:
        script = with_plugins(plugins, lambda found: read_script(source, found, name, encoding))
        judge.run(script, response, response_name)
    return judge.conclude()


class _Judge:
    """Keeps the verdicts until the end, so that a malformed answer is refused whole."""

    def __init__(self, output: TextIO, deadline: float) -> None:
        self.watchdog = Watchdog(deadline, self._conclude_early)
        self.display = Display(watchdog=self.watchdog)
        self._output, self._checks = output, 1
        self._verdicts: list[list[str]] = []
        self._earlier: list[Claim] = []
        """The responses since the last `check-synth`."""

    def run(self, script: Script, response: bytes, name: str) -> None:
        self._checks = script.replies.count(None)
        with reading(response, name) as nodes:
            left = deque(node for node in nodes if not is_aside(node))
            for check in (step for step in script.steps if isinstance(step, Check)):
                if self._checks == 1:
                    claim = claim_of([left.popleft() for _ in range(len(left))], check.problem)
                else:
                    taken = take_response(left, check.problem)
                    claim = claim_of(taken, check.problem) if taken else "fail"
                self._earlier = self._earlier if check.is_next else []
                self._verdicts.append(self._verdict(check.problem, claim))
                self._earlier.append(claim)
            if left:
                raise Fault(left[0], f"there are more responses than the {self._checks} checks")

    def conclude(self) -> int:
        """Prints a verdict for each check, and returns the exit status."""
        verdicts = self._verdicts + [[_UNDECIDED]] * (self._checks - len(self._verdicts))
        for line in chain.from_iterable(verdicts):
            print(printable(line), file=self._output)
        self._output.flush()
        return int(not all(lines[0].startswith("right") for lines in verdicts))

    def _conclude_early(self, interrupted: bool) -> int:
        self.display.close()
        status = self.conclude()
        return INTERRUPTED if interrupted else status

    def _verdict(self, problem: Problem, claim: Claim) -> list[str]:
        if isinstance(claim, Mapping) and claim in self._earlier:
            return [
                "wrong: check-synth-next asks for another answer, and this one was given before"
            ]
        if claim == "infeasible" and any(isinstance(each, Mapping) for each in self._earlier):
            return ["unknown: Probe cannot tell whether there is another answer"]
        timeout = self.watchdog.remaining()
        verdict = api.check(problem, claim, timeout=timeout, observer=self.display)
        if isinstance(claim, Mapping):
            return list(_findings(verdict, problem, claim))
        return [_CLAIMS[claim, verdict.kind]]


def _findings(verdict: Verdict, problem: Problem, bodies: Bodies) -> Iterator[str]:
    if verdict.kind == "right":
        size = counted(size_of(bodies), "node") + " or more" * (size_of(bodies) >= UNCOUNTED)
        why = "no input meets the assumptions" if verdict.vacuous else "every constraint holds"
        has_grammar = any(function.grammar for function in problem.functions)
        yield f"right: {'in the grammar, and ' * has_grammar}{why} ({size})"
    elif verdict.subterm is not None:
        (function,) = (each for each in problem.functions if each.name == verdict.function)
        name = symbol(function.name)
        if function.is_call(verdict.subterm) and not function.may_recurse:
            yield f"off-grammar: without (set-feature :recursion true), {name} cannot make the call"
        elif function.grammar:
            yield f"off-grammar: the grammar of {name} does not derive"
        else:
            yield f"off-grammar: {name} has no grammar, and logic {problem.logic} does not allow"
        yield f"  {term_text(verdict.subterm)}"
    elif verdict.constraint is not None:
        yield "wrong: it breaks the constraint"
        yield f"  {term_text(verdict.constraint)}"
        if verdict.counterexample:
            yield f"counterexample: {assignment(verdict.counterexample, problem)}"
        yield from islice(_calls(verdict.constraint, verdict, problem, bodies), _CALLS_SHOWN)
    elif verdict.function is not None:
        yield f"unknown: no structural argument shows that {symbol(verdict.function)} terminates"
    elif verdict.tested_size is not None:
        yield f"unknown: it {passed(verdict.tested, verdict.tested_size)}"
    else:
        yield _UNDECIDED


def _calls(constraint: Term, verdict: Verdict, problem: Problem, bodies: Bodies) -> Iterator[str]:
    """What the answer gives where the constraint calls it."""

    def shown(term: Term) -> str:
        value = evaluate(problem.instantiate(term, bodies), verdict.counterexample)
        return "no value" if value is UNDEFINED else term_text(Literal(value, term.sort))

    for call in dict.fromkeys(t for t in subterms(inline(constraint)) if isinstance(t, Call)):
        with suppress(KeyError):  # a variable that does not matter has no value
            applied = " ".join([symbol(call.function), *map(shown, call.arguments)])
            yield f"{f'({applied})' if call.arguments else applied} gives {shown(call)}"
