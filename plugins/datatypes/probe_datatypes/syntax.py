"""Reading `declare-datatype` and `declare-datatypes`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from probe_core.plugin import Expression, symbol

_FORMS = {
    "declare-datatype": "name ((constructor (selector sort)...)...)",
    "declare-datatypes": "((name arity)...) (((constructor (selector sort)...)...)...)",
}


class Alternative(NamedTuple):
    """A constructor as it is declared. The sorts of its fields may mention parameters."""

    name: str
    selectors: tuple[str, ...]
    sorts: tuple[Expression, ...]


class Declaration(NamedTuple):
    """A datatype as it is declared. Names have no bars."""

    name: str
    parameters: tuple[str, ...]
    alternatives: tuple[Alternative, ...]


def read_declarations(command: Expression) -> list[Declaration] | None:
    """None for any other command. Raises ValueError if it is malformed."""
    match command:
        case ("declare-datatype", str(name), tuple(body)):
            found = [_declaration(name, body)]
        case ("declare-datatypes", tuple(headers), tuple(bodies)) if bodies:
            is_old = all(isinstance(header, str) for header in headers)
            found = _in_old_syntax(headers, bodies) if is_old else _with_arities(headers, bodies)
        case (str(head), *_) if head in _FORMS:
            raise ValueError(f"expected ({head} {_FORMS[head]})")
        case _:
            return None
    if any(each.name == "Tuple" and each.parameters for each in found):
        raise ValueError("the sorts (Tuple ...) are built in")
    _require_distinct("the sort", (each.name for each in found))
    return found


def name_of(expression: Expression) -> str:
    is_name = isinstance(expression, str) and expression[0] not in '0123456789"#:'
    if not is_name or (name := str(expression).strip("|")) in ("true", "false", "_", ""):
        raise ValueError(f"expected a name, not {_shown(expression)}")
    return name


def _with_arities(headers: Sequence[Expression], bodies: Sequence[Expression]) -> list[Declaration]:
    if len(headers) != len(bodies):
        raise ValueError(f"it names {len(headers)} sort(s), but defines {len(bodies)}")
    found = []
    for header, body in zip(headers, bodies):
        if isinstance(header, str) or len(header) != 2:
            raise ValueError(f"expected (name arity), not {_shown(header)}")
        found.append(own := _declaration(header[0], body))
        if header[1] != str(len(own.parameters)):
            count = len(own.parameters)
            raise ValueError(f"{own.name} has {count} parameter(s), not {_shown(header[1])}")
    return found


def _in_old_syntax(
    parameters: tuple[Expression, ...], bodies: Sequence[Expression]
) -> list[Declaration]:
    """Before SMT-LIB 2.6, all the sorts had the same parameters, and fields left them out."""
    if not all(isinstance(body, tuple) and body for body in bodies):
        raise ValueError(f"expected (declare-datatypes {_FORMS['declare-datatypes']})")
    names = {name_of(body[0]) for body in bodies}

    def applied(sort: Expression) -> Expression:
        if isinstance(sort, tuple):
            return (*sort[:1], *map(applied, sort[1:]))
        return (sort, *map(name_of, parameters)) if sort in names and parameters else sort

    found = []
    for body in bodies:
        own = _declaration(body[0], ("par", parameters, body[1:]))
        alternatives = (a._replace(sorts=tuple(map(applied, a.sorts))) for a in own.alternatives)
        found.append(own._replace(alternatives=tuple(alternatives)))
    return found


def _declaration(name: Expression, body: Expression) -> Declaration:
    parameters: tuple[str, ...] = ()
    match body:
        case ("par", tuple(listed), tuple(inner)):
            parameters, body = tuple(map(name_of, listed)), inner
    if isinstance(body, str) or not body:
        raise ValueError(f"{name_of(name)} needs a list of one or more constructors")
    alternatives = tuple(map(_alternative, body))
    _require_distinct("the parameter", parameters)
    _require_distinct("the name", (n for a in alternatives for n in (a.name, *a.selectors)))
    return Declaration(name_of(name), parameters, alternatives)


def _alternative(expression: Expression) -> Alternative:
    name, *fields = expression if isinstance(expression, tuple) and expression else (expression,)
    for field in (each for each in fields if isinstance(each, str) or len(each) != 2):
        raise ValueError(f"expected (selector sort), not {_shown(field)}")
    selectors = tuple(name_of(field[0]) for field in fields)
    return Alternative(name_of(name), selectors, tuple(_bare(field[1]) for field in fields))


def _bare(sort: Expression) -> Expression:
    return sort.strip("|") if isinstance(sort, str) else tuple(map(_bare, sort))


def _require_distinct(kind: str, names: Iterable[str]) -> None:
    for name in (name for name, count in Counter(names).items() if count > 1):
        raise ValueError(f"{kind} {symbol(name):.60} is declared twice")


def _shown(expression: Expression) -> str:
    if isinstance(expression, str):
        return expression[:60]
    parts = [each[:60] if isinstance(each, str) else "(...)" for each in expression[:4]]
    return f"({' '.join(parts)}{' ...' * (len(expression) > 4)})"
