"""Building and recognising this plugin's terms."""

from functools import cache

from probe_bitvec.sorts import domain
from probe_core.plugin import Apply, Operator, Request, Sort, Term


def apply(name: str, *arguments: Term) -> Term:
    """An operator whose arguments and result have one width."""
    return Apply(_operator(name, arguments[0].sort, len(arguments)), arguments)


def name_of(term: Term, plugin: str = "bitvec") -> str | None:
    """Of its operator, if that is the plugin's."""
    is_own = isinstance(term, Apply) and term.operator.domain == plugin
    return term.operator.declared_as if isinstance(term, Apply) and is_own else None


@cache
def _operator(name: str, sort: Sort, count: int) -> Operator:
    operator = domain.probe_operator(Request(name, (), (sort,) * count, 2, lambda _: None))
    assert isinstance(operator, Operator)
    return operator
