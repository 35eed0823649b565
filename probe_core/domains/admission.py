"""What a plugin must satisfy to join the others. Each check raises `PluginFault`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, product
from typing import Any

import pluggy

from probe_core.domains.declaration import Declaration
from probe_core.domains.domain import Domain
from probe_core.domains.first_party import install_advice
from probe_core.domains.hooks import INTERFACE, Request
from probe_core.domains.strategy import Strategy
from probe_core.problem.sorts import Sort

SortOf = Callable[[Any], Sort | None]


class PluginFault(Exception):
    """Why a plugin is left out."""


def check_interface(interface: object) -> None:
    if interface != INTERFACE:
        raise PluginFault(
            f"it was written for version {interface!r} of the plugin interface, "
            f"and this Probe has version {INTERFACE}"
        )


def check_hooks(manager: pluggy.PluginManager, parts: Sequence[object]) -> None:
    """Of a plugin whose parts have just been registered."""
    hooks = {hook.name: hook for part in parts for hook in manager.get_hookcallers(part) or ()}
    if not hooks:
        raise PluginFault(
            'it must define `domain = Domain("name", interface=1)`, or mark a function `@hookimpl`'
        )
    for name, hook in hooks.items():
        own = (each for each in hook.get_hookimpls() if each.plugin in parts)
        if not hook.has_spec() and not all(each.optionalhook for each in own):
            raise PluginFault(f"there is no hook called {name}")
    if "probe_operator" in hooks and "probe_operator_names" not in hooks:
        raise PluginFault("it implements probe_operator, so it needs probe_operator_names too")


def check_families(domain: Domain, others: Sequence[Domain]) -> None:
    for other, family in product(others, (*domain.families, *domain.parametric)):
        if family in other.families or family in other.parametric:
            raise PluginFault(f"it clashes with plugin {other.name} over the sort {family}")


def check_annotations(domain: Domain, sort_of: SortOf) -> None:
    for declaration in (d for d in domain.declarations if d.signature is None):
        operator = f"operator {declaration.names[0]}"
        try:
            hints = declaration.annotations
        except Exception as error:
            raise PluginFault(f"the annotations of {operator} cannot be read: {error}") from error
        parts = [*(f"argument {name}" for name in declaration.argument_names), "the result"]
        for part, hint, sort in zip(parts, hints, declaration.declared_sorts(sort_of)):
            if hint is None:
                raise PluginFault(f"{part} of {operator} has no type annotation")
            if sort is None and hint not in domain.optional:
                shown = hint.__name__ if isinstance(hint, type) else hint
                advice = install_advice(hint) or "declare it with domain.sort"
                raise PluginFault(f"{part} of {operator} is a {shown}, which is no sort: {advice}")


def check_operators(domain: Domain, others: Sequence[Domain], sort_of: SortOf) -> None:
    """Operators may share a name, as long as they take different sorts."""
    own: dict[str, list[Declaration[..., Any]]] = {}
    for declaration in domain.declarations:
        for name in declaration.names:
            own.setdefault(name, []).append(declaration)
    sorts = [sort for each in (domain, *others) for sort in each.sorts]
    for theirs in (d for other in others for d in other.declarations):
        for name, ours in [(n, d) for n in theirs.names for d in own.get(n, ())]:
            for arguments in _overlaps(ours, theirs, sorts, sort_of):
                request = Request(name, (), arguments, 2, sort_of)
                if _serves(ours, request) and _serves(theirs, request):
                    raise PluginFault(
                        f"it clashes with plugin {theirs.domain} over the operator "
                        f"({' '.join(map(str, [name, *arguments]))})"
                    )


def _overlaps(
    ours: Declaration[..., Any], theirs: Declaration[..., Any], sorts: list[Sort], sort_of: SortOf
) -> Iterator[tuple[Sort, ...]]:
    """The argument sorts at which both might apply."""
    fixed = next((d for d in (ours, theirs) if d.signature is None), None)
    if fixed:
        yield tuple(filter(None, fixed.declared_sorts(sort_of)[:-1]))
    else:
        yield from (choice for arity in (1, 2, 3) for choice in product(sorts, repeat=arity))


def _serves(declaration: Declaration[..., Any], request: Request) -> bool:
    try:
        return declaration.instance(request) is not None
    except Exception:  # a signature may refuse sorts that no problem would give it
        return False


def check_strategies(ask: Callable[[], Iterable[Iterable[object]]]) -> None:
    try:
        given = list(chain(*ask()))
    except Exception as error:
        raise PluginFault(
            f"its probe_strategies gave no list of strategies: {type(error).__name__}: {error}"
        ) from error
    for each in given:
        if not isinstance(each, Strategy):
            raise PluginFault(
                f"its probe_strategies must list each as a Strategy, not {each!r:.60}"
            )
