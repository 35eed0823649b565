"""What a plugin declares for export: how its domain is written in one of Probe's languages."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from attrs import field, frozen

from probe_core.builtin.export.excel_text import excel_text
from probe_core.plugin import Apply, Literal, Sort, Term, Variable

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_CONVERTIBLE = re.compile(rf"(?=.*\d)([\W\d]|{_MONTH}|[ap]m?|[et])*+", re.IGNORECASE)
"""Text that a sheet may take for a number, a date or a time."""

_MOST_MISREAD = 20


@frozen
class Template:
    """Code with `{0}`, `{1}`, ... for the arguments. A plain string will do for `text` alone.

    Leave the arguments bare: export reads the operators around them and adds the parentheses.
    """

    text: str
    caveat: str | None = field(default=None, kw_only=True)
    """A sentence for the user, where the code cannot keep the exact meaning."""
    finish: str | None = field(default=None, kw_only=True)
    """A last step that can be put off, as `{0} & 0xFF` can in a chain of additions."""
    unfinished: tuple[int, ...] = field(default=(), kw_only=True)
    """The arguments that it can take before their `finish`."""
    if_undefined: Mapping[int, str] = field(factory=dict, kw_only=True, hash=False)
    """For an operator that is not strict: other code, for when that argument may be undefined."""
    reads_cell: bool = field(default=False, kw_only=True)
    """Its first argument is an `Input`, and it reads that cell itself, whatever the cell holds."""
    uses: Mapping[str, Any] = field(factory=dict, kw_only=True, hash=False)
    """In Python: the user's own classes that it names, which are imported or copied."""


class Case(NamedTuple):
    """One case of Python's `match`."""

    pattern: str | Template
    """With `{0}`, `{1}`, ... for the names that it binds."""
    fields: Mapping[Term, str]
    """The terms that those stand for, each with a name for it."""
    body: Term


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
    parameter: Callable[[Any], str | Template | None] | None = field(default=None, kw_only=True)
    """From an `Input` to the code for its value, where `{0}` is the argument or the cell."""
    result: Callable[[Term], str | Template | None] | None = field(default=None, kw_only=True)
    """From an answer's body to the code that is returned, where `{0}` is its value."""
    cases: Callable[[Term], tuple[Term, Sequence[Case]] | None] | None = field(
        default=None, kw_only=True
    )
    """For an `ite` on one of the domain's operators: what a `match` takes apart, and how."""
    total: Collection[str] = field(default=(), kw_only=True)
    """The operators that are never undefined, though they have no Z3 translation to tell so."""


@frozen(repr=False)
class Input(Variable):
    """In an answer that is being exported, it stands for a parameter."""

    cell: str = field(default="", kw_only=True)
    """Where a formula finds it, such as `A2`."""
    seen: Sequence[str] = field(default=(), kw_only=True, eq=False)
    """The texts that it has in the table, or in the problem's examples."""
    is_column: bool = field(default=False, kw_only=True)
    """The answer fills a table, so its text is to be read composed (NFC)."""

    @property
    def convertible(self) -> list[str]:
        """Those of `seen` that a sheet may not keep as text when it opens a CSV file."""
        return [text for text in self.seen if _CONVERTIBLE.fullmatch(text)]

    def if_number(self, then: str, otherwise: str, keeps: Callable[[str], bool]) -> Template:
        """A formula that gives `then` if the cell holds a number, as it does for a date too.

        `keeps` says whether `then` is right for the number that a sheet makes of a text. If it is
        not for some text that was seen, such as `3/4` among amounts, that number gives an error.
        """
        misread = [text for text in self.convertible if not keeps(text)]
        if len(misread) > _MOST_MISREAD:
            then = "NA()"
        elif misread:
            tests = (f"IFERROR({self.cell}=VALUE({excel_text(text)}),FALSE)" for text in misread)
            then = f"IF(OR({','.join(tests)}),NA(),{then})"
        return Template(f"IF(ISNUMBER({self.cell}),{then},{otherwise})", reads_cell=True)
