"""The plugins in use, behind pluggy's manager, and the questions that the core puts to them."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial, reduce
from inspect import isroutine
from itertools import chain, combinations, pairwise
from threading import RLock
from types import ModuleType
from typing import Any, NamedTuple, get_origin

import pluggy
from attrs import evolve

from probe_core.domains import admission, hooks
from probe_core.domains.admission import PluginFault
from probe_core.domains.aliases import Alias, replaced, unaliased
from probe_core.domains.domain import Domain
from probe_core.domains.first_party import SORTS_OF_TYPES
from probe_core.domains.hooks import Request, UnknownSort
from probe_core.domains.literals import expression_of, head_of, spelled
from probe_core.errors import warn
from probe_core.problem.sorts import (
    Expression,
    Sort,
    Value,
    python_class,
    sort_of_function,
    with_parts,
)
from probe_core.problem.terms import Apply, Definition, Hole, Literal, Operator, Term, Variable


class Plugin(NamedTuple):
    name: str
    parts: tuple[object, ...]
    """The objects and modules whose marked functions it consists of."""
    domain: Domain | None


class Installed(NamedTuple):
    """A plugin that is not yet imported."""

    name: str
    announced: frozenset[str]
    """The names of sorts, commands and so on that its metadata lists."""
    load: Callable[[], Plugin]
    rank: Callable[[], tuple[Any, ...]]
    """In a clash, the lower one wins."""


class Declared(NamedTuple):
    """A command of a problem, with the aliases that it could use, and what it declares."""

    command: Expression
    aliases: Mapping[str, Alias]
    plugin: Plugin


class _Manager(pluggy.PluginManager):
    def parse_hookimpl_opts(self, plugin: object, name: str) -> pluggy.HookimplOpts | None:
        """Pluggy's look at each attribute is slow, and most are plainly no hooks."""
        if type(plugin) is Domain and not name.startswith("probe_"):
            return None
        if type(plugin) is ModuleType and not isroutine(vars(plugin).get(name, isroutine)):
            return None
        return super().parse_hookimpl_opts(plugin, name)


