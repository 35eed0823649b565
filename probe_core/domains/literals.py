"""How values are read and shown, where a plugin has no notation of its own."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from enum import Enum
from functools import partial
from typing import Any, get_args, get_type_hints

from probe_core.problem.sorts import Expression, Value, python_class, unwrapped
from probe_core.problem.symbols import symbol

Read = Callable[[Expression], Value | None]
Show = Callable[[Value], str]


def default_notation(
    name: str, kind: Any, fields: Sequence[str] | None, read_own: Read, show_own: Show
) -> tuple[Read, Show]:
    """An enum is written by its members' names, anything else as `(name part...)`.

    Parts are numbers, Booleans, strings, or values that `read_own` and `show_own` know. Int is
    written just as such a number is.
    """
    if (name, kind) == ("Int", int):
        return _read_numeral, _show_numeral
    base = python_class(kind)
    if issubclass(base, Enum):
        return partial(_member, base), _member_name
    head = literal_head(name)
    build, parts_of = _layout(name, kind, fields)

    def read(expression: Expression) -> Value | None:
        if isinstance(expression, str) or expression[:1] not in ((head,), (f"|{head}|",)):
            return None
        parts = [_read_part(part, read_own) for part in expression[1:]]
        # With a variable among its parts, it may be the use of an operator of the same name.
        return None if any(part is None for part in parts) else build(parts)

    def show(value: Value) -> str:
        parts = (_show_part(part, show_own) for part in parts_of(value))
        return "(" + " ".join([symbol(head), *parts]) + ")"

    return read, show


def literal_head(sort: str) -> str:
    """`Date` gives `date`, and `TimeSpan` gives `time-span`."""
    return re.sub(r"\W+|(?<=[a-z0-9])(?=[A-Z])", "-", sort).strip("-").lower()


def spelled(expression: Expression) -> str:
    if isinstance(expression, str):
        return expression
    return "(" + " ".join(map(spelled, expression)) + ")"


def head_of(sort: str) -> str:
    """`Seq` for `(Seq Int)`, and `F` for `(_ F 8)`."""
    name = sort.lstrip("(").removeprefix("_ ")
    return name.split("|")[1] if name.startswith("|") else name.split(" ")[0]


def expression_of(text: str) -> Expression:
    """The inverse of `spelled`, for a sort's name or a value that a plugin has shown."""
    if not text.startswith("("):
        return text
    stack: list[list[Expression]] = [[]]
    for token in re.findall(r'"(?:[^"]+|"")*+"|\|[^|]*\||[^\s()"|]+|\S', text):
        if token == "(":
            stack.append([])
        else:
            part = tuple(stack.pop()) if token == ")" else token
            stack[-1].append(part)
    return stack[0][0]


def _member(kind: type[Enum], expression: Expression) -> Enum | None:
    return kind.__members__.get(expression.strip("|")) if isinstance(expression, str) else None


def _member_name(member: Enum) -> str:
    return symbol(member.name)


def _layout(
    name: str, kind: Any, fields: Sequence[str] | None
) -> tuple[Callable[[list[Value]], Value], Callable[[Value], Sequence[Value]]]:
    """How a value is built from its parts, and taken apart."""
    base, items = python_class(kind), get_args(unwrapped(kind))
    names = fields or getattr(base, "__match_args__", None)  # dataclasses and named tuples

    def checked(parts: list[Value], kinds: Sequence[Any]) -> list[Value]:
        if len(parts) != len(kinds):
            raise ValueError(f"a {name} has {len(kinds)} parts, not {len(parts)}")
        for position, (part, wanted) in enumerate(zip(parts, map(python_class, kinds)), 1):
            if wanted not in (object, type(part)):
                raise ValueError(f"part {position} of a {name} must be of type {wanted.__name__}")
        return parts

    def record(parts: list[Value]) -> Value:
        hints = get_type_hints(base)
        try:
            return base(*checked(parts, [hints.get(field) for field in names or ()]))
        except (TypeError, ArithmeticError) as error:
            raise ValueError(f"not a {name}: {error}") from None

    def collection(parts: list[Value]) -> Value:
        fixed = base is tuple and items and Ellipsis not in items
        return base(checked(parts, items if fixed else [next(iter(items), None)] * len(parts)))

    if names:
        return record, lambda value: [getattr(value, field) for field in names]
    if base in (int, str):
        return lambda parts: checked(parts, [base])[0], lambda value: [value]
    if base in (tuple, list, set, frozenset):
        return collection, list if base in (tuple, list) else sorted
    raise TypeError(f"say how a {name} is written: give `fields`, or `read` and `show`")


# Decimal converts numerals of any length; `int` and `str` stop at 4,300 digits.
def _read_numeral(expression: Expression) -> int | None:
    match expression:
        case str() if re.fullmatch("-?[0-9]+", expression):
            return int(Decimal(expression))
        case ("-", str(digits)) if re.fullmatch("[0-9]+", digits):
            return -int(Decimal(digits))
    return None


def _show_numeral(number: int) -> str:
    return str(Decimal(number)) if number >= 0 else f"(- {Decimal(-number)})"


def _read_part(expression: Expression, read_own: Read) -> Value | None:
    if expression in ("true", "false"):
        return expression == "true"
    if isinstance(expression, str) and expression.startswith('"'):
        text = expression[1:-1].replace('""', '"')
        return re.sub(r"\\u\{([0-9a-fA-F]{1,5})\}", lambda m: chr(int(m[1], 16)), text)
    number = _read_numeral(expression)
    return read_own(expression) if number is None else number


def _show_part(part: Value, show_own: Show) -> str:
    if type(part) is bool:
        return str(part).lower()
    if type(part) is int:
        return _show_numeral(part)
    if type(part) is str:
        escaped = re.sub(r"[^ -~]|\\", lambda m: f"\\u{{{ord(m[0]):x}}}", part)
        return '"' + escaped.replace('"', '""') + '"'
    return show_own(part)
