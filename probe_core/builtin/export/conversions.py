"""Python that gives a value as a DSL's operators get it: of its very type, and sharing no part.

The types are those of `Form.outline`. In the code, `{0}` is the value.
"""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from types import NoneType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np
from attrs import evolve

from probe_core.builtin.export import plain
from probe_core.plugin import (
    Apply,
    Call,
    Operator,
    Problem,
    Term,
    abstract,
    evaluate,
    fold,
    is_lambda,
    opened,
    subterms,
)

SAME = "{0}"

_MOST_EXAMPLES = 50
_COLLECTIONS = (list, tuple, set, frozenset)

HELPERS = {
    "Any": "from typing import Any",
    "Literal": "from typing import Literal",
    "Union": "from typing import Union",
    "get_args": "from typing import get_args",
    "get_origin": "from typing import get_origin",
    "Iterable": "from collections.abc import Iterable",
    "Mapping": "from collections.abc import Mapping",
    "Number": "from numbers import Number",
    "suppress": "from contextlib import suppress",
    "deepcopy": "from copy import deepcopy",
    "Forgetful": '''
class Forgetful(dict):
    """With this as its memo, `deepcopy` copies a part each time that it meets it."""

    def __setitem__(self, key, value):
        pass
''',
    "unshared": '''
def unshared(value):
    """A copy in which no two parts are one object, and NumPy's numbers are Python's."""
    kind = type(value)
    if kind in (list, tuple, set, frozenset):
        return kind(map(unshared, value))
    if kind is dict:
        return dict(map(unshared, value.items()))
    if kind.__module__ == "numpy" and kind.__name__ != "ndarray" and hasattr(value, "item"):
        return value.item()
    return deepcopy(value, Forgetful())
''',
    "as_type": '''
def as_type(wanted, value, loosely=True):
    """An unshared copy of that type, or TypeError. Only `loosely` does a list become a tuple."""
    kind, parts, value = get_origin(wanted) or wanted, get_args(wanted), unshared(value)
    if kind is Any or (type(value) is kind and not parts):
        return value
    if kind is Union:
        members = sorted(parts, key=lambda part: (get_origin(part) or part) is not type(value))
        for is_loose in (False, loosely):
            for member in members:
                with suppress(TypeError):
                    return as_type(member, value, is_loose)
    elif kind is Literal:
        if value in parts:
            return value
    elif kind is dict:
        if isinstance(value, Mapping):
            return dict(as_type(list[tuple[parts]], list(value.items()), loosely))
    elif kind in (list, tuple, set, frozenset):
        is_like = isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))
        if isinstance(value, kind) or (loosely and is_like):
            items = list(value)
            types = parts if kind is tuple and ... not in parts else parts[:1] * len(items)
            if len(types) == len(items):
                return kind(as_type(part, item, loosely) for part, item in zip(types, items))
    elif issubclass(kind, Number) and type(value) in (int, bool):
        if type(value) is int and kind is not bool and (loosely or kind is float):
            return kind(value)
    elif isinstance(value, kind) or kind.__name__ in [c.__name__ for c in type(value).__mro__]:
        return value  # the class here may be a copy of the value's own
    raise TypeError(f"{value!r} is not of type {wanted}")
''',
}


