"""`match` once more: found again in the `ite`s that it is read as, and written out."""

from collections.abc import Container, Iterator, Mapping
from itertools import count
from typing import NamedTuple

from probe_core.plugin import Apply, Literal, Term, Variable, is_operator, subterms, symbol
from probe_datatypes.operators import selections, tested_by
from probe_datatypes.sorts import Constructor

_LARGEST = 300
"""A larger answer is written as it stands. It is no longer for reading, and may nest too deeply."""


class Case(NamedTuple):
    constructor: Constructor | None
    """None for all those that are left."""
    fields: list[Term]
    """The terms that select them."""
    body: Term


def cases_of(term: Term) -> tuple[Term, list[Case]] | None:
    """For a chain of `ite`s over testers of one term: that term, and the cases."""
    subject, cases, left = None, list[Case](), dict[str, Constructor]()
    while is_operator(term, "ite") and (constructor := tested_by(test := term.arguments[0])):
        if subject is None:
            subject, left = test.arguments[0], dict(constructor.datatype.constructors)
        if test.arguments[0] != subject or len(left) < 2 or not left.pop(constructor.name, None):
            break
        cases.append(Case(constructor, selections(subject, constructor), term.arguments[1]))
        term = term.arguments[2]
    if subject is None or not cases:
        return None
    last = next(iter(left.values())) if len(left) == 1 else None
    return subject, [*cases, Case(last, selections(subject, last) if last else [], term)]


def with_match(body: Term, parameters: tuple[Variable, ...]) -> str | None:
    """The text of the body; None if it has no cases."""
    nodes = list(subterms(body))
    if body.size > _LARGEST or not any(map(cases_of, nodes)):
        return None
    if any(node.sort.signature and node.arguments for node in nodes):  # a lambda binds names too
        return None
    taken = {parameter.name for parameter in parameters}
    for node in nodes:
        taken.update([node.operator.name] if isinstance(node, Apply) else ())
        taken.update(getattr(node.sort, "constructors", ()))
    return _text(body, {}, taken)


def _text(term: Term, names: Mapping[Term, str], taken: set[str]) -> str:
    if term in names:
        return names[term]
    if not (found := cases_of(term)):
        parts = (Literal(None, a.sort, spelling=_text(a, names, taken)) for a in term.arguments)
        return str(term.with_arguments(list(parts)))
    subject, cases = found
    written = []
    for constructor, fields, body in cases:
        used, own = {*taken, *names.values()}, dict[Term, str]()
        for field, stem in zip(fields, _stems(constructor) if constructor else ()):
            own[field] = _fresh(stem, {*used, *own.values()})
        pattern = symbol(constructor.name) if constructor else _fresh("other", used)
        pattern = f"({pattern} {' '.join(own.values())})" if own else pattern
        written.append(f"({pattern} {_text(body, {**names, **own}, taken)})")
    return f"(match {_text(subject, names, taken)} ({' '.join(written)}))"


def _stems(constructor: Constructor) -> Iterator[str]:
    """The first letter of each selector; or if those are alike, of each sort."""
    letters = [name[:1].lower() for name in constructor.selectors]
    if len(set(letters)) < len(letters) or letters == [constructor.name[:1].lower()]:
        letters = [sort.name.lstrip("(")[:1].lower() for sort in constructor.sorts]
    return (letter if letter.isascii() and letter.isalpha() else "v" for letter in letters)


def _fresh(stem: str, taken: Container[str]) -> str:
    names = (f"{stem}{number}" if number > 1 else stem for number in count(1))
    return next(name for name in names if name not in taken)
