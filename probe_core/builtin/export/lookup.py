"""Finding the template for each part of an answer, and the helpers and notes that it draws on."""

import re
import textwrap
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count
from types import FunctionType
from typing import Any

from attrs import evolve

from probe_core.builtin.export import plain
from probe_core.builtin.export.conversions import HELPERS, SAME, Conversion
from probe_core.builtin.export.plain import Definitions, Helper
from probe_core.builtin.export.preparation import LAMBDA, may_be_partial
from probe_core.builtin.export.rendering import Case, Input, Rendering, Template
from probe_core.builtin.export.syntax import Code
from probe_core.builtin.export.targets import Python, Target
from probe_core.plugin import Apply, Function, Literal, Operator, ProbeError, Problem, Sort, Term

_PLAIN_FUNCTIONS = "python"
"""The name of the domain that a DSL of plain functions has."""

_COMMON = ("=", "distinct", "ite")
_MISSING = Rendering()


class Lookup:
    """It raises ProbeError for what cannot be written: for the problem's own sorts, at once."""

    def __init__(
        self, target: Target, problem: Problem, misannotated: Container[Operator] = ()
    ) -> None:
        self.target, self._misannotated = target, misannotated
        self.helpers: list[str] = []
        """Definitions, each after those that it needs."""
        self.notes: dict[str, None] = {}
        self.taken = set(target.reserved)
        """The names that the templates and helpers rely on: no function may have one."""
        self.visible = set(target.reserved)
        """Those that the templates rely on: no parameter may have one either."""
        self._plugins = problem.plugins
        grammars = (f.grammar for f in problem.functions if f.grammar)
        originals = (operator.original for grammar in grammars for operator in grammar.operators())
        self._home = next((f.__globals__ for f in originals if isinstance(f, FunctionType)), {})
        """The module of a DSL of plain functions. Its definitions are copied, and not imported."""
        self._renderings: dict[str | None, Rendering] = {}
        self._placed: dict[Helper, str] = {}
        self._defining: dict[str, str] = {}
        for function in problem.functions:
            self.declare(function)

    def declare(self, function: Function) -> None:
        """A caller needs the types of the sorts' parts too, to make the arguments."""
        sorts = [function.sort, *(parameter.sort for parameter in function.parameters)]
        for sort in sorts:
            self.check(sort)
            self.type(sort)
            sorts += [part for part in sort.parts() if part not in sorts] if sort.parts else []

    def helpers_for(self, code: str) -> list[str]:
        """Less those that only serve an argument which its template leaves out."""
        unused, pending = dict(self._defining), [code]
        for text in pending:
            pending += [unused.pop(name) for name in re.findall(r"\w+", text) if name in unused]
        return [each for each in self.helpers if each not in unused.values()]

    def check(self, sort: Sort) -> None:
        plugin = self._plugins.owner(sort)
        if self._rendering(plugin) is _MISSING and not isinstance(self.target, Python):
            raise self._refusal(f"the sort {sort}", f"the {plugin} plugin has no rendering")

    def type(self, sort: Sort) -> str | None:
        plugin = self._plugins.owner(sort)
        template = self._entry(plugin, self._rendering(plugin).type, sort, f"the sort {sort}")
        if template is None and self.target.needs_types:
            raise self._refusal(f"the sort {sort}", f"the {plugin} plugin has no type for it")
        return template.text if template else None

    def literal(self, literal: Literal) -> Template:
        plugin, what = self._plugins.owner(literal.sort), f"a literal of sort {literal.sort}"
        if template := self._entry(plugin, self._rendering(plugin).literal, literal, what):
            return template
        with self._only_in_python(plugin, what):
            text, used = plain.constant(literal.sort.unpack(literal.value))
            scope = plain.scope_of(used, self._home, plugin == _PLAIN_FUNCTIONS)
            return Template(self._link(text, scope))

    def parameter(self, parameter: Input) -> Template | None:
        plugin, what = self._plugins.owner(parameter.sort), f"the parameter {parameter}"
        return self._entry(plugin, self._rendering(plugin).parameter, parameter, what)

    def result(self, body: Term) -> Template | None:
        plugin, what = self._plugins.owner(body.sort), f"a result of sort {body.sort}"
        return self._entry(plugin, self._rendering(plugin).result, body, what)

    def cases(self, conditional: Term) -> tuple[Term, list[Case]] | None:
        """Their patterns are plain text."""
        test = conditional.arguments[0]
        plugin = test.operator.domain if isinstance(test, Apply) else None
        if not ((ask := self._rendering(plugin).cases) and (found := ask(conditional))):
            return None
        patterns = (self._entry(plugin, case.pattern, None, "a pattern") for case in found[1])
        return found[0], [c._replace(pattern=p.text) for c, p in zip(found[1], patterns) if p]

    def may_fail(self, term: Term, template: Template | None) -> bool:
        """Whether its part of a formula may give an error of its own."""
        if isinstance(term, Apply) and may_be_partial(term.operator):
            total = self._rendering(term.operator.domain).total
            if term.operator.declared_as not in total:
                return True
        names = self.target.syntax.names(template.text) if template else []
        return not {"NA", *self._placed.values()}.isdisjoint(names)

    def conversion(self, of: Any, *, thorough: bool = False, checked: bool = False) -> str:
        """For a DSL of plain functions: the code that makes `{0}` a fresh value of the type."""
        with self._only_in_python(_PLAIN_FUNCTIONS, f"a value of type {of}"):
            written = Conversion(of, thorough=thorough, checked=checked)
            users = plain.scope_of(written.used, self._home, is_users=True)
            return self._link(written.code, lambda name: users(name) or _helper(HELPERS, name))

    def copy(self) -> str:
        return self._link("deepcopy({0})", partial(_helper, HELPERS))

    def operator(
        self, node: Apply, passed: Sequence[str], undefined: Container[int] = ()
    ) -> Template:
        """`passed` has for each argument the code that gives `{0}` to a plain function.

        `undefined` has the places of those that may be undefined.
        """
        operator, what = node.operator, f"the operator {node.operator.name}"
        plugin = operator.domain or self._plugins.owner(operator.sort)
        holes = [code.replace(SAME, f"{{{i}}}") for i, code in enumerate(passed)]
        if operator.name == LAMBDA:
            *names, body = holes
            with self._only_in_python(plugin, "a lambda"):
                return Template(("lambda " + ", ".join(names)).strip() + f": {body}")
        is_common = operator.declared_as in _COMMON
        owners = [self._plugins.owner(node.arguments[-1].sort)] if is_common else []
        for asked in (*owners, plugin):
            entry = self._rendering(asked).operators.get(operator.declared_as)
            if template := self._entry(asked, entry, node, what, undefined):
                return template
        with self._only_in_python(plugin, what):
            call = self._by_source(operator, len(holes))
        call = self.target.syntax.fill(call, list(map(Code, holes))).text
        return Template(self._returned(operator).replace(SAME, call))

    def _returned(self, operator: Operator) -> str:
        if not (operator.conversions and operator.sort.form):
            return SAME
        _, is_converted, is_checked = operator.conversions()
        is_odd = operator in self._misannotated
        if not (is_converted or is_odd):
            return SAME
        return self.conversion(operator.sort.form.outline(), thorough=is_odd, checked=is_checked)

    def _by_source(self, operator: Operator, arity: int) -> str:
        holes = [f"{{{i}}}" for i in range(arity)]
        function: Any = operator.original or operator.function
        used: dict[str, Any] = {}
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
        name = self.target.identifier(getattr(function, "__name__", operator.name))
        name += "_" * (name in self.target.reserved)
        call = f"{name}({', '.join(arguments)})"
        home = getattr(function, "__globals__", self._home)
        scope = plain.scope_of({**used, name: function}, home, bool(operator.original))
        return self._link(call, scope)

    @contextmanager
    def _only_in_python(self, plugin: str | None, what: str) -> Iterator[None]:
        """For what no rendering has."""
        if not isinstance(self.target, Python):
            raise self._refusal(what, f"the {plugin} plugin has no rendering for it")
        try:
            yield
        except ValueError as error:
            advice = f"; the {plugin} plugin must render it" * (plugin != _PLAIN_FUNCTIONS)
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
        if template.uses:
            scope = plain.scope_of(template.uses, self._home, is_users=True)
        finish = template.finish and self._link(template.finish, scope)
        others = (text for at, text in sorted(template.if_undefined.items()) if at in undefined)
        return evolve(template, text=self._link(next(others, template.text), scope), finish=finish)

    def _scope(self, plugin: str | None) -> Definitions:
        return partial(_helper, self._rendering(plugin).helpers)

    def _link(self, code: str, scope: Definitions, defined: Mapping[str, str] = {}) -> str:
        """The code, with its helpers written out and called by the names that they got."""
        names = dict(defined)
        precise = defined and isinstance(self.target, Python)
        for name in plain.global_names(code) if precise else self.target.syntax.names(code):
            if name not in names and (helper := scope(name)):
                # In a helper, `_size` without its underscore might be a local variable.
                wanted = name if precise else name.lstrip("_") or name
                names[name] = self._place(name, wanted, helper)
            self.taken.add(names.get(name, name))
            if not defined:
                self.visible.add(names.get(name, name))
        return self.target.syntax.rename(code, names)

    def _place(self, name: str, wanted: str, helper: Helper) -> str:
        if helper.code.startswith("#include"):
            self.helpers += [helper.code] * (helper.code not in self.helpers)
            return name
        if helper not in self._placed:
            shadowed = Python.builtins if isinstance(self.target, Python) else frozenset()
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
            self._defining[own] = code
        return self._placed[helper]

    def _rendering(self, plugin: str | None) -> Rendering:
        if plugin not in self._renderings:
            ask = self._plugins.each("probe_rendering").get(plugin or "")
            self._renderings[plugin] = (ask and ask(language=self.target.name)) or _MISSING
        return self._renderings[plugin]

    def _refusal(self, what: str, cause: str) -> ProbeError:
        other = "" if isinstance(self.target, Python) else "; try python"
        return ProbeError(f"cannot write {what} in {self.target.name}: {cause}{other}")


def _helper(helpers: Mapping[str, str] | Callable[[str], str | None], name: str) -> Helper | None:
    code = helpers.get(name) if isinstance(helpers, Mapping) else helpers(name)
    code = code and textwrap.dedent(code).strip()
    return Helper(code, code, partial(_helper, helpers)) if code else None


def fresh(name: str, taken: Container[str]) -> str:
    if name not in taken:
        return name
    suffixes = ("_" if n == 1 else f"_{n}" for n in count(1))
    return next(name + suffix for suffix in suffixes if name + suffix not in taken)
