"""What an export knows of an answer's parameters."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from probe_core import Result
from probe_core.builtin.export.rendering import Input
from probe_core.plugin import Call, Literal, Problem, Term, subterms


def inputs_of(result: Result, cells: Mapping[str, str]) -> dict[Term, Input]:
    """For each parameter of each function. `cells` has their places, if the code is a formula."""
    parameters = [p for function in result.problem.functions for p in function.parameters]
    columns = result.problem.plugins.hooks(()).probe_columns(result=result)
    is_table = columns is not None
    seen: Mapping[Term, Sequence[str]] = {}
    if is_table:
        seen = dict(zip(parameters, columns))
    elif cells:
        seen = _in_examples(result.problem)
    return {
        p: Input(
            p.name, p.sort, cell=cells.get(p.name, ""), seen=seen.get(p, ()), is_column=is_table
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
