"""The operator that looks a key up, with its exports.

Its entries are one constant, `"DE=Germany|FR=France"`, so that a row costs the same however many
there are. A backslash goes before `=`, `|` or a backslash that is part of a key or a value.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING

from probe_core.plugin import (
    Apply,
    Domain,
    Literal,
    Plugins,
    Request,
    Signature,
    Term,
    operator_name,
    subterms,
)

if TYPE_CHECKING:  # a run that exports nothing need not import it
    from probe_core.plugin import Rendering

domain = Domain("tables", interface=1)

_TEXT = r"(?:[^\\=|]|\\[\\=|])*+"


@lru_cache(maxsize=64)
def entries_in(entries: str) -> Mapping[str, str]:
    """Raises ValueError if they are not well formed."""
    if not re.fullmatch(rf"{_TEXT}={_TEXT}(?:\|{_TEXT}={_TEXT})*+", entries):
        raise ValueError("the entries of a lookup are written key=value|key=value")
    texts = [re.sub(r"\\(.)", r"\1", text) for text in re.findall(f"({_TEXT})[=|]", entries + "|")]
    return dict(zip(texts[::2], texts[1::2]))


def _on_text(request: Request) -> Signature | None:
    """Annotations would make every run of Probe import the plugin that has the sort."""
    is_text = [sort.type for sort in request.sorts] == [str, str] and not request.indices
    return Signature(request.sorts[0]) if is_text else None


@domain.operator("table.lookup", signature=_on_text, default="never")
def lookup(key: str, entries: str) -> str:
    return entries_in(entries)[key]


def looked_up(key: Term, entries: Mapping[str, str], plugins: Plugins) -> Term:
    pairs = ("=".join(re.sub(r"[\\=|]", r"\\\g<0>", text) for text in e) for e in entries.items())
    return plugins.apply("table.lookup", key, Literal("|".join(pairs), key.sort))


def lookups_in(body: Term) -> list[Term]:
    return [part for part in subterms(body) if operator_name(part, "tables")]


@domain.rendering("python")
def _() -> Rendering:
    from probe_core.plugin import Rendering

    return Rendering({"table.lookup": _in_python})


@domain.rendering("excel")
def _() -> Rendering:
    from probe_core.plugin import Rendering

    return Rendering({"table.lookup": _in_excel})


def _in_python(node: Apply) -> str:
    return f"{_entries_of(node)!r}[{{0}}]"


def _in_excel(node: Apply) -> str:
    """Excel's own lookups take no heed of case."""
    from probe_core.plugin import excel_text

    entries = _entries_of(node).items()
    cases = (f"EXACT({{0}},{excel_text(key)}),{excel_text(value)}" for key, value in entries)
    return f"IFS({','.join(cases)})"


def _entries_of(node: Apply) -> Mapping[str, str]:
    if not isinstance(entries := node.arguments[1], Literal):
        raise ValueError("the entries of a lookup must be a constant")
    return entries_in(entries.value)