class Registry:
    """An installed plugin is imported only for a question that the active ones cannot answer.

    Those that announce a name in the question are tried first, and only then all the others.
    """

    def __init__(
        self,
        built_in: Sequence[Plugin] = (),
        chosen: Sequence[Plugin] = (),
        find_installed: Callable[[], list[Installed]] = list,
    ) -> None:
        self.active: list[Plugin] = []
        """The plugins that have been needed so far, in an order that does not depend on when."""
        self.failures: dict[str, str] = {}
        """The plugins left out so far, by name, each with the cause."""
        self.declared: list[Declared] = []
        """What a problem's own commands have added."""
        self._find_installed, self._given = find_installed, [*built_in, *chosen]
        self._manager = _Manager("probe")
        self._manager.add_hookspecs(hooks)
        self._operators: dict[Request, Operator | None] = {}
        self._sorts: dict[Expression, Sort | None] = {}
        self._owners: dict[Sort, str | None] = {}
        self._checked: list[Domain] = []
        self._names: dict[str, None] = {}
        self._lock = RLock()  # threads may share a problem, and so its plugins
        self._displaced: set[str] = set()
        """The installed plugins that have given way to one of the user's own, as was meant."""
        self._admit(self._given)
        self.chosen = [plugin for plugin in chosen if plugin in self.active]
        """Those that the user asked for by name."""
        self.recipe: tuple[Any, ...] = (Registry, ())
        """The call that makes it again, in any process."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _redeclared, (self.recipe, [each[:2] for each in self.declared])

    @cached_property
    def _pending(self) -> list[Installed]:
        """The installed plugins that are not yet imported. Finding them reads many files."""
        return self._find_installed()

    @property
    def plugins(self) -> list[Plugin]:
        """Every working plugin. This imports them all."""
        self.load()
        return list(self.active)

    @property
    def domains(self) -> list[Domain]:
        return _domains(self.plugins)

    def warn_of_failures(self, reported: Container[str] = ()) -> None:
        for name, why in self.failures.items():
            if name not in reported and name not in self._displaced:
                warn(f"plugin {name} is left out: {why}")

    def hooks_of(self, plugin: Plugin) -> list[str]:
        """Those that it implements beyond what `Domain` does for it."""
        parts = (part for part in plugin.parts if part is not plugin.domain)
        return sorted({h.name for part in parts for h in self._manager.get_hookcallers(part) or ()})

    def hooks(self, sorts: Iterable[Sort]) -> pluggy.HookRelay:
        """Pluggy's hooks, once the plugins for a problem with these sorts are among them."""
        if sorts := with_parts(sorts):
            for sort in sorts:
                self.owner(sort)
            # Every problem has Bool, so announcing it means the problems that have nothing else.
            names = {head_of(sort.name) for sort in sorts} - {"Bool"} or {"Bool"}
            self._import({*names, "any"})
        return self._manager.hook

    def each(self, hook: str, sorts: Iterable[Sort] = ()) -> dict[str, pluggy.HookCaller]:
        """The hook for one plugin at a time, by its name: for when it matters who answers."""
        implementations = getattr(self.hooks(sorts), hook).get_hookimpls()
        plain = [i.plugin for i in implementations if not (i.wrapper or i.hookwrapper)]
        having = (plugin for plugin in self.active if any(part in plain for part in plugin.parts))
        return {plugin.name: self._alone(hook, plugin) for plugin in having}

    def _alone(self, hook: str, plugin: Plugin) -> pluggy.HookCaller:
        """Other plugins' wrappers still apply."""
        implementations = getattr(self._manager.hook, hook).get_hookimpls()
        plain = (each.plugin for each in implementations if not (each.wrapper or each.hookwrapper))
        return self._manager.subset_hook_caller(hook, [p for p in plain if p not in plugin.parts])

    def owner(self, sort: Sort) -> str | None:
        """The name of the plugin that the sort belongs to."""
        if sort.signature and not sort.is_abstract:
            return self.owner(sort.signature[-1])
        if sort not in self._owners:
            self._owners[sort] = self._first(
                lambda: next(iter(self._claimants(sort)), None), [sort.name]
            )
        return self._owners[sort]

    def in_play(self, sorts: Sequence[Sort]) -> set[str]:
        """The plugins with a say in a default grammar. Merely being installed gives none."""
        owners = filter(None, map(self.owner, with_parts(sorts)))
        return {*owners, *(plugin.name for plugin in self.chosen)}

    def load(self, name: str | None = None) -> None:
        """Imports the installed plugins that announce the name; with none, all of them."""
        self._import(None if name is None else {name})

    def command(self, name: str) -> Any:
        return self._first(lambda: self._commands().get(name), [name])

    def commands(self) -> list[str]:
        self.load()
        return list(self._commands())

    def declare(self, command: Expression, aliases: Mapping[str, Alias]) -> bool:
        """Whether the command is some plugin's. Raises ValueError if it is, but is malformed."""
        aliases = dict(aliases)
        read_sort = partial(self._read_sort, aliases=aliases)
        ask = partial(self._manager.hook.probe_declare, command=command, read_sort=read_sort)
        if (domain := self._first(ask, [spelled(command[0])])) is None:
            return False
        taken = {name for each in _domains(self.active) for name in each.sort_names}
        for name in (name for name in domain.sort_names if name in taken or name in aliases):
            raise ValueError(f"the sort {name} is declared twice")
        plugin = Plugin(domain.name, (domain, domain.extra_hooks), domain)
        if any(other.name == plugin.name for other in self.active):
            raise ValueError(f"{plugin.name} is declared twice")
        for number, part in enumerate(plugin.parts):
            self._manager.register(part, f"{plugin.name}#{number}")
        self.active = [*self.active, plugin]
        self.declared.append(Declared(command, aliases, plugin))
        self._note_names(plugin)
        self._operators = {}
        return True

    def retract(self, kept: int) -> None:
        """Takes back all declarations but the first so many."""
        if gone := [each.plugin for each in self.declared[kept:]]:
            for part in (part for plugin in gone for part in plugin.parts):
                self._manager.unregister(part)
            self.declared = self.declared[:kept]
            self.active = [plugin for plugin in self.active if plugin not in gone]
            self._operators, self._sorts, self._owners = {}, {}, {}
            self._names = dict.fromkeys(chain(*self._manager.hook.probe_operator_names()))

    def form(self, name: str) -> Any:
        """What reads a term that begins with the name, if that is no operator's."""
        return None if self._is_announced(name) else self._manager.hook.probe_form(name=name)

    def converted(self, term: Term) -> Term | None:
        found: Term | None = self._manager.hook.probe_convert(term=term, apply=self.apply)
        return found

    def sort(self, expression: Expression) -> Sort | None:
        if not self._sorts.get(expression):
            hook = self._manager.hook.probe_sort
            ask = partial(hook, expression=expression, read_sort=self._read_sort)
            self._sorts[expression] = self._first(ask, [spelled(expression)])
        return self._sorts[expression]

    def sort_named(self, name: str) -> Sort | None:
        return self.sort(expression_of(name))

    def sort_of(self, annotation: Any) -> Sort | None:
        if isinstance(annotation, type) and annotation in SORTS_OF_TYPES:
            return self.sort(SORTS_OF_TYPES[annotation])
        if get_origin(annotation) is Callable:
            return sort_of_function(annotation, self.sort_of)
        ask = partial(self._manager.hook.probe_sort_of, annotation=annotation)
        found: Sort | None = self._first(ask)
        return found

    def literal(self, expression: Expression) -> Literal | None:
        ask = partial(self._manager.hook.probe_literal, expression=expression)
        head = expression[0] if isinstance(expression, tuple) and expression else expression
        # An application, or a term of a sort that has been read, is no reason to import anything.
        is_known = isinstance(head, tuple) or head == "as" or head in self._names
        found: Literal | None = ask()
        if not (found or is_known):
            found = ask() if self._is_announced(str(head)) else self._first(ask)
        return found

    def literal_of(self, value: Value, sort: Sort) -> Literal | None:
        """None unless the value survives being written and read back: 256 is not a byte."""
        kind = python_class(sort.type)
        if sort.form:
            with suppress(TypeError):
                return Literal(sort.pack(sort.unpack(value)), sort)
        elif sort.parts or sort.is_abstract:  # only its operators make such values
            return Literal(value, sort) if isinstance(value, kind) else None
        elif isinstance(value, kind) and (kind is bool or not isinstance(value, bool)):
            with suppress(AttributeError, LookupError, TypeError, ValueError):
                if (found := self.literal(expression_of(sort.show(value)))) == Literal(value, sort):
                    return found
        return None

    def is_operator(self, name: str) -> bool:
        return self._is_announced(name) or name in self.operator_names()

    def operator_names(self) -> list[str]:
        self.load()
        return list(self._names)

    def operator(
        self,
        name: str,
        sorts: Sequence[Sort],
        indices: Sequence[int] = (),
        version: int = 2,
        sort: Sort | None = None,
    ) -> Operator | None:
        request = Request(name, tuple(indices), tuple(sorts), version, self.sort_of, sort)
        if request not in self._operators:
            self._operators[request] = self._first(
                lambda: self._manager.hook.probe_operator(request=request) or self._nary(request),
                [name, *(each.name for each in sorts)],
                # In `(+ x 1)` over reals, it is the numeral that must give way.
                lambda: name in self._names and any(self.converted(Hole("", s)) for s in sorts),
            )
        return self._operators[request]

    def apply(self, name: str, *arguments: Term) -> Term:
        operator = self.operator(name, [argument.sort for argument in arguments])
        if operator is None:
            sorts = " ".join(str(argument.sort) for argument in arguments)
            raise LookupError(f"no operator {name} takes ({sorts})")
        return Apply(operator, arguments)

    def conjunction(self, terms: Iterable[Term]) -> Term:
        """Of one or more terms."""
        return reduce(lambda a, b: self.apply("and", a, b), terms)

    def _commands(self) -> dict[str, Any]:
        """No plugin can replace an earlier one's."""
        found: dict[str, Any] = {}
        for ask in self.each("probe_commands").values():
            for command in chain(*ask()):
                found.setdefault(command.name, command)
        return found

    def _claimants(self, sort: Sort) -> list[str]:
        question = {"expression": expression_of(sort.name), "read_sort": self._read_sort}
        own = [each.plugin for each in self.declared]
        if declaring := [each.name for each in own if each.domain and each.domain.owns(sort)]:
            return declaring  # which hides an installed plugin's sort of that name
        return [name for name, ask in self.each("probe_sort").items() if ask(**question)]

    def _read_sort(
        self,
        expression: Expression,
        parameters: Mapping[str, Sort] = {},
        aliases: Mapping[str, Alias] = {},
    ) -> Sort:
        given = {name: expression_of(sort.name) for name, sort in parameters.items()}
        expression = replaced(unaliased(expression, aliases, given), given)
        if (sort := self.sort(unaliased(expression, {}))) is None:
            raise UnknownSort(expression)
        return sort

    def _is_announced(self, name: str) -> bool:
        """Whether it is an operator's name, once the plugins that announce it are imported."""
        return name in self._names or (self._import({name}) and name in self._names)

    def _first(
        self,
        ask: Callable[[], Any],
        names: Sequence[str] = (),
        is_optional: Callable[[], bool] = lambda: False,
    ) -> Any:
        """The active plugins' answer, or that of those that announce a name, or else of all."""
        with self._lock:
            while (found := ask()) is None and self._pending:
                if not self._import(set(map(head_of, names))):
                    if is_optional():
                        break
                    self.load()
        return found

    def _import(self, names: set[str] | None) -> bool:
        """Those that announce one of the names, or with None all. Tells whether there were any."""
        with self._lock:
            wanted = [each for each in self._pending if names is None or each.announced & names]
            self._pending = [each for each in self._pending if each not in wanted]
            plugins = []
            if len(wanted) > 1:  # a rank takes some reading
                wanted.sort(key=lambda each: each.rank())
            for each in wanted:
                try:
                    plugins.append(each.load())
                except PluginFault as fault:
                    self.failures[each.name] = str(fault)
            self._admit(plugins)
        return bool(wanted)

    def _admit(self, plugins: Sequence[Plugin]) -> None:
        """All go in before any is checked, since they may use each other's sorts and hooks."""
        fresh = (p for p in plugins if p.domain is None or p.domain not in _domains(self.active))
        for plugin in [p for p in fresh if self._passes(p, self._register)]:
            self._passes(plugin, self._check)

    def _passes(self, plugin: Plugin, check: Callable[[Plugin], None]) -> bool:
        try:
            check(plugin)
        except (PluginFault, pluggy.PluginValidationError) as fault:
            self.failures[plugin.name] = str(fault).replace("\n", "; ")
            self.active, self._sorts = [each for each in self.active if each is not plugin], {}
            for part in plugin.parts:
                if self._manager.is_registered(part) and not self._is_active(part):
                    self._manager.unregister(part)
            return False
        return True

    def _is_active(self, part: object) -> bool:
        return any(part in plugin.parts for plugin in self.active)

    def _register(self, plugin: Plugin) -> None:
        if any(other.name == plugin.name for other in self.active):
            raise PluginFault(f"another plugin is called {plugin.name}")
        for number, part in enumerate(plugin.parts):
            if not self._is_active(part):  # two domains may share a module
                self._manager.register(part, f"{plugin.name}#{number}")
        for specifications in self._alone("probe_addhooks", plugin)():
            self._manager.add_hookspecs(specifications)
        if plugin.domain:
            admission.check_families(plugin.domain, _domains(self.active))
        self.active = sorted(
            [*self.active, plugin], key=lambda each: "" if each in self._given else each.name
        )
        declared = [each.plugin for each in self.declared]
        domains = _domains(each for each in self.active if each not in declared)
        for sort in (sort for domain in domains for sort in domain.sorts):
            if plugin.name in (names := self._claimants(sort)) and len(names) > 1:
                names.remove(plugin.name)
                if plugin not in self._given and any(p.name == names[0] for p in self.chosen):
                    self._displaced.add(plugin.name)
                raise PluginFault(f"it clashes with plugin {names[0]} over the sort {sort}")

    def _check(self, plugin: Plugin) -> None:
        admission.check_hooks(self._manager, plugin.parts)
        admission.check_strategies(self._alone("probe_strategies", plugin))
        if plugin.domain:
            admission.check_annotations(plugin.domain, self.sort_of)
            admission.check_operators(plugin.domain, self._checked, self.sort_of)
            self._checked.append(plugin.domain)
        self._note_names(plugin)

    def _note_names(self, plugin: Plugin) -> None:
        for names in self._alone("probe_operator_names", plugin)():
            self._names |= dict.fromkeys(names)

    def _nary(self, request: Request) -> Operator | None:
        """Defines `(+ a b c)` and its like by the binary operator."""
        name = request.name
        declarations = (d for domain in _domains(self.active) for d in domain.declarations)
        style = next((d.nary for d in declarations if name in d.names and d.nary), None)
        if style is None or request.indices or len(request.sorts) in (0, 2):
            return None
        xs = tuple(Variable(f"x{i}", sort) for i, sort in enumerate(request.sorts))
        terms: list[Term] = list(xs)
        try:
            first = self.apply(name, *(terms * 2)[:2])
            if style == "left":
                body = reduce(lambda a, b: self.apply(name, a, b), terms)
            elif style == "right":
                body = reduce(lambda b, a: self.apply(name, a, b), reversed(terms))
            else:
                pairs = pairwise(terms) if style == "chain" else combinations(terms, 2)
                links = [self.apply(name, a, b) for a, b in pairs]
                body = self.conjunction(links)
        except (LookupError, TypeError):
            return None
        assert isinstance(first, Apply)
        if len(xs) == 1 and not first.operator.facts.associative:
            return None
        defined = Operator(name, request.sorts, body.sort, definition=Definition(xs, body))
        return evolve(defined, domain=first.operator.domain, declared_as=first.operator.declared_as)


def _redeclared(recipe: tuple[Any, ...], commands: Sequence[tuple[Any, ...]]) -> Registry:
    registry: Registry = recipe[0](*recipe[1])
    for command, aliases in commands:
        registry.declare(command, aliases)
    return registry


def _domains(plugins: Iterable[Plugin]) -> list[Domain]:
    return [plugin.domain for plugin in plugins if plugin.domain]
