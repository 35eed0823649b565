"""Python for a domain that has no rendering: the source of its plain functions, and its values."""

from __future__ import annotations
import __future__

import ast
import inspect
import linecache
import re
import symtable
import sys
import textwrap
from collections.abc import Callable, Mapping
from contextlib import suppress
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from attrs import field, frozen

from probe_core.builtin.export.targets import Python
from probe_core.plugin import Declaration


@frozen
class Helper:
    """The definition of a name, and where to look up the names that it uses in turn."""

    identity: object
    code: str = field(eq=False)
    scope: Definitions = field(eq=False)
    note: str = field(default="", eq=False)


Definitions = Callable[[str], Helper | None]


def scope_of(names: Mapping[str, Any], home: Mapping[str, Any], is_users: bool) -> Definitions:
    """Defines the `names`, which a plugin's or a user's module uses; `home` is its globals."""

    def define(name: str) -> Helper | None:
        if name not in names:
            return None
        value = names[name].function if isinstance(names[name], Declaration) else names[name]
        value = getattr(value, "__wrapped__", value) if hasattr(value, "cache_info") else value
        is_class = isinstance(value, type)
        # Wherever a class is used it must be the same one, and a user has values of the original.
        if statement := _import(name, value, {} if is_class else home, is_users):
            return Helper(statement, statement, lambda _: None)
        if isinstance(value, FunctionType):
            cells = zip(value.__code__.co_freevars, value.__closure__ or ())
            visible = value.__globals__ | {free: cell.cell_contents for free, cell in cells}
            scope = scope_of(visible, value.__globals__, is_users)
            return Helper(value, _function(name, value), scope)
        note = f"{name} is a copy here: its values do not equal those of your own."
        for module in (home, _globals_of(value)):
            if name in module and module[name] is value and (code := _statement(name, module)):
                scope = scope_of(module, module, is_users)
                return Helper((name, id(value)), code, scope, note if is_users and is_class else "")
        if is_class:
            raise ValueError(f"class {name} is not defined at the top of a module")
        text, used = constant(value)
        return Helper((name, text), f"{name} = {text}", scope_of(used, home, is_users))

    return define


def constant(value: Any) -> tuple[str, dict[str, Any]]:
    """An expression for the value, and the classes and modules that it names."""
    used: dict[str, Any] = {}

    def write(value: Any) -> str:
        kind = type(value)
        if kind is int and value.bit_length() > 14_000:  # Python reads no numeral that long
            return hex(value)
        if kind in (bool, int, str, bytes, type(None)):
            return repr(value)
        if kind is float:
            return repr(value) if value - value == 0 else f'float("{value}")'
        if kind is dict:
            return "{" + ", ".join(f"{write(k)}: {write(v)}" for k, v in value.items()) + "}"
        if kind is tuple:
            return "(" + ", ".join(map(write, value)) + "," * (len(value) == 1) + ")"
        if kind is list:
            return "[" + ", ".join(map(write, value)) + "]"
        if kind in (set, frozenset):
            return f"{kind.__name__}([{', '.join(sorted(map(write, value)))}])"
        if kind is np.ndarray:
            used["np"] = np
            shape = f".reshape({value.shape})" * (value.size == 0)
            return f"np.array({write(value.tolist())}, dtype={str(value.dtype)!r}){shape}"
        if kind is FunctionType:
            used[value.__name__] = value
            return str(value.__name__)
        used[kind.__name__] = kind
        if isinstance(value, Enum) and str(value.name).isidentifier():
            return f"{kind.__name__}.{value.name}"
        if hasattr(kind, "__match_args__"):
            parts = (write(getattr(value, part)) for part in kind.__match_args__)
            return f"{kind.__name__}({', '.join(parts)})"
        package = kind.__module__.partition(".")[0]
        if package in sys.stdlib_module_names and not re.search("^<| at 0x", repr(value)):
            used[package] = sys.modules[package]
            return repr(value)
        raise ValueError(f"there is no way to write a value of type {kind.__name__}")

    return write(value), used


def global_names(code: str) -> list[str]:
    """The names that the code takes from its module or from the builtins."""
    found = []
    tables = [symtable.symtable(code, "<helper>", "exec")]
    for table in tables:
        tables += table.get_children()
        found += [s.get_name() for s in table.get_symbols() if s.is_global() and s.is_referenced()]
    return list(dict.fromkeys(found))


