"""`float` or `int` among the `constants`: any number of that type, or else the class itself."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NewType, get_args, get_origin

from probe_core.problem.sorts import unwrapped
from probe_core.python.annotations import ANY, Type

SEEDS = {int: (0, 1, 2), float: (1.0, 2.0)}
"""The values of a free constant that enumeration tries. All others are fitted."""


def is_number_type(constant: Any) -> bool:
    kind = unwrapped(constant) if isinstance(constant, NewType) else constant
    return kind is int or kind is float


def separated(constants: Sequence[Any], types: Iterable[Type]) -> tuple[list[Any], list[Type]]:
    """The constants that are values, and the types of the free ones, in a DSL with these types."""
    types = list(types)
    kinds = [part.kind for each in types for part in each.parts()]
    literals = (value for kind in kinds if get_origin(kind) is Literal for value in get_args(kind))
    classes = (each for each in constants if isinstance(each, type) and not is_number_type(each))
    # Then classes are values in it, as in `cast(x, kind: type)`.
    if type in kinds or any(map(is_number_type, literals)) or next(classes, None):
        free = [each for each in constants if isinstance(each, NewType) and is_number_type(each)]
    else:
        free = list(filter(is_number_type, constants))

    def is_value(constant: Any) -> bool:
        """A class may be both: an operator could use it, as `map` does to read numbers."""
        if not any(constant is each for each in free):
            return True
        reading = Type(Callable, (Type(str), Type(constant)))
        return isinstance(constant, type) and (ANY in types or reading in types)

    return list(filter(is_value, constants)), list(map(Type, dict.fromkeys(free)))
