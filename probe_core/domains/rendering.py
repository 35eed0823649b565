"""How a domain's operators and literals are written in another language."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from attrs import field, frozen

from probe_core.problem.sorts import Sort
from probe_core.problem.terms import Apply, Literal


@frozen
class Template:
    """Code with `{0}`, `{1}`, ... for the arguments. A plain string will do for `text` alone.

    Leave the arguments bare: the core reads the operators around them and adds the parentheses.
    """

    text: str
    caveat: str | None = field(default=None, kw_only=True)
    """A sentence for the user, where the code cannot keep the exact meaning."""
    finish: str | None = field(default=None, kw_only=True)
    """A last step that can be put off, as `{0} & 0xFF` can in a chain of additions."""
    unfinished: tuple[int, ...] = field(default=(), kw_only=True)
    """The arguments that it can take before their `finish`."""


@frozen
class Rendering:
    """One domain in one language: `Rendering({"len": "len({0})", "join": "{0} + {1}"})`.

    In Python, all of it is optional: an operator that is left out is exported as the source of
    its plain function. Any function here may raise ValueError to say why it cannot be written.
    """

    operators: Mapping[str, str | Template | Callable[[Apply], str | Template | None]] = field(
        factory=dict
    )
    """By each operator's first name. `=`, `distinct` and `ite` here apply to the domain's sorts."""
    type: str | Template | Callable[[Sort], str | Template] | None = field(
        default=None, kw_only=True
    )
    """The type of a parameter or result of the domain's sorts."""
    literal: Callable[[Literal], str | Template] | None = field(default=None, kw_only=True)
    helpers: Mapping[str, str] | Callable[[str], str | None] = field(factory=dict, kw_only=True)
    """The definition or import of a name. It is written out only if the code uses the name."""
