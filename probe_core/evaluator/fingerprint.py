"""The name under which machine code is cached: a hash of all that is compiled into it."""

import sys
from collections.abc import Iterator
from enum import Enum, EnumType
from hashlib import blake2b
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = frozenset({"builtins", "math", "cmath", "operator", "_operator", "numpy", "numba"})
"""Numba has its own forms of what these hold, so their versions stand for their contents."""

_EMBEDDED_BYTES = 10**6
"""Numba compiles in a larger array by its address, which holds for one process only."""


def fingerprint(function: FunctionType, platform: str) -> str | None:
    """None if the function reaches something that could change without our seeing it."""
    parts = [platform, sys.version]
    pending: list[Any] = [function]
    functions: list[FunctionType] = []
    read: set[tuple[ModuleType, str]] = set()
    names: dict[str, None] = {}
    modules: dict[ModuleType, None] = {}
    while pending:
        item = pending.pop()
        if isinstance(item, FunctionType):
            if item not in functions:
                functions.append(item)
                named = references(item)
                parts += [*named, *(n for n, a in item.__annotations__.items() if a == "Pointer")]
                pending += [item.__code__, item.__defaults__, *named.values()]
                pending.append(tuple((item.__kwdefaults__ or {}).items()))
            parts.append(f"function {functions.index(item)}")
        elif isinstance(item, CodeType):
            parts += [item.co_code.hex(), item.co_exceptiontable.hex(), str(item.co_argcount)]
            parts += [*item.co_names, *item.co_varnames]
            pending += item.co_consts
            # A string may name an attribute too, through `getattr`.
            names |= dict.fromkeys([*item.co_names, *filter(_is_name, item.co_consts)])
        elif isinstance(item, ModuleType):
            parts.append(item.__name__)
            modules |= {} if _is_of_library(item.__name__) else {item: None}
        elif isinstance(item, tuple | frozenset):
            parts.append(f"({len(item)} {getattr(item, '_fields', '')}")
            pending += item if isinstance(item, tuple) else sorted(item, key=repr)
        elif isinstance(item, EnumType):
            pending.append(tuple(item.__members__.items()))
        elif isinstance(item, Enum):
            pending += [item.name, item.value]
        elif (text := _spelled(item)) is None:
            return None
        else:
            parts.append(text)
        if not pending:
            # A module can be passed around, so any name may be read from any of them.
            fresh = [(m, n) for m in modules for n in names if (m, n) not in read]
            read.update(fresh)
            pending += [(name, getattr(m, name)) for m, name in fresh if hasattr(m, name)]
    return blake2b("\0".join(parts).encode(errors="replace"), digest_size=16).hexdigest()


def references(function: FunctionType) -> dict[str, Any]:
    """The globals and enclosed variables that a function mentions, in its inner functions too."""
    code, scope = function.__code__, function.__globals__
    enclosed = zip(code.co_freevars, function.__closure__ or ())
    named = {name: scope[name] for name in _names(code) if name in scope}
    return named | {name: cell.cell_contents for name, cell in enclosed}


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        yield from _names(constant) if isinstance(constant, CodeType) else ()


def _spelled(item: Any) -> str | None:
    """A text that settles what the compiler makes of a constant."""
    if type(item) is int:
        return hex(item)
    if item is None or type(item) in (bool, float, complex, str, bytes):
        return repr(item)
    if isinstance(item, np.ndarray | np.generic):
        is_embedded = item.flags.c_contiguous and item.nbytes <= _EMBEDDED_BYTES
        return f"{item.dtype} {item.shape} {item.tobytes().hex()}" if is_embedded else None
    if isinstance(item, type) and issubclass(item, tuple) and hasattr(item, "_fields"):
        return repr((item._fields, getattr(item, "_field_defaults", None)))
    if isinstance(item, np.ufunc):
        return repr(item) if any(item is each for each in vars(np).values()) else None
    home, name = getattr(item, "__module__", None) or "", getattr(item, "__name__", "")
    is_published = _is_of_library(home) and getattr(sys.modules.get(home), name, None) is item
    return f"{home}.{name}" if is_published else None


def _is_of_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


def _is_name(constant: object) -> bool:
    return isinstance(constant, str) and constant.isidentifier()
