"""Where packing and unpacking may change a value, which exported code must then do by itself."""

import ast
import inspect
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial
from types import CodeType
from typing import Any, Literal, NewType, Union, get_origin

import numpy as np

from probe_core.problem.sorts import Conversions
from probe_core.python.annotations import ANY, COLLECTIONS, Product, Type, fits, type_of
from probe_core.python.primitives import Instance, annotations_of
from probe_core.python.values import is_mutable

_CONTAINERS = (*COLLECTIONS, Product, dict)
_MADE_FROM_INT = (float, Fraction, Decimal, complex)
_ARITHMETIC = (ast.BinOp, ast.UnaryOp, ast.Add, ast.Sub, ast.Mult, ast.Div, ast.USub, ast.Load)


def conversions(instance: Instance) -> Conversions:
    primitive, arguments, result, uncast = instance
    wanted = (
        outline(asked.concrete()) if wants_floats(given, asked) else None
        for given, asked in zip(arguments, primitive.arguments)
    )
    is_checked = uncast is not None and (ANY in uncast.parts() or not fits(uncast, result))
    is_converted = is_checked or _may_change(instance) or wants_floats(uncast or result, result)
    return Conversions(tuple(wanted), is_converted, is_checked)


def wants_floats(given: Type, asked: Type) -> bool:
    """Whether an int stands for a float in it."""
    had, wanted = ({part.kind for part in each.parts()} for each in (given, asked))
    return int in had - wanted and float in wanted and not asked.variables


def outline(of: Type) -> Type:
    """Without NewTypes. A class has the argument Any if its values must be copied, or else none."""
    kind = of.kind
    if isinstance(kind, NewType):
        return outline(type_of(kind.__supertype__))
    if kind in (*_CONTAINERS, Union):
        return Type(kind, tuple(map(outline, of.arguments)))
    if kind in (Any, np.ndarray, Callable) or get_origin(kind) is Literal:
        return Type(kind)
    is_standard = kind.__module__.partition(".")[0] in sys.stdlib_module_names
    is_value = is_standard and kind.__hash__ not in (None, object.__hash__)  # as a datetime is
    return Type(kind, (ANY,) * (is_mutable(of) and not is_value))


def _may_change(instance: Instance) -> bool:
    """Whether the function, though it keeps to its annotation, may give other than is unpacked."""
    function, result = instance.primitive.function, outline(instance.uncast or instance.result)
    declared = type_of(annotations_of(function)["return"])
    if declared != declared.concrete() or {ANY, Type(np.ndarray)} & set(result.parts()):
        return True
    if any(part.kind in _MADE_FROM_INT for part in result.parts()):
        return not _is_float_arithmetic(instance)
    containers = (part for part in result.parts() if part.kind in _CONTAINERS)
    may_share = any(is_mutable(item) for each in containers for item in each.arguments)
    return may_share or (is_mutable(result) and _keeps_values(function))


def _is_float_arithmetic(instance: Instance) -> bool:
    """Whether it is plainly so, as in `return a * b + 1`."""
    function = instance.primitive.function
    if not inspect.isfunction(function) or instance.result != Type(float):
        return False
    types = dict(zip(function.__code__.co_varnames, instance.primitive.arguments))
    with suppress(OSError, SyntaxError):
        match ast.parse(textwrap.dedent(inspect.getsource(function.__code__))).body:
            case [ast.FunctionDef(body=[ast.Return(ast.expr() as value)])]:
                leaves = (node for node in ast.walk(value) if not isinstance(node, _ARITHMETIC))
                found = {
                    types.get(n.id) if isinstance(n, ast.Name) else Type(type(vars(n).get("value")))
                    for n in leaves
                }
                return found - {Type(int)} == {Type(float)}
    return False


def _keeps_values(function: Any) -> bool:
    """Whether it may return a list, say, that outlives the call: a global one, or a default."""
    reached = [function]
    for each in reached:
        if inspect.isfunction(each) or isinstance(each, partial):
            reached += [new for new in _used_by(each) if not any(new is old for old in reached)]
        elif inspect.ismethod(each) or not _is_harmless(each):
            return True
    return False


def _is_harmless(value: Any) -> bool:
    is_code = inspect.ismodule(value) or inspect.isclass(value) or inspect.isbuiltin(value)
    items = value if isinstance(value, tuple) else [value]
    return is_code or not any(is_mutable(Type(type(item))) for item in items)


def _used_by(function: Any) -> Iterator[Any]:
    if isinstance(function, partial):
        yield from (function.func, *function.args, *function.keywords.values())
        return
    yield from (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values())
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    codes, names = [function.__code__], function.__globals__
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
        yield from (names[name] for name in code.co_names if name in names)
