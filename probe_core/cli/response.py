"""How `probe solve` hands over its result, its report of a failure, and its other replies."""

import time
from collections.abc import Iterator, Mapping
from typing import TextIO

from attrs import define

from probe_core.cli.messages import counted, printable, program_text, say, shortened
from probe_core.cli.process import INTERRUPTED
from probe_core.domains.hooks import Emitter
from probe_core.errors import ProbeError
from probe_core.problem.problem import Problem, size_of
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.symbols import symbol
from probe_core.problem.terms import Term, subterms
from probe_core.search.events import Miss, Partial
from probe_core.solution.result import Result

JSON_VERSION = 1
_MISSES_SHOWN = 5
_LONG_PART = 40


@define(kw_only=True)
class Response:
    output: TextIO
    started: float
    search: str
    as_json: bool
    weights_file: str | None
    emitter: Emitter | None = None

    def give(self, result: Result, compile_seconds: float) -> int:
        """Prints the result, saves its weights, and returns the exit status.

        An answer is printed even if it cannot be emitted, or the weights cannot be saved.
        """
        solved = result.status == "solved"
        code, faults = None, []
        try:
            code = self.emitter(result, say) if solved and self.emitter else None
        except ProbeError as fault:
            faults.append(fault)
        try:
            self._save_weights(result)
        except ProbeError as fault:
            faults.append(fault)

        text = self._json(result, code, compile_seconds) if self.as_json else code or str(result)
        print(text.rstrip("\n"), file=self.output, flush=True)
        if not solved:
            say(*failure_report(result, self.search))
        elif result.interrupted:
            say("interrupted: this is the smallest answer found so far")
        say(*_repair(result), *_doubts(result), *_evidence(result))
        say(*(f"error: {fault}" for fault in faults))
        return INTERRUPTED if result.interrupted else 2 if faults else 0 if solved else 1

    def reply(self, text: str) -> None:
        """To a command that is no check."""
        self._print(text, status="reply", reply=text)

    def refuse(self, cause: str) -> None:
        """The reply to a bad command in a dialogue."""
        quoted = printable(cause).replace('"', '""')
        self._print(f'(error "{quoted}")', status="error", reason=cause)
        say(f"error: {cause}")

    def _print(self, text: str, **fields: str) -> None:
        if self.as_json:
            import json

            text = json.dumps({"version": JSON_VERSION, **fields})
        print("\n".join(map(printable, text.split("\n"))), file=self.output, flush=True)

    def _save_weights(self, result: Result) -> None:
        if self.weights_file is None:
            return
        from probe_core.solution.weights import save_weights

        if result.weights:
            save_weights(result.weights, self.weights_file)
        else:
            say(f"warning: the search ended with no weights, so {self.weights_file} is not written")

    def _json(self, result: Result, code: str | None, compile_seconds: float) -> str:
        import json

        closest = result.closest if result.status != "solved" else None
        return json.dumps(
            {
                "version": JSON_VERSION,
                "status": result.status,
                "program": str(result) if result.status == "solved" else None,
                "size": result.size,
                "strategy": result.strategy or self.search,
                "seconds": round(time.monotonic() - self.started, 6),
                "search_seconds": round(result.search_seconds, 6),
                "compile_seconds": round(compile_seconds, 6),
                "candidates": int(result.candidates),
                "banked": int(result.banked),
                "reason": result.reason or None,
                "advice": result.advice or None,
                "proved": result.proved,
                "vacuous": result.vacuous,
                "tested": result.tested,
                "tested_size": result.tested_size,
                "doubts": list(result.doubts),
                "next_example": result.next_example
                and _literals(result.next_example, result.problem),
                "repair": result.repair
                and [{"from": str(old), "to": str(new)} for old, new in result.repair.changes],
                "interrupted": result.interrupted,
                "closest": closest
                and {
                    "bodies": {name: str(body) for name, body in closest.bodies.items()},
                    "satisfied": int(closest.satisfied),
                    "examples": int(closest.examples),
                    "missed_constraints": list(map(str, closest.missed_constraints)),
                    "unproved": closest.unproved,
                },
                "code": code,
            }
        )


def failure_report(result: Result, search: str) -> list[str]:
    """Why there is no answer, how close the search came, and what to try."""
    work = f" ({counted(result.candidates, 'candidate')} tried)" if result.candidates else ""
    lines = [f"{result.status}: {result.reason}{work}"]
    if result.closest:
        lines += _closest(result.problem, result.closest)
    if advice := list(_advice(result, search)):
        lines += ["what to try:", *(f"  - {line}" for line in advice)]
    return lines


def assignment(values: Mapping[str, Value], problem: Problem) -> str:
    """`x = 1, y = "a"`, for the problem's parameters or variables."""
    return ", ".join(
        f"{shortened(symbol(name))} = {_shown(value, _sorts(name, problem))}"
        for name, value in values.items()
    )


