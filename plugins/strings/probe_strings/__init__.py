"""SMT-LIB's strings, short of regular expressions."""

from probe_core.plugin import Rendering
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
