"""The operators, with their laws.

Those that may pass a limit are `unspecified`: they have a value there, which Z3 may know. So
neither an answer nor a problem is refuted by a limit.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from probe_core.plugin import Declaration, Request, Signature, z3
from probe_strings.regex import languages
from probe_strings.regex.smt import TRANSLATIONS, replacement
from probe_strings.regex.sort import REGLAN, domain
from probe_strings.regex.syntax import FORMS, OLD_NAMES


def _declare(name: str, **options: Any) -> Declaration[..., Any]:
    names = [name, *(old for old, new in OLD_NAMES.items() if new == name)]
    options |= {"smt": TRANSLATIONS[name], "constructor": True, "unspecified": True}
    return domain.operator(*names, **options)(FORMS[name].function)


def _indexed(count: int) -> Callable[[Request], Signature | None]:
    def signature(request: Request) -> Signature | None:
        fits = len(request.indices) == count and request.sorts == (REGLAN,)
        return Signature(REGLAN, request.indices) if fits else None

    return signature


_LATTICE = {"commutative": True, "associative": True, "idempotent": True, "nary": "left"}

for _name in ("re.none", "re.all", "re.allchar", "re.range"):
    _declare(_name, default="never")
exactly = _declare("str.to_re")
followed = _declare("re.++", associative=True, nary="left")
either = _declare("re.union", **_LATTICE)
both = _declare("re.inter", default="never", **_LATTICE)
without = _declare("re.diff", default="never", nary="left")
all_but = _declare("re.comp", default="never", involutive=True)
_declare("re.*")
_declare("re.+")
_declare("re.opt")
_declare("re.loop", signature=_indexed(2), default="never")
_declare("re.^", signature=_indexed(1), default="never")

matches = domain.operator("str.in_re", "str.in.re", smt=lambda s, r: z3.InRe(s, r))(
    languages.matches
)
domain.operator("str.replace_re", smt=partial(replacement, each=False), default="never")(
    languages.replace_first
)
domain.operator(
    "str.replace_re_all", smt=partial(replacement, each=True), default="never", unspecified=True
)(languages.replace_each)
