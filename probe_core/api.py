"""The Python API. Each function imports what it needs, so that a command pays only for its own."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from probe_core.errors import OutOfTime, ProbeError, deadline, warn
from probe_core.text.files import SYGUS_BYTES, FilePath, read_file

if TYPE_CHECKING:
    from probe_core.domains.loading import Source
    from probe_core.problem.patterns import Pattern
    from probe_core.problem.problem import Bodies, Problem
    from probe_core.problem.terms import Term
    from probe_core.search.events import Observer
    from probe_core.search.hints import Hints
    from probe_core.search.memory import MemoryLimit
    from probe_core.search.options import Options, Selection, Weights
    from probe_core.solution.libraries.library import Library
    from probe_core.solution.result import Result
    from probe_core.verify.check import Verdict

    Hint = str | bytes | os.PathLike[str] | Result | Term


def read_problem(
    path: FilePath, *, plugins: Iterable[Source] = (), encoding: str | None = None
) -> Problem:
    """The problem in a SyGuS file. `plugins` are further domains: objects, modules or files."""
    source = read_file(path, SYGUS_BYTES)
    return parse_problem(source, plugins=plugins, encoding=encoding, name=os.fspath(path))


def parse_problem(
    text: str | bytes,
    *,
    plugins: Iterable[Source] = (),
    encoding: str | None = None,
    name: str = "<input>",
) -> Problem:
    """The problem that a SyGuS text states. `name` stands for it in errors."""
    from probe_core.domains.loading import with_plugins
    from probe_core.text import sygus

    return with_plugins(plugins, lambda found: sygus.read_problem(text, found, name, encoding))


def from_examples(
    examples: Iterable[tuple[Any, Any]] | Mapping[Any, Any],
    *,
    operators: Iterable[Callable[..., Any]] | Mapping[str, Callable[..., Any]] | None = None,
    constants: Iterable[Any] = (),
    equal: Callable[[Any, Any], Any] | None = None,
    distance: Callable[[Any, Any], float] | None = None,
    may_miss: int = 0,
    recursive: bool = False,
    parameters: Sequence[str] | Mapping[str, Any] | None = None,
    sort: Any = None,
    grammar: str | None = None,
    name: str = "f",
    plugins: Iterable[Source] = (),
) -> Problem:
    """The problem of finding a function that fits `(inputs, output)` pairs of Python values.

    The inputs are a tuple, or a single value that is not one. A program is made of the annotated
    functions in `operators`, the parameters and the `constants`. Without `operators` it is made by
    the `grammar`, a list of rules as in a `synth-fun`, or else by the plugins' default.

    `equal(output, wanted)` says whether an output is close enough, and `distance(got, wanted)`
    how far it is, which guides the search. Up to `may_miss` examples may be slips. If it is
    `recursive`, the function may take unions of dataclasses apart, and call itself on the parts.

    Types follow from the values, unless `parameters` and `sort` give them, as types or in SyGuS:
    `{"x": "(_ BitVec 8)"}`.
    """
    from probe_core.python.problems import Statement

    return Statement(
        operators=operators, constants=constants, equal=equal, may_miss=may_miss,
        distance=distance, recursive=recursive,
        parameters=parameters, sort=sort, grammar=grammar, name=name, plugins=plugins,
    ).of_examples(examples)  # fmt: skip


def from_function(f: Callable[..., Any], inputs: Iterable[Any], **keywords: Any) -> Problem:
    """The problem of matching a black box on `inputs`, which are tuples of its arguments.

    The keywords are those of `from_examples`.
    """
    from probe_core.python.problems import Statement

    return Statement(**keywords).of_function(f, inputs)


def from_predicate(holds: Callable[..., Any], inputs: Iterable[Any], **keywords: Any) -> Problem:
    """The problem of finding outputs for which `holds(*inputs, output)`, on each of `inputs`.

    Types come from its annotations. The keywords are those of `from_examples`.
    """
    from probe_core.python.problems import Statement

    return Statement(**keywords).of_predicate(holds, inputs)


def solve(
    problem: Problem,
    *,
    timeout: float | None = None,
    memory: int | str | MemoryLimit | None = None,
    jobs: int = 1,
    search: str = "auto",
    select: Selection = "first-cheapest",
    minimize: bool = False,
    reference: bool = True,
    learning: bool = True,
    inverses: bool = True,
    weights: Weights | FilePath | None = None,
    hints: Hint | Iterable[Hint] | None = None,
    library: Library | FilePath | None = None,
    observer: Observer | None = None,
) -> Result:
    """Searches for an answer. The keywords are the options of `probe solve`.

    Running out of time or memory, and Ctrl-C, give a result that says so, not an exception.
    """
    from probe_core.solution.solver import solve_problem

    options = options_for(
        problem, timeout=timeout, memory=memory, jobs=jobs, search=search, select=select,
        minimize=minimize, reference=reference, learning=learning, inverses=inverses,
        weights=weights, hints=hints, library=library,
    )  # fmt: skip
    reported = set(problem.plugins.failures)
    try:
        return solve_problem(problem, options, observer)
    finally:
        problem.plugins.warn_of_failures(reported)


def solutions(
    problem: Problem, *, observer: Observer | None = None, **keywords: Any
) -> Iterator[Result]:
    """Answers that differ from each other on some input, smallest first, as they are asked for.

    The keywords are those of `solve`. The `timeout` is for them all, and stands still while the
    caller has one in hand.
    """
    from probe_core.solution.several import results

    found = results(problem, options_for(problem, **keywords), observer)
    return (result for result in found if result.status == "solved")


def check(
    problem: Problem,
    answer: Result | Bodies | str | bytes,
    *,
    timeout: float | None = None,
    observer: Observer | None = None,
) -> Verdict:
    """Judges a result, or any solver's response, against the grammar and the constraints.

    A claim that the problem is infeasible is put to the test by a search, which `observer` follows.
    """
    from probe_core.problem.callees import linked
    from probe_core.solution.result import Result
    from probe_core.text.sygus import read_answer
    from probe_core.verify import check as checking
    from probe_core.verify.vacuity import is_vacuous, warn_of_vacuity

    first = problem.functions[0]
    has_form = first.sort.form or any(parameter.sort.form for parameter in first.parameters)
    if isinstance(answer, Result) and answer.bodies and has_form:
        answer = answer.bodies
    elif has_form and isinstance(answer, str | bytes):
        raise ProbeError("a program over plain functions cannot be read from text: give the result")
    claim: Bodies | str
    if isinstance(answer, Mapping):
        claim = answer
    else:
        claim = read_answer(answer if isinstance(answer, bytes) else str(answer), problem)
    if isinstance(claim, Mapping):
        claim = linked(problem, checking.with_self_calls(problem, claim))
        verdict, tick = checking.Verdict("unknown"), deadline(timeout)
        with suppress(OutOfTime):
            verdict = checking.check(problem, claim, tick)
            if verdict.kind == "right" and is_vacuous(problem, claim, tick):
                verdict = checking.Verdict("right", vacuous=True)
                warn_of_vacuity(problem)
        return verdict
    if claim == "infeasible":
        result = solve(problem, timeout=timeout, observer=observer)
        if result.interrupted:
            raise KeyboardInterrupt
        if result.status in ("infeasible", "solved") and result.tested_size is None:
            return checking.Verdict("wrong" if result.status == "solved" else "right")
    return checking.Verdict("unknown")


def options_for(
    problem: Problem,
    *,
    timeout: float | None = None,
    memory: int | str | MemoryLimit | None = None,
    weights: Weights | FilePath | None = None,
    hints: Hint | Iterable[Hint] | None = None,
    library: Library | FilePath | None = None,
    **others: Any,
) -> Options:
    """From the keywords of `solve`."""
    from probe_core.domains.strategy import SEARCHES
    from probe_core.problem.problem import Problem
    from probe_core.search.memory import MemoryLimit
    from probe_core.search.options import Options
    from probe_core.search.selection import strategies_for

    if not isinstance(problem, Problem):
        raise ProbeError("solve takes a Problem: get one from read_problem or from_examples")
    for name in others.keys() - solve.__annotations__:
        raise TypeError(f"solve has no keyword {name!r}")
    if (search := others.get("search", "auto")) not in SEARCHES:
        strategies_for(search, problem.plugins)  # which refuses an unknown one
    if weights is not None:
        require_weighted(search)
        weights = _starting_weights(weights, problem)
    if hints is None:
        hints = ()
    given = (
        [hints] if isinstance(hints, str | bytes) or not isinstance(hints, Iterable) else [*hints]
    )
    read = _read_hints(given, problem, search) if given else {}
    patterns = () if library is None else _patterns(library, search)
    try:
        return Options(
            timeout=None if timeout == math.inf else timeout,
            memory=memory if isinstance(memory, MemoryLimit) else MemoryLimit(memory),
            weights=weights,
            hints=read,
            library=patterns,
            **others,
        )
    except ValueError as error:
        raise ProbeError(str(error.args[0])) from None
    except TypeError:
        raise ProbeError("timeout must be a number") from None


def require_weighted(search: str) -> None:
    if search in ("size", "height"):
        raise ProbeError(f"the {search} search has no weights; auto and guided do")


def _starting_weights(weights: Weights | FilePath, problem: Problem) -> Weights:
    from probe_core.search.pcfg import weight_of
    from probe_core.solution.weights import checked_weights, load_weights

    weights = checked_weights(weights) if isinstance(weights, Mapping) else load_weights(weights)
    grammar = problem.functions[0].grammar if len(problem.functions) == 1 else None
    if grammar and not any(weight_of(each, weights) for each in grammar.productions):
        warn("the weights name no production of this grammar")
    return weights


def _patterns(library: Library | FilePath, search: str) -> list[Pattern]:
    from probe_core.solution.libraries.files import load_library
    from probe_core.solution.libraries.library import Library

    if search in ("size", "height"):
        raise ProbeError(f"the {search} search takes no library; auto and guided do")
    if isinstance(library, str | os.PathLike):
        library = load_library(library)
    if not isinstance(library, Library):
        raise ProbeError(f"a library is what `learn` returns, or a path, not {library!r:.60}")
    return [entry.pattern for entry in library.entries]


def _read_hints(given: Sequence[Hint], problem: Problem, search: str) -> dict[str, Hints]:
    from probe_core.problem.terms import Term
    from probe_core.solution.result import Result
    from probe_core.text.hints import read_hints

    for hint in given:
        if not isinstance(hint, str | bytes | os.PathLike | Result | Term):
            raise ProbeError(f"a hint is a text, a path or a result, not {hint!r:.60}")
    if search in ("size", "height"):
        raise ProbeError(f"the {search} search takes no hints; auto and guided do")
    return read_hints(given, problem)