def _import(name: str, value: Any, home: Mapping[str, Any], is_users: bool) -> str | None:
    """None for what must be copied: a part of the script, of `home`'s package or of a plugin."""
    is_module = isinstance(value, ModuleType)
    origin = value.__name__ if is_module else getattr(value, "__module__", None) or ""
    package = origin.partition(".")[0]
    own = package in ("__main__", home.get("__name__", "").partition(".")[0])
    if package == "probe_core" or (is_module and own):
        raise ValueError(f"it uses {name}, which does not stand alone")
    if is_module:
        return f"import {origin}" + f" as {name}" * (name != origin)
    if own or (not is_users and _needs_probe(package)):
        return None
    known_as = getattr(value, "__name__", name)
    for module in (origin.lstrip("_"), origin):  # `_operator` is the C behind `operator`
        if getattr(sys.modules.get(module), known_as, _import) is value:
            return f"from {module} import {known_as}" + f" as {name}" * (name != known_as)
    return None


def _needs_probe(package: str) -> bool:
    """Whether a module of it has one of Probe's classes or objects, such as a `Domain`."""
    modules = (m for name, m in sys.modules.copy().items() if name.partition(".")[0] == package)
    values = (value for module in modules for value in getattr(module, "__dict__", {}).values())
    kinds = (value if isinstance(value, type) else type(value) for value in values)
    return any(str(kind.__module__).startswith("probe_core.") for kind in kinds)


def _function(name: str, function: FunctionType) -> str:
    """Its source under the name, less decorators and any annotations that need other names."""
    source = _source(function.__code__)
    node = ast.parse(source).body[0]
    assert isinstance(node, ast.FunctionDef)
    parameters = [part for part in ast.walk(node.args) if isinstance(part, ast.arg)]
    hints = [hint for hint in (node.returns, *(p.annotation for p in parameters)) if hint]
    if not Python.builtins.issuperset(global_names("\n".join(map(ast.unparse, hints)))):
        node.returns = None
        for parameter in parameters:
            parameter.annotation = None
    result = f" -> {ast.unparse(node.returns)}" if node.returns else ""
    first = node.body[0]
    lines = source.split("\n")[first.lineno - 1 :]
    before, after = lines[0].encode()[: first.col_offset], lines[0].encode()[first.col_offset :]
    lines[0] = ("    " if before.strip() else before.decode()) + after.decode()
    return "\n".join([f"def {name}({ast.unparse(node.args)}){result}:", *lines]).rstrip()


def _source(code: CodeType) -> str:
    if code.co_name != "<lambda>":
        with suppress(OSError):
            return textwrap.dedent(inspect.getsource(code))
    raise ValueError(f"the source of {code.co_name} is not to be had")


def _globals_of(value: Any) -> Mapping[str, Any]:
    return getattr(sys.modules.get(getattr(value, "__module__", "")), "__dict__", {})


def _statement(name: str, module: Mapping[str, Any]) -> str | None:
    """The class or assignment that defines the name, unless the module adds to it later."""
    lines = linecache.getlines(module.get("__file__") or "")
    found = None
    for node in ast.parse("".join(lines)).body:
        match node:
            case ast.ClassDef(name=defined) if defined == name:
                start = min([node.lineno, *(line.lineno for line in node.decorator_list)])
                found = "".join(lines[start - 1 : node.end_lineno]).rstrip()
                if module.get("annotations") is __future__.annotations:
                    found = _with_quoted_annotations(node) or found
            case ast.Assign([ast.Name(defined)], value) | ast.AnnAssign(
                ast.Name(defined), _, ast.expr() as value
            ) if defined == name and found is None:
                found = f"{name} = {ast.get_source_segment(''.join(lines), value)}"
            case ast.FunctionDef() | ast.ClassDef():
                continue
            case _ if found and not isinstance(module[name], type):
                if any(isinstance(n, ast.Name) and n.id == name for n in ast.walk(node)):
                    is_plain = isinstance(module[name], dict | list | set | int | str | tuple)
                    return None if is_plain else found  # its value can be written instead
    return found


def _with_quoted_annotations(definition: ast.ClassDef) -> str | None:
    """Its module puts them off, so they may name the class itself. None if none needs quotes."""
    is_changed = False
    for node in list(ast.walk(definition)):
        for place in ("annotation", "returns"):
            text = ast.unparse(hint) if (hint := getattr(node, place, None)) else ""
            if not Python.builtins.issuperset(global_names(text)):
                setattr(node, place, ast.Constant(text))
                is_changed = True
    return ast.unparse(definition) if is_changed else None
