"""SMT-LIB's regular expressions."""

from probe_strings.regex import inverses, operators
from probe_strings.regex.sort import REGLAN, domain

__all__ = ["REGLAN", "domain", "inverses", "operators"]
