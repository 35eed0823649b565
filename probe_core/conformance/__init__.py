"""The conformance kit: a plugin's optional parts, held to its plain functions."""

from __future__ import annotations

from collections.abc import Iterable

from probe_core.domains.domain import Domain
from probe_core.problem.sorts import Sort


def check_conformance(domain: Domain, *, sorts: Iterable[Sort] = (), cases: int = 200) -> None:
    """Raises AssertionError that lists each mistake found, with its smallest failing input.

    Each law is tried on about `cases` seeded inputs. Generic operators are tried at the domain's
    sorts, at some indices of its indexed sorts, and at `sorts`.
    """
    __tracebackhide__ = True  # pytest then shows the list alone
    from probe_core.conformance.faults import faults  # every plugin's import would pay for it

    if found := list(faults(domain, list(sorts), cases)):
        raise AssertionError("\n- ".join([f"plugin {domain.name} does not conform:", *found]))