def _repair(result: Result) -> Iterator[str]:
    if repair := result.repair:
        yield "repaired the hint:" if repair.changes else "the hint fits as it stands"
        for name in filter(repair.changes_in, repair.bodies):
            yield from [f"in {shortened(symbol(name))}:"] * (len(result.bodies) > 1)
            for old, new in repair.changes_in(name):
                yield from (f"  - {_elided(old, new)}", f"  + {_elided(new, old)}")
        if any(result.bodies[name] != body for name, body in repair.bodies.items()):
            yield f"that has {size_of(repair.bodies):,} nodes, and the answer is a smaller program"


def _elided(term: Term, other: Term) -> str:
    """Its text, with only the operator of each long part that the other term has too."""
    text, shared = str(term), set(subterms(other)).intersection(subterms(term)) - {term, other}
    for part in sorted(map(str, shared), key=lambda part: (-len(part), part)):
        if len(part) > _LONG_PART and part.startswith("("):
            text = text.replace(part, f"{part.split()[0]} ...)")
    return shortened(text)


def _doubts(result: Result) -> Iterator[str]:
    if result.doubts:
        yield "doubt: the answer fits the examples, but may be wrong on other inputs"
        yield from (f"  - {doubt}" for doubt in result.doubts)
        best = result.next_example and assignment(result.next_example, result.problem)
        yield "add more examples" + (f"; the most useful would be for {best}" if best else "")


def _evidence(result: Result) -> Iterator[str]:
    """Any other answer to constraints with variables is proved, and needs no word."""
    if result.tested_size is not None:
        yield f"not proved: the answer {passed(result.tested, result.tested_size)}"
    elif result.proved and any(f.may_recurse for f in result.problem.functions):
        yield "proved: the answer is right for all values of the variables"


def passed(inputs: int, size: int) -> str:
    shapes = f"every shape of up to {counted(size, 'constructor')} in all"
    return f"is only tested, on {counted(inputs, 'input')}, which have {shapes}"


def _literals(values: Mapping[str, Value], problem: Problem) -> dict[str, str]:
    """The inputs of one of the functions, as SyGuS spells them."""
    functions = (f for f in problem.functions if [p.name for p in f.parameters] == list(values))
    for function in functions:
        literals = [problem.plugins.literal_of(values[p.name], p.sort) for p in function.parameters]
        if all(literals):
            return dict(zip(values, map(str, literals)))
    return {}


def _sorts(name: str, problem: Problem) -> list[Sort]:
    variables = [*(p for f in problem.functions for p in f.parameters), *problem.variables]
    return [variable.sort for variable in variables if variable.name == name]


def _shown(value: Value, sorts: list[Sort]) -> str:
    if value is None or value is UNDEFINED:
        return "no value"
    return shortened(sorts[0].show(value) if len(set(sorts)) == 1 else repr(value), 200)


def _closest(problem: Problem, closest: Partial) -> Iterator[str]:
    whole = counted(closest.examples, _unit(closest))
    if closest.unproved:
        yield "smallest program that passes every test, but is not proved:"
    else:
        yield f"closest program, right on {closest.satisfied:,} of {whole}:"
    yield f"  {program_text(closest.bodies)}"
    constraints = [shortened(str(each)) for each in closest.missed_constraints[:_MISSES_SHOWN]]
    if shown := constraints or [_miss(problem, miss) for miss in closest.misses[:_MISSES_SHOWN]]:
        yield "it misses:"
        yield from (f"  {line}" for line in shown)
        if (rest := closest.examples - closest.satisfied - len(shown)) > 0:
            yield f"  and {rest:,} more"


def _unit(closest: Partial) -> str:
    return "constraint" if closest.missed_constraints else "example"


def _miss(problem: Problem, miss: Miss) -> str:
    inputs = assignment(miss.inputs, problem) or "with no inputs"
    sorts = [function.sort for function in problem.functions]
    if miss.expected is None:
        return inputs if miss.actual is None else f"{inputs}: gives {_shown(miss.actual, sorts)}"
    return f"{inputs}: gives {_shown(miss.actual, sorts)}, not {_shown(miss.expected, sorts)}"


def _advice(result: Result, search: str) -> Iterator[str]:
    closest = result.closest
    if result.status == "interrupted":
        return
    missed = closest and (closest.missed_constraints or closest.misses)
    is_nearly_right = closest and missed and closest.satisfied >= 2 * len(missed)
    # With variables, the examples are our own.
    if closest and is_nearly_right and not result.problem.variables:
        yield f"check the missed {_unit(closest)}s for a mistake"
    if result.advice:
        yield result.advice
    elif result.status in ("timeout", "memory"):
        yield "a longer --timeout" if result.status == "timeout" else "a larger --memory"
        if search != "auto" and result.candidates:
            yield "--search auto, which also works back from the outputs"
        if result.candidates:
            yield "a grammar with the constants and operators that the answer needs, and no others"
