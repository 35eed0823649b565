"""From a sheet's examples to a program that fits them all, or to the examples that prevent one."""

import time
from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from math import inf

from attrs import evolve

from probe_core import Observer, Result, solve
from probe_core.builtin.tables.grammars import Grammars, has_pieces, is_only_text, is_piece
from probe_core.builtin.tables.likeness import glues_digits
from probe_core.builtin.tables.pieces import Pieces
from probe_core.builtin.tables.sheet import Sheet
from probe_core.plugin import (
    Grammar,
    MemoryLimit,
    Problem,
    Progress,
    Term,
    inline,
    signs_of_memorising,
)

_FIRST_EXAMPLES, _FURTHER_EXAMPLES = 12, 4

_TEXT_SHARES, _OTHER_SHARES = {2: 0.42, 1: 0.5, 0: 0.5}, {0: 0.85}
"""For each stage of `Grammars`, its share of the time that is left. Only text has narrow ones."""
_TWO_LABELS_SHARES = {**_TEXT_SHARES, 2: 0.1}
"""Two outputs that come again and again mostly need a condition."""
_UNLIMITED = 300
"""The seconds that are shared out when there is no limit; the last stage still has none."""

_LONG = 12
"""An answer of more nodes may be so long for want of a piece, or because of a slip."""

SHORT = 10
"""A program of up to so many nodes can be read and judged, however little its outputs say."""

_FEW = 0.2
"""An answer may make no sense on this share of the rows before another is looked for."""

_FOR_A_WHOLE_PIECE = 1
"""The seconds in which a retry may outdo a long answer."""

_SUSPECT = 8
"""If one example adds so many nodes to the program, it may be a slip."""


