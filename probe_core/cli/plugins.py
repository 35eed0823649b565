"""`probe plugins`."""

import re
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from importlib.metadata import entry_points
from itertools import chain
from typing import Any

import click

from probe_core.cli import options
from probe_core.cli.messages import printable
from probe_core.domains.declaration import Declaration
from probe_core.domains.domain import Domain
from probe_core.domains.loading import load_plugins
from probe_core.domains.registry import Plugin, Registry
from probe_core.errors import ProbeError

EXAMPLES = """\b
Examples:
  probe plugins                      every plugin, and any that failed to load
  probe plugins int                  one plugin, operator by operator
  probe plugins --plugin my_dsl.py   a domain that is not installed, among the others
"""

_READING = {"probe_declare", "probe_form"}


@click.command(epilog=EXAMPLES)
@click.argument("name", required=False)
@options.plugins
def plugins(name: str | None, plugins: tuple[str, ...]) -> None:
    """List the plugins, and what each of them adds."""
    registry = load_plugins(*plugins)
    found, failures = registry.plugins, registry.failures
    known = [*(plugin.name for plugin in found), *failures]
    if name is not None and name not in known:
        raise ProbeError(f"no plugin is called {name}; there are {', '.join(known)}")
    blocks = [
        [*_summary(p, registry), *(_operators(p.domain, registry) if name and p.domain else ())]
        for p in found
        if name in (None, p.name)
    ]
    blocks += [
        [failed, f"  left out   {cause}"]
        for failed, cause in failures.items()
        if name in (None, failed)
    ]
    print("\n\n".join("\n".join(map(printable, block)) for block in blocks))


def _summary(plugin: Plugin, registry: Registry) -> Iterator[str]:
    rows = _declared(plugin.domain, registry) if plugin.domain else {}
    if _READING.intersection(hooks := registry.hooks_of(plugin)):
        rows |= {"reads": ", ".join(names)} if (names := _announced(plugin, rows)) else {}
    for kind in ("strategies", "commands", "languages"):
        if ask := registry.each(f"probe_{kind}").get(plugin.name):
            rows[kind] = _names(ask)
    if hooks:
        rows["hooks"] = ", ".join(hooks)
    yield plugin.name
    for label, text in rows.items():
        yield from textwrap.wrap(
            text or "none",
            width=88,
            initial_indent=f"  {label:11}",
            subsequent_indent=" " * 13,
            break_on_hyphens=False,
        )


def _announced(plugin: Plugin, rows: dict[str, str]) -> list[str]:
    """The sorts, commands and forms that only its metadata tells of, since hooks read them."""
    every, shown = entry_points(), set(re.split("[ ,()]+", " ".join(rows.values())))
    values = {point.value for point in every.select(group="probe", name=plugin.name)}
    points = (*every.select(group="probe.sorts"), *every.select(group="probe.names"))
    names = (point.name for point in points if point.value in values and point.name not in shown)
    return list(names)


def _names(ask: Callable[[], Iterable[Iterable[Any]]]) -> str:
    """Of what a hook lists: things that have a name, or the keys of a mapping."""
    try:
        return ", ".join(dict.fromkeys(getattr(each, "name", each) for each in chain(*ask())))
    except Exception as error:  # one faulty plugin must not hide the others
        return f"failed: {type(error).__name__}: {error}"


def _declared(domain: Domain, registry: Registry) -> dict[str, str]:
    sorts = [*map(str, domain.sorts), *(f"(_ {family} ...)" for family in domain.families)]
    sorts += [name if _is_sort(name, registry) else f"({name} ...)" for name in domain.parametric]
    aliases = {name for declaration in domain.declarations for name in declaration.names[1:]}
    listed = chain(*registry.each("probe_operator_names")[domain.name]())
    names = dict.fromkeys(name for name in listed if name not in aliases)
    extras = Counter(extra for declaration in domain.declarations for extra in declaration.extras)
    abilities = [f"{e} ({n} of {len(domain.declarations)})" for e, n in sorted(extras.items())]
    abilities += [
        ability
        for ability, part in (("constants", "constants"), ("samples", "sample"))
        if any(getattr(sort, part) for sort in domain.sorts)
    ]
    return {
        "sorts": ", ".join(sorts),
        "operators": " ".join(names),
        "abilities": ", ".join(abilities),
        "renderings": ", ".join(domain.renderings),
    }


def _is_sort(name: str, registry: Registry) -> bool:
    with suppress(ValueError):
        return registry.sort(name) is not None
    return False


def _operators(domain: Domain, registry: Registry) -> Iterator[str]:
    rows = [
        (" ".join(declaration.names), _signature(declaration, registry), declaration.extras)
        for declaration in domain.declarations
    ]
    yield ""
    for names, signature, extras in rows:
        left, middle = (max(len(row[column]) for row in rows) for column in (0, 1))
        yield f"  {names:{left}}  {signature:{middle}}  {', '.join(extras)}".rstrip()


def _signature(declaration: Declaration[..., Any], registry: Registry) -> str:
    if declaration.signature:
        return "generic"
    *arguments, result = sorts = declaration.declared_sorts(registry.sort_of)
    if None in sorts:
        return "needs another plugin's sort"
    return " ".join(map(str, [*arguments, "->", result]))
