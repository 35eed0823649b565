"""What `fill` returns."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any
from unicodedata import normalize

from attrs import evolve, field, frozen

from probe_core import Result, export
from probe_core.builtin.tables.hooks import Value
from probe_core.plugin import ProbeError, Term, variables_in


@frozen(kw_only=True)
class TableResult(Result):
    """A program that fills a table. Like `fill`, it reads text composed (NFC)."""

    columns: Sequence[Sequence[str]] = field(repr=False)
    """Each parameter's distinct cells."""

    def __call__(self, *inputs: Value) -> Value:
        return super().__call__(*(normalize("NFC", v) if isinstance(v, str) else v for v in inputs))


@frozen
class Doubt:
    """The unfilled row that would make the best next example."""

    row: int
    values: tuple[str, ...]
    """The best guess for it, and then what equally good programs give. A new key has none."""
    also: tuple[int, ...] = ()
    """The other rows that equally good programs disagree on."""


@frozen(kw_only=True)
class Filled:
    """What `fill` made of a table, or of one of its columns.

    Rows are numbered as a spreadsheet shows them, and those of a frame by their positions.
    """

    result: Result
    """The program, which can be called or exported; or else why there is none."""
    data: bytes | None = field(default=None, repr=False)
    """The whole file, in the form that it came in. None if there is no program to trust."""
    frame: Any = field(default=None, repr=False, eq=False)
    """In place of `data`, if the table was a data frame."""
    columns: Mapping[str, "Filled"] = field(factory=dict, repr=False)
    """Each target's own result. The other fields are the first one's, but for `empty`."""
    encoding: str = ""
    """That of a file of text."""
    cells: Sequence[str]
    """Where the program's inputs are in the first row of data, for a formula."""
    values: Mapping[int, str] = field(factory=dict, repr=False)
    """The text that each row got."""
    empty: Sequence[int] = ()
    """The rows that got none, the most useful next example first."""
    disputed: Sequence[int] = ()
    """The rows on which equally good programs disagree. Like the next two, they are among the
    `empty` ones, or hold a guess if that was forced."""
    unfamiliar: Sequence[int] = ()
    """The rows that are unlike every example."""
    odd: Sequence[int] = ()
    """The rows whose text would look broken, as if a part were missing."""
    misfits: Sequence[int] = ()
    """The rows whose value a workbook's or a frame's cell cannot take, even by force."""
    new_keys: Mapping[str, Sequence[int]] = field(factory=dict, repr=False)
    """The keys that a lookup lacks, the most frequent first, each with its rows."""
    doubt: Doubt | None = None
    """The best row to give as the next example, with the guesses for it."""
    memorising: Term | None = None
    """A program that fits the examples, but is not to be trusted. The result has the `doubts`."""
    exceptions: Sequence[int] = ()
    """The examples that may be slips: each has a branch to itself, or makes the program long.

    With a saved rule: the cells that were filled in already, and that the rule disagrees with.
    """
    closest: Term | None = None
    missed: Sequence[int] = ()
    """With no program to trust: the examples that the closest simple one gets wrong."""

    def code(self, language: str, *, note: Callable[[str], None] | None = None) -> str:
        """As `export` gives it: a function for each target, of just the columns that it reads."""
        functions, spellings, doubts = [], [], list[str]()
        cells, bodies = dict[Term, str](), dict[str, Term]()
        for target in self.columns.values() or [self]:
            result = target.result
            if not isinstance(result, TableResult) or result.status != "solved":
                raise ProbeError(f"there is no program to export: {result.reason}")
            function, read = result.problem.functions[0], variables_in(result.body)
            kept = [at for at, parameter in enumerate(function.parameters) if parameter in read]
            parameters = tuple(function.parameters[at] for at in kept)
            functions.append(evolve(function, parameters=parameters))
            spellings += [result.columns[at] for at in kept]
            cells |= {function.parameters[at]: target.cells[at] for at in kept}
            bodies |= result.bodies
            doubts += result.doubts
        problem = evolve(self.result.problem, functions=tuple(functions), constraints=())
        result = TableResult(
            problem=problem, status="solved", bodies=bodies, doubts=tuple(doubts), columns=spellings
        )
        return export(result, language, note=note, cells=list(cells.values()))