class ColumnSearch:
    """Searches on a few examples, and adds others only when a program gets them wrong."""

    def __init__(
        self,
        sheet: Sheet,
        timeout: float,
        memory: int | str | None,
        observer: Observer,
        lookups: Sequence[Term] = (),
    ) -> None:
        self._deadline = time.monotonic() + timeout
        self._sheet, self.observer = sheet, observer
        self._memory = None if memory is None else MemoryLimit(memory)
        self._observed = _PartialPrograms(observer)
        # The simplest way to give a blank is to give nothing, which the search cannot aim at.
        first = sheet.without(sheet.blanks)
        varied = sheet.varied(zip(first.examples, first.inputs), _FIRST_EXAMPLES)
        self._shown = sheet.only(sorted(varied))
        self._misses: dict[Term, list[int]] = {}
        is_text = sheet.function.sort.type is str
        self._shares = _TEXT_SHARES if is_text else _OTHER_SHARES
        if is_text and len(set(sheet.outputs)) == 2 <= len(sheet.examples) / 2:
            self._shares = _TWO_LABELS_SHARES
        self._narrowest = max(self._shares)
        self._pieces = Pieces(sheet, lookups) if is_text else None

    @property
    def seconds_left(self) -> float:
        """Compiling kernels and reading whole columns come on top of the limit."""
        extra = self._observed.compile_seconds + (self._pieces.row_seconds if self._pieces else 0)
        return max(0, self._deadline + extra - time.monotonic())

    @cached_property
    def grammars(self) -> Grammars:
        """With all the pieces, once the search has ended."""
        return self._grammars_so_far()

    def _grammars_so_far(self) -> Grammars:
        return Grammars(self._shown, self._pieces.found if self._pieces else [])

    def learn(self) -> Result:
        """Tries ever wider grammars. One more gets a turn if the answer is a poor one."""
        answers: list[Result] = []
        for stage, share in self._shares.items():
            left = _UNLIMITED if stage and self.seconds_left == inf else self.seconds_left
            result = self._learn_in(stage, share * left)
            if self._may_lack_a_piece(result, stage):
                result = self._learn_in(stage - 1, share * left)
            answers += [result] if result.status == "solved" else []
            if result.interrupted or not self.seconds_left:
                break
            if answers and (answers[0] is not result or self._will_do(result)):
                break
        if answers and not result.interrupted:
            result = min(answers, key=self._rank)
        for body in self._observed.partial[-8:]:
            self._missed_by(body)
        if result.interrupted:
            return result
        is_long = result.status != "solved" or inline(result.body).size > _LONG
        if is_long and self._pieces and not any(map(is_piece, result.bodies.values())):
            self._try_for_all_but_one(self._pieces, result.status == "solved")
        if result.status != "solved" or (stage != self._narrowest and result.body.size > _LONG):
            self._leave_one_out()
        return result

    def closest(self) -> tuple[Term | None, list[int]]:
        """Of the programs that fit only some examples the best, and the rows that it misses."""
        count, misses = len(self._sheet.examples), self._misses
        partial = (body for body in misses if 0 < len(misses[body]) < count)
        best = min(partial, key=lambda body: (len(misses[body]), body.size), default=None)
        return best, misses[best] if best else []

    def suspects(self, body: Term, nodes: int = _SUSPECT) -> list[int]:
        """The row without which a program this much shorter would do."""
        simpler, rows = self.closest()
        if simpler is None or len(rows) > 1 or len(self._sheet.examples) < 4:
            return []
        size, least = inline(body).size, inline(simpler).size
        return rows if size - least >= max(nodes, least) else []

    def without_slip(self, result: Result) -> Result:
        """The closest program, as the answer to the examples that it fits."""
        body, rows = self.closest()
        assert body is not None
        problem = _problem(self._shown.without(rows), self.grammars.stage(self._narrowest))
        bodies = {self._sheet.function.name: body}
        return evolve(result, problem=problem, status="solved", reason="", bodies=bodies)

    def rivals_of(self, piece: Term) -> list[Term]:
        return self._pieces.rivals.get(piece, []) if self._pieces else []

    def _try_for_all_but_one(self, pieces: Pieces, is_solved: bool) -> None:
        """If one of them is a slip, a single piece may do for the other examples.

        One that only cuts text is no case against an answer: the cell may be laid out otherwise.
        """
        for others in self._shown.all_but_one():
            piece = pieces.whole(others, self.seconds_left, is_retry=False)
            if not piece or (is_solved and is_only_text(piece)):
                continue
            if len(self._missed_by(piece)) == 1:
                return

    def _may_lack_a_piece(self, result: Result, stage: int) -> bool:
        """Whether the first answer is long, and a retry has one piece for the whole of it."""
        is_long = result.status == "solved" and result.body.size > _LONG and not result.interrupted
        if not (is_long and self._pieces and stage == self._narrowest):
            return False
        seconds = min(self.seconds_left, _FOR_A_WHOLE_PIECE)
        return self._pieces.whole(self._shown, seconds, is_retry=True) is not None

    def _will_do(self, result: Result) -> bool:
        """Where a piece gives nothing, the cell is not to be guessed at by another program."""
        is_sound = has_pieces(result.body) or self._broken(result) < _FEW
        return is_sound and not self._memorises(result)

    def _rank(self, result: Result) -> tuple[bool, float, int]:
        return self._memorises(result), self._broken(result), result.body.size

    def _memorises(self, result: Result) -> bool:
        """A grammar with no conditions can often imitate one, at great length."""
        sheet, body = self._shown, result.body
        if body.size > SHORT:
            grammar, examples = self._grammars_so_far().default, list(sheet.examples.values())
            signs = signs_of_memorising(sheet.function, grammar, body, examples)
            if signs.program_bits > signs.output_bits:
                return True
        return glues_digits(body, sheet)

    def _broken(self, result: Result) -> float:
        """The share of the first unfilled rows on which the answer makes no sense."""
        rows = list(islice(self._sheet.open_rows.values(), 100))
        texts = self._sheet.cells(result.body, rows)
        return sum(map(self._sheet.plausibility.is_broken, texts, rows)) / max(len(rows), 1)

    def _learn_in(self, stage: int, seconds: float) -> Result:
        while True:
            result = self._solve(self._shown, stage, seconds)
            if result.status != "solved" or not (misses := self._missed_by(result.body)):
                return result
            self._shown = self._sheet.only([*self._shown.examples, *misses[:_FURTHER_EXAMPLES]])
            seconds -= result.seconds

    def _leave_one_out(self) -> None:
        for count, others in enumerate(self._shown.all_but_one()):
            if not self.seconds_left or len(self.closest()[1]) == 1:
                return
            seconds = min(self.seconds_left / (len(self._shown.examples) - count), 2)
            self._solve(others, self._narrowest, seconds)

    def _solve(self, shown: Sheet, stage: int, seconds: float) -> Result:
        began, pieces = time.monotonic(), []
        if self._pieces:
            pieces = self._pieces.of(shown, seconds / 2, is_retry=stage != self._narrowest)
        seconds -= min(time.monotonic() - began, seconds / 2)
        problem = _problem(shown, Grammars(shown, pieces).stage(stage))
        timeout = max(min(seconds, self.seconds_left), 0) if seconds < inf else None
        result = solve(problem, timeout=timeout, memory=self._memory, observer=self._observed)
        if result.interrupted and (result.status == "solved" or shown is not self._shown):
            raise KeyboardInterrupt
        for body in (result.closest.bodies if result.closest else result.bodies).values():
            self._missed_by(body)
        return result

    def _missed_by(self, body: Term) -> list[int]:
        if body not in self._misses:
            self._misses[body] = list(self._sheet.misses(body))
        return self._misses[body]


def _problem(shown: Sheet, grammar: Grammar) -> Problem:
    function = evolve(shown.function, grammar=grammar)
    return shown.problem.subproblem(function, shown.examples.values())


class _PartialPrograms(Observer):
    """Passes on what a search tells, and keeps its best partial programs."""

    def __init__(self, observer: Observer) -> None:
        self.partial: list[Term] = []
        self.compile_seconds = 0.0
        self._observer = observer

    def compiling(self) -> None:
        self._observer.compiling()

    def compiled(self, seconds: float) -> None:
        self.compile_seconds += seconds
        self._observer.compiled(seconds)

    def progress(self, progress: Progress) -> None:
        bodies = progress.best.bodies.values() if progress.best else ()
        self.partial += [body for body in bodies if body not in self.partial]
        self._observer.progress(progress)
