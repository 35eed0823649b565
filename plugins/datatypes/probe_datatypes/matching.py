"""`match`, which is read as `ite`s over testers, with selectors for the names that it binds."""

from collections.abc import Callable, Generator, Mapping

from probe_core.plugin import Apply, Expression, Term, symbol
from probe_datatypes.operators import selector, tester
from probe_datatypes.sorts import Constructor, Datatype
from probe_datatypes.syntax import name_of


def read_match(
    form: Expression, apply: Callable[..., Term]
) -> Generator[tuple[Expression, Mapping[str, Term]], Term, Term]:
    cases = form[2] if len(form) == 3 and isinstance(form[2], tuple) else ()
    if not cases or not all(isinstance(case, tuple) and len(case) == 2 for case in cases):
        raise ValueError("expected (match term ((pattern term)...))")
    subject = yield form[1], {}
    if not isinstance(datatype := subject.sort, Datatype):
        raise ValueError(f"it takes apart a datatype, not {datatype}")
    left, branches = dict(datatype.constructors), list[tuple[Constructor | None, Term]]()
    for case in cases:
        constructor, bindings = _pattern(case[0], subject, datatype)
        body = yield case[1], bindings
        if branches and body.sort != branches[0][1].sort:
            _require_comparable(branches[0][1], body, apply)
        if left and (constructor is None or constructor.name in left):
            branches.append((constructor, body))
            left = {n: c for n, c in left.items() if constructor and c is not constructor}
    if left:
        raise ValueError(f"it has no case for {', '.join(map(symbol, left)):.200}")
    term = branches.pop()[1]
    for constructor, body in reversed(branches):
        assert constructor
        term = apply("ite", Apply(tester(constructor), (subject,)), body, term)
    return term


def _require_comparable(one: Term, other: Term, apply: Callable[..., Term]) -> None:
    """The reader may convert one of them, as it does a numeral among reals."""
    try:
        apply("=", one, other)
    except Exception:
        raise ValueError(f"its cases have the sorts {one.sort} and {other.sort}") from None


def _pattern(
    pattern: Expression, subject: Term, datatype: Datatype
) -> tuple[Constructor | None, dict[str, Term]]:
    """The constructor that it asks for, if any, and the names that it binds."""
    if pattern == "_":
        return None, {}
    head, *variables = pattern if isinstance(pattern, tuple) and pattern else (pattern,)
    constructor = datatype.constructors.get(name := name_of(head))
    if isinstance(pattern, str) and (constructor is None or constructor.sorts):
        return None, {name: subject}
    if constructor is None:
        raise ValueError(f"{symbol(name)} is no constructor of {datatype}")
    if len(variables) != (count := len(constructor.sorts)):
        raise ValueError(f"{symbol(name)} has {count} field(s), not {len(variables)}")
    bindings: dict[str, Term] = {}
    for at, variable in enumerate(variables):
        if variable != "_":
            if (own := name_of(variable)) in bindings:
                raise ValueError(f"a pattern binds {symbol(own)} twice")
            bindings[own] = Apply(selector(constructor, at), (subject,))
    return constructor, bindings
