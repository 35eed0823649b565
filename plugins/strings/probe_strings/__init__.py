"""SMT-LIB's strings, short of regular expressions."""

from collections.abc import Sequence

from probe_core.plugin import Plausibility, Rendering
from probe_strings import inverses, operators, tables
from probe_strings.sort import STRING, domain

__all__ = ["STRING", "domain", "inverses", "operators", "tables"]


@domain.rendering("python")
def _() -> Rendering:
    from probe_strings.renderings.python import rendering

    return rendering()


@domain.rendering("excel")
def _() -> Rendering:
    from probe_strings.renderings.excel import rendering

    return rendering()


@domain.hook
def probe_plausibility(cells: Sequence[str]) -> Plausibility:
    from probe_strings.plausibility import TextPlausibility

    return TextPlausibility(cells)