class Conversion:
    """Its `code`, and the classes and modules that this has `used`.

    Only if it is to be `thorough` does it doubt that an int is an int, and not one of NumPy's.
    """

    def __init__(self, of: Any, *, thorough: bool = False, checked: bool = False) -> None:
        self.used: dict[str, Any] = {}
        self._is_thorough = thorough
        self.code = self._by_helper(of, SAME) if checked else self._write(of, SAME, 0)

    def _write(self, of: Any, value: str, depth: int) -> str:
        kind, parts = of
        if kind is np.ndarray:
            return f'{self._name(np)}.array({value}, order="C")'
        if kind in (float, Fraction, Decimal, complex) or (
            kind in (int, bool) and self._is_thorough
        ):
            return f"{self._name(kind)}({value})"
        item = "item" + str(depth + 1) * bool(depth)
        # The search does not look at the items of a list of ints either.
        is_trusted = kind is not dict and {part.kind for part in parts} in ({int}, {bool})
        inner = [item if is_trusted else self._write(part, item, depth + 1) for part in parts]
        is_flat = set(inner) <= {item}
        if kind in _COLLECTIONS or (_is_product(kind) and len(set(inner)) == 1):
            name = "tuple" if _is_product(kind) else kind.__name__
            items = value if is_flat else f"{inner[0]} for {item} in {value}"
            return f"[{items}]" if kind is list and not is_flat else f"{name}({items})"
        if kind in (dict, Union) or _is_product(kind):
            if not is_flat:
                return self._by_helper(of, value)
            return value if kind is Union else f"{'dict' if kind is dict else 'tuple'}({value})"
        return f"unshared({value})" if parts or kind is Any else value

    def _by_helper(self, of: Any, value: str) -> str:
        return f"as_type({self._annotation(of)}, {value})"

    def _annotation(self, of: Any) -> str:
        kind, parts = of
        if kind is Union:  # an int stays one, if it may
            parts = sorted(parts, key=lambda part: part.has_floats)
        if kind in (*_COLLECTIONS, dict, Union) or _is_product(kind):
            name = "tuple" if _is_product(kind) else kind.__name__
            return f"{name}[{', '.join(map(self._annotation, parts))}{', ...' * (kind is tuple)}]"
        if get_origin(kind) is Literal:
            text, used = plain.constant(list(get_args(kind)))
            self.used |= used
            return f"Literal{text}"
        if kind is np.ndarray:
            return f"{self._name(np)}.ndarray"
        return {Any: "Any", Callable: "Any", NoneType: "type(None)"}.get(kind) or self._name(kind)

    def _name(self, value: Any) -> str:
        name: str = "np" if value is np else value.__name__
        if getattr(value, "__module__", None) != "builtins":
            self.used[name] = value
        return name


def _is_product(kind: Any) -> bool:
    """Whether it is that of tuples with a type for each place."""
    return getattr(kind, "__name__", "") == "Product" and kind.__module__.startswith("probe_core.")


def misannotated(problem: Problem, bodies: Mapping[str, Term]) -> set[Operator]:
    """Those that give another type than they name on some example, such as a `range` for a list."""
    found: set[Operator] = set()

    def watched(node: Term, arguments: Sequence[Term]) -> Term:
        if is_lambda(node):
            parameters, body = opened(node)
            return abstract(node.sort, parameters, fold(body, watched))
        if not (isinstance(node, Apply) and node.operator.original):
            return node.with_arguments(arguments)
        operator, original, own = node.operator, node.operator.original, node.operator.function
        assert own

        def function(*values: Any) -> Any:
            packed = own(*values)
            given = original(*(sort.unpack(v) for sort, v in zip(operator.arguments, values)))
            if not _is_alike(given, operator.sort.unpack(packed)):
                found.add(operator)
            return packed

        return Apply(evolve(operator, function=function), tuple(arguments))

    for each in (f for f in problem.functions if f.sort.form):
        body = fold(bodies[each.name], watched)
        calls = (t for c in problem.constraints for t in subterms(c) if isinstance(t, Call))
        for call in islice(calls, _MOST_EXAMPLES):
            inputs = zip(each.parameters, call.arguments)
            evaluate(body, {p.name: evaluate(argument, {}) for p, argument in inputs})
    return found


def _is_alike(one: Any, other: Any) -> bool:
    """Whether two equal values have the same types throughout."""
    if type(one) is not type(other):
        return False
    if type(one) is dict:
        return _is_alike(list(one.items()), list(other.items()))
    if type(one) in (set, frozenset):
        return set(map(type, one)) == set(map(type, other))
    return type(one) not in (list, tuple) or all(map(_is_alike, one, other))
