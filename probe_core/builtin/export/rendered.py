"""Probe's own languages, in which the plugins' renderings say how each part is written."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from attrs import frozen

from probe_core import Result
from probe_core.builtin.export.conversions import misannotated
from probe_core.builtin.export.excel_text import excel_cell
from probe_core.builtin.export.language import comment, doubts_of
from probe_core.builtin.export.lookup import Lookup
from probe_core.builtin.export.rendering import Input
from probe_core.builtin.export.targets import C, Excel, Python, Target, Verilog
from probe_core.builtin.export.writer import Writer
from probe_core.plugin import Call, Literal, Problem, Term, subterms


@frozen
class Rendered:
    """It has the methods of a `Language`."""

    target: Target

    def check(self, problem: Problem) -> None:
        Lookup(self.target, problem)

    def export(
        self, result: Result, note: Callable[[str], None] | None, cells: Sequence[str] | None
    ) -> str:
        target = self.target
        lookup = Lookup(target, result.problem, misannotated(result.problem, result.bodies))
        places = _places(result.problem, cells) if isinstance(target, Excel) else {}
        if places and not cells:
            legend = ", ".join(f"{place} is {name!r}" for name, place in places.items())
            lookup.notes[f"{legend}."] = None
        writer = Writer(lookup, result.problem.functions, result.bodies, _inputs(result, places))
        routines, helpers = writer.routines(places), lookup.helpers
        if isinstance(target, Python):
            helpers = lookup.helpers_for(target.source(routines, []))
        code, doubts = target.source(routines, helpers), doubts_of(result)
        if not isinstance(target, Excel):
            return "\n\n".join(filter(None, [comment(target.comment, doubts, lookup.notes), code]))
        notes = [*doubts, *lookup.notes]
        if version := target.version_for(code):
            notes.append(f"The formula needs {version}.")
        if note is None:
            return "\n".join([code, *(f"' {text}" for text in notes)])
        for text in notes:
            note(text)
        return code


LANGUAGES = {target.name: Rendered(target) for target in (Python(), C(), Verilog(), Excel())}


def _places(problem: Problem, cells: Sequence[str] | None) -> dict[str, str]:
    """The cell of each parameter, by its name."""
    names = list(dict.fromkeys(p.name for f in problem.functions for p in f.parameters))
    if cells and len(cells) != len(names):
        raise ValueError(f"`cells` must have one for each parameter ({', '.join(names)})")
    return dict(zip(names, cells or map(excel_cell, range(len(names)))))


def _inputs(result: Result, places: Mapping[str, str]) -> dict[Term, Input]:
    """For each parameter of each function."""
    parameters = [p for function in result.problem.functions for p in function.parameters]
    columns = result.problem.plugins.hooks(()).probe_columns(result=result)
    is_table = columns is not None
    seen: Mapping[Term, Sequence[str]] = {}
    if is_table:
        seen = dict(zip(parameters, columns))
    elif places:
        seen = _in_examples(result.problem)
    return {
        p: Input(
            p.name, p.sort, cell=places.get(p.name, ""), seen=seen.get(p, ()), is_column=is_table
        )
        for p in parameters
    }


def _in_examples(problem: Problem) -> dict[Term, list[str]]:
    parameters = {function.name: function.parameters for function in problem.functions}
    found: dict[Term, dict[str, None]] = defaultdict(dict)
    for call in (term for term in subterms(*problem.constraints) if isinstance(term, Call)):
        for parameter, argument in zip(parameters[call.function], call.arguments):
            if isinstance(argument, Literal) and argument.sort.from_cell:
                found[parameter][argument.sort.to_cell(argument.value)] = None
    return {parameter: list(texts) for parameter, texts in found.items()}
