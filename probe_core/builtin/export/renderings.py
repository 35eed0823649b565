"""What the plugins say about a language, and the helpers and notes that an export has drawn on."""

import textwrap
from collections.abc import Callable, Container, Mapping, Sequence
from copy import deepcopy
from functools import partial
from itertools import count
from types import FunctionType
from typing import Any

from attrs import evolve

from probe_core.builtin.export import plain
from probe_core.builtin.export.plain import Definitions, Helper
from probe_core.builtin.export.preparation import LAMBDA, may_be_partial
from probe_core.builtin.export.rendering import Input, Rendering, Template
from probe_core.builtin.export.targets import Language, Python
from probe_core.plugin import Apply, Literal, Operator, ProbeError, Problem, Sort, Term

PYTHON = "python"
"""The domain of a DSL that is given as plain functions."""

_COMMON = ("=", "distinct", "ite")


class Renderings:
    def __init__(self, language: Language, problem: Problem) -> None:
        self.language = language
        self.helpers: list[str] = []
        """Definitions, each after those that it needs."""
        self.notes: dict[str, None] = {}
        self.taken = set(language.reserved)
        """The names that the templates and helpers rely on: no function may have one."""
        self.visible = set(language.reserved)
        """Those that the templates rely on: no parameter may have one either."""
        self._plugins = problem.plugins
        grammars = (f.grammar for f in problem.functions if f.grammar)
        originals = (operator.original for grammar in grammars for operator in grammar.operators())
        self._home = next((f.__globals__ for f in originals if isinstance(f, FunctionType)), {})
        """The module of a DSL of plain functions. Its definitions are copied, and not imported."""
        self._by_plugin: dict[str | None, Rendering | None] = {}
        self._placed: dict[Helper, str] = {}

    def type(self, sort: Sort) -> str | None:
        plugin = self._plugins.owner(sort)
        rendering = self._rendering(plugin) or Rendering()
        template = self._entry(plugin, rendering.type, sort, f"the sort {sort}")
        if template is None and self.language.needs_types:
            raise self._refusal(f"the sort {sort}", f"the {plugin} plugin has no type for it")
        return template.text if template else None

    def check(self, sort: Sort) -> None:
        plugin = self._plugins.owner(sort)
        if self._rendering(plugin) is None and not isinstance(self.language, Python):
            raise self._refusal(f"the sort {sort}", f"the {plugin} plugin has no rendering")

    def literal(self, literal: Literal) -> Template:
        plugin, what = self._plugins.owner(literal.sort), f"a literal of sort {literal.sort}"
        rendering = self._rendering(plugin) or Rendering()
        if template := self._entry(plugin, rendering.literal, literal, what):
            return template

        def by_value() -> Template:
            text, used = plain.constant(literal.sort.unpack(literal.value))
            own = (p.domain for p in self._plugins.active if p.name == plugin and p.domain)
            homes = (getattr(d.function, "__globals__", {}) for o in own for d in o.declarations)
            return Template(
                self._link(text, plain.scope_of(used, next(homes, self._home), plugin == PYTHON))
            )

        return self._in_python(by_value, plugin, what)

    def parameter(self, parameter: Input) -> Template | None:
        plugin = self._plugins.owner(parameter.sort)
        entry = (self._rendering(plugin) or Rendering()).parameter
        return self._entry(plugin, entry, parameter, f"the parameter {parameter}")

    def result(self, body: Term) -> Template | None:
        plugin = self._plugins.owner(body.sort)
        entry = (self._rendering(plugin) or Rendering()).result
        return self._entry(plugin, entry, body, f"a result of sort {body.sort}")

    def may_fail(self, term: Term, template: Template | None) -> bool:
        """Whether its part of a formula may give an error of its own."""
        if isinstance(term, Apply) and may_be_partial(term.operator):
            total = (self._rendering(term.operator.domain) or Rendering()).total
            if term.operator.declared_as not in total:
                return True
        names = self.language.syntax.names(template.text) if template else []
        return not {"NA", *self._placed.values()}.isdisjoint(names)

    def operator(
        self, node: Apply, copied: Sequence[bool], undefined: Container[int] = ()
    ) -> Template:
        """`copied` says of each argument whether a plain function must be given a copy.

        `undefined` has the places of those that may be undefined.
        """
        operator, what = node.operator, f"the operator {node.operator.name}"
        plugin = operator.domain or self._plugins.owner(operator.sort)
        if operator.name == LAMBDA:
            *names, body = (f"{{{i}}}" for i in range(len(node.arguments)))
            text = ("lambda " + ", ".join(names)).strip() + f": {body}"
            return self._in_python(lambda: Template(text), plugin, "a lambda")
        common = operator.declared_as in _COMMON
        for asked in (
            (self._plugins.owner(node.arguments[-1].sort), plugin) if common else (plugin,)
        ):
            entry = (self._rendering(asked) or Rendering()).operators.get(operator.declared_as)
            if template := self._entry(asked, entry, node, what, undefined):
                return template

        holes = [f"deepcopy({{{i}}})" if copy else f"{{{i}}}" for i, copy in enumerate(copied)]
        return self._in_python(lambda: self._by_source(operator, holes), plugin, what)

    def _by_source(self, operator: Operator, holes: Sequence[str]) -> Template:
        function: Any = operator.original or operator.function
        used: dict[str, Any] = {"deepcopy": deepcopy}
        # The parameters are masks, mostly.
        arguments = [*(hex(n) if n > 128 else str(n) for n in operator.parameters), *holes]
        if isinstance(function, partial):
            for at, value in (*enumerate(function.args), *function.keywords.items()):
                text, needed = plain.constant(value)
                used |= needed
                if isinstance(at, int):
                    arguments.insert(at, text)
                else:
                    arguments.append(f"{at}={text}")
            function = function.func
        name = self.language.identifier(getattr(function, "__name__", operator.name))
        name += "_" * (name in self.language.reserved)
        call = f"{name}({', '.join(arguments)})"
        call = f"list({call})" if operator.original and plain.returns_iterator(function) else call
        home = getattr(function, "__globals__", self._home)
        scope = plain.scope_of({**used, name: function}, home, bool(operator.original))
        return Template(self._link(call, scope))

    def _in_python(self, write: Callable[[], Template], plugin: str | None, what: str) -> Template:
        if not isinstance(self.language, Python):
            raise self._refusal(what, f"the {plugin} plugin has no rendering for it")
        try:
            return write()
        except ValueError as error:
            advice = f"; the {plugin} plugin must render it" * (plugin != PYTHON)
            raise self._refusal(what, f"{error}{advice}") from None

    def _entry(
        self,
        plugin: str | None,
        entry: Any,
        subject: Any,
        what: str,
        undefined: Container[int] = (),
    ) -> Template | None:
        try:
            found = entry(subject) if callable(entry) else entry
        except ValueError as error:
            raise self._refusal(what, str(error)) from None
        if found is None:
            return None
        template = found if isinstance(found, Template) else Template(found)
        if template.caveat:
            self.notes[template.caveat] = None
        scope = self._scope(plugin)
        finish = template.finish and self._link(template.finish, scope)
        others = (text for at, text in sorted(template.if_undefined.items()) if at in undefined)
        return evolve(template, text=self._link(next(others, template.text), scope), finish=finish)

    def _scope(self, plugin: str | None) -> Definitions:
        helpers = (self._rendering(plugin) or Rendering()).helpers

        def define(name: str) -> Helper | None:
            code = helpers.get(name) if isinstance(helpers, Mapping) else helpers(name)
            code = code and textwrap.dedent(code).strip()
            return Helper(code, code, define) if code else None

        return define

    def _link(self, code: str, scope: Definitions, defined: Mapping[str, str] = {}) -> str:
        """The code, with its helpers written out and called by the names that they got."""
        names = dict(defined)
        precise = defined and isinstance(self.language, Python)
        for name in plain.global_names(code) if precise else self.language.syntax.names(code):
            if name not in names and (helper := scope(name)):
                # In a helper, `_size` without its underscore might be a local variable.
                wanted = name if precise else name.lstrip("_") or name
                names[name] = self._place(name, wanted, helper)
            self.taken.add(names.get(name, name))
            if not defined:
                self.visible.add(names.get(name, name))
        return self.language.syntax.rename(code, names)

    def _place(self, name: str, wanted: str, helper: Helper) -> str:
        if helper.code.startswith("#include"):
            self.helpers += [helper.code] * (helper.code not in self.helpers)
            return name
        if helper not in self._placed:
            shadowed = Python.builtins if isinstance(self.language, Python) else frozenset()
            own = self._placed[helper] = fresh(wanted, self.taken | shadowed)
            self.taken.add(own)
            code = helper.code
            if helper.note:
                self.notes[helper.note] = None
            if not code.startswith(("import ", "from ")):
                code = self._link(code, helper.scope, {name: own})
            elif own != name:
                code = f"{code.partition(' as ')[0]} as {own}"
            self.helpers.append(code)
        return self._placed[helper]

    def _rendering(self, plugin: str | None) -> Rendering | None:
        if plugin not in self._by_plugin:
            ask = self._plugins.each("probe_rendering").get(plugin or "")
            self._by_plugin[plugin] = ask and ask(language=self.language.name)
        return self._by_plugin[plugin]

    def _refusal(self, what: str, cause: str) -> ProbeError:
        other = "" if isinstance(self.language, Python) else "; try python"
        return ProbeError(f"cannot write {what} in {self.language.name}: {cause}{other}")


def fresh(name: str, taken: Container[str]) -> str:
    if name not in taken:
        return name
    suffixes = ("_" if n == 1 else f"_{n}" for n in count(1))
    return next(name + suffix for suffix in suffixes if name + suffix not in taken)
