"""A rule: all that was learned about a column, with which to fill it in any table."""

import re
from collections.abc import Callable, Sequence
from typing import Literal

from attrs import evolve, frozen

from probe_core.builtin.tables.sheet import Column, Sheet
from probe_core.plugin import Term, variables_in

Standing = Literal["as good", "simpler", "other key"]


@frozen
class Rival:
    """It fits the examples too. Where it makes sense and differs, a cell stays empty."""

    body: Term
    standing: Standing
    whole_parts: Sequence[Term] = ()
    """Its parts that cut no word in two on the examples."""

    @property
    def terms(self) -> list[Term]:
        return [self.body, *self.whole_parts]


@frozen(kw_only=True)
class Rule:
    sheet: Sheet
    """It has the examples that other rows must be like, and the rows to fill."""
    body: Term
    """With its pieces written out."""
    rivals: Sequence[Rival]
    is_strict: bool
    """The cells that the program reads must have the very shapes of an example's."""
    doubts: Sequence[str] = ()
    is_refused: bool = False
    """It fills this table only by force, or since every row repeats an example."""

    @property
    def needed_columns(self) -> list[Column]:
        """Those that the program reads."""
        read, sheet = variables_in(self.body), self.sheet
        return [column for p, column in zip(sheet.function.parameters, sheet.columns) if p in read]

    def narrowed(self, is_there: Callable[[Column], bool]) -> "Rule":
        """With no rows to fill, and just the columns that it reads.

        A rival is left out if it reads a column that is not there.
        """
        sheet, function = self.sheet, self.sheet.function
        there = {p for p, column in zip(function.parameters, sheet.columns) if is_there(column)}
        rivals = [each for each in self.rivals if there.issuperset(variables_in(*each.terms))]
        read = set(variables_in(self.body, *(term for each in rivals for term in each.terms)))
        places = [at for at, parameter in enumerate(function.parameters) if parameter in read]
        function = evolve(function, parameters=tuple(function.parameters[at] for at in places))
        sheet = evolve(
            sheet,
            problem=evolve(sheet.problem, functions=(function,)),
            columns=[sheet.columns[at] for at in places],
            examples={
                row: (tuple(inputs[at] for at in places), output)
                for row, (inputs, output) in sheet.examples.items()
            },
            open_rows={},
        )
        return evolve(self, sheet=sheet, rivals=rivals)


def readable(term: Term) -> str:
    """Its SMT-LIB text, but with letters such as 市 as they are, and not as escapes."""

    def unescaped(escape: re.Match[str]) -> str:
        character = chr(int(escape[1], 16))
        return character if character.isprintable() and not character.isascii() else escape[0]

    return re.sub(r"\\u\{([0-2]?[0-9a-f]{1,4})\}", unescaped, str(term))
