"""The report on a search that found no answer: why, how close it came, and what to try."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from probe_core.cli.messages import counted, program_text, shortened
from probe_core.problem.problem import Problem
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.search.events import Miss, Partial
from probe_core.solution.result import Result

_MISSES_SHOWN = 5


def failure_report(result: Result, search: str) -> list[str]:
    work = f" ({counted(result.candidates, 'candidate')} tried)" if result.candidates else ""
    lines = [f"{result.status}: {result.reason}{work}"]
    if result.closest:
        lines += _closest(result.problem, result.closest)
    if advice := list(_advice(result, search)):
        lines += ["what to try:", *(f"  - {line}" for line in advice)]
    return lines


def assignment(values: Mapping[str, Value], problem: Problem) -> str:
    """`x = 1, y = "a"`, for the problem's parameters or variables."""
    variables = [*(p for f in problem.functions for p in f.parameters), *problem.variables]
    return ", ".join(
        f"{shortened(name)} = {_shown(value, [v.sort for v in variables if v.name == name])}"
        for name, value in values.items()
    )


def _shown(value: Value, sorts: list[Sort]) -> str:
    if value is None or value is UNDEFINED:
        return "no value"
    return shortened(sorts[0].show(value) if len(set(sorts)) == 1 else repr(value), 200)


def _closest(problem: Problem, closest: Partial) -> Iterator[str]:
    share = f"{closest.satisfied:,} of {counted(closest.examples, 'example')}"
    yield f"closest program, right on {share}:"
    yield f"  {program_text(closest.bodies)}"
    if shown := closest.misses[:_MISSES_SHOWN]:
        yield "it misses:"
        yield from (f"  {_miss(problem, miss)}" for miss in shown)
        if (rest := closest.examples - closest.satisfied - len(shown)) > 0:
            yield f"  and {rest:,} more"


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
    if closest and closest.misses and closest.satisfied >= 2 * len(closest.misses):
        yield "check the missed examples for a mistake"
    if result.status in ("timeout", "memory"):
        yield "a longer --timeout" if result.status == "timeout" else "a larger --memory"
        if search != "auto" and result.candidates:
            yield "--search auto, which also works back from the outputs"
        if result.candidates:
            yield "a grammar with the constants and operators that the answer needs, and no others"
    elif closest:
        yield "a grammar with more constants or operators"
