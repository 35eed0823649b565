"""The conformance kit: a plugin's optional parts, held to its plain functions."""

from collections.abc import Iterable

from probe_core.problem.sorts import Sort


def check_conformance(domain: object, *, sorts: Iterable[Sort] = (), cases: int = 200) -> None:
    """Raises AssertionError that lists each mistake found, with its smallest failing input.

    It takes a `Domain`, or any other plugin. Each law is tried on about `cases` seeded inputs.
    Generic operators and provers are tried at the domain's sorts, at some indices of its indexed
    sorts, and at `sorts`.
    """
    __tracebackhide__ = True  # pytest then shows the list alone
    from probe_core.conformance.faults import faults  # every plugin's import would pay for it
    from probe_core.domains.loading import load_plugins

    plugins = load_plugins(domain)
    found = [fault for own in plugins.chosen for fault in faults(own, plugins, list(sorts), cases)]
    name = plugins.chosen[0].name if plugins.chosen else next(reversed(plugins.failures))
    if found := found if plugins.chosen else [plugins.failures[name]]:
        raise AssertionError("\n- ".join([f"plugin {name} does not conform:", *found]))
