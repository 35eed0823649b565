"""Keeping a formula from turning an error into a value.

An operator is undefined where one of its arguments is. A formula passes an error on by itself,
except through IFERROR and its like, or from a branch that is not taken. There it needs a test.
"""

from collections.abc import Callable, Iterator

from attrs import evolve

from probe_core.builtin.export.preparation import always_needed, around, is_lazy
from probe_core.builtin.export.rendering import Input, Template
from probe_core.builtin.export.targets import Excel
from probe_core.plugin import Term, subterms

_CATCHING = {
    "IFERROR", "IFNA", "ISERR", "ISERROR", "ISNA", "ISNUMBER", "ISTEXT", "ISNONTEXT", "ISLOGICAL",
    "ISBLANK", "TYPE", "COUNT", "COUNTA",
}  # fmt: skip
_BRANCHING = {"IF", "IFS", "CHOOSE", "SWITCH", "AND", "OR"}
"""These are sure to compute only their first argument."""


def strict(root: Term, templates: dict[Term, Template], may_fail: Callable[[Term], bool]) -> Term:
    """Adds the tests to the templates. Those of cells that are always read go around the root."""
    terms = list(subterms(root))
    dropped = {term: _dropped(term, templates[term]) for term in terms if term.arguments}
    at_risk = set(subterms(*(term.arguments[i] for term in dropped for i in dropped[term])))
    at_risk &= always_needed(root, {term for term in dropped if templates[term].reads_cell})
    cells = [term for term in terms if isinstance(term, Input) and term in at_risk]
    cells = list(filter(may_fail, cells))
    failing: set[Term] = set()
    for term in terms:
        if term not in cells and (may_fail(term) or not failing.isdisjoint(term.arguments)):
            failing.add(term)
        if tested := [i for i in dropped.get(term, ()) if term.arguments[i] in failing]:
            text = _unless_errors(tested, templates[term].text)
            templates[term] = evolve(templates[term], text=text)
    if cells:
        root = around(root, *cells)
        templates[root] = Template(_unless_errors([*range(1, len(cells) + 1)], "{0}"))
    return root


def _unless_errors(holes: list[int], text: str) -> str:
    tests = ",".join(f"ISERROR({{{hole}}})" for hole in holes)
    return f"IF({f'OR({tests})' if len(holes) > 1 else tests},NA(),{text})"


def _dropped(term: Term, template: Template) -> list[int]:
    """The arguments whose errors must be passed on, and may not be."""
    if is_lazy(term):
        return []
    passed = set(_passed_on(template.text))
    return [i for i in range(template.reads_cell, len(term.arguments)) if i not in passed]


def _passed_on(template: str) -> Iterator[int]:
    """The holes that are computed whatever happens, and not inside a function that catches."""
    calls: list[str] = []
    is_past_first: list[bool] = []
    tokens = Excel.syntax.split(template)
    for before, token in zip(["", *tokens], tokens):
        if token in ("(", "{"):
            calls.append(before.upper())
            is_past_first.append(False)
        elif token in (")", "}"):
            del calls[-1], is_past_first[-1]
        elif token == ",":
            is_past_first[-1] = True
        elif not any(
            name in _CATCHING or (name in _BRANCHING and is_past)
            for name, is_past in zip(calls, is_past_first)
        ):
            yield from Excel.syntax.holes(token)
