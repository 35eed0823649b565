"""A sort, a literal or a term by itself. Other text raises ValueError, with the cause."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from probe_core.errors import ProbeError
from probe_core.problem.problem import Plugins
from probe_core.problem.sorts import Sort, Value
from probe_core.problem.terms import Literal, Term, Variable
from probe_core.text.sygus.nodes import Node
from probe_core.text.sygus.scope import Scope
from probe_core.text.sygus.syntax import reading
from probe_core.text.sygus.terms import TermReader


def read_sort(text: str, plugins: Plugins) -> Sort:
    with _single(text, "a sort, such as Int or (_ BitVec 8)") as node:
        return Scope(plugins).sort(node)


def read_literal(text: str, sort: Sort, plugins: Plugins) -> Value:
    with _single(text, "one literal") as node:
        if not isinstance(
            term := TermReader(Scope(plugins), is_specifying=True).read(node, sort, "it"), Literal
        ):
            raise ValueError("expected one literal")
        return term.value


def read_term(text: str, variables: Sequence[Variable], plugins: Plugins) -> Term:
    with _single(text, "one term") as node:
        return TermReader(Scope(plugins), {each.name: each for each in variables}).term(node)


@contextmanager
def _single(text: str, expected: str) -> Iterator[Node]:
    try:
        with reading(text, "") as nodes:
            if len(nodes) != 1:
                raise ValueError(f"expected {expected}")
            yield nodes[0]
    except ProbeError as error:
        raise ValueError(error.cause) from None
