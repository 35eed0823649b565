"""Shortening an expression from the leaves up, in passes.

The first uses only algebra, and asks no less of an operand for a mask or a shift above it, so that
copies of a part stay copies. Later ones ask of each part only the bits that matter, and also guess.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from probe_bitvec.expressions.c_types import Integer
from probe_bitvec.expressions.dialects import Dialect
from probe_bitvec.expressions.syntax import CONDITIONAL, RING, Expression
from probe_bitvec.expressions.walks import computed
from probe_bitvec.rewriting.chains import Chain, Link
from probe_bitvec.rewriting.conditions import decided, tested
from probe_bitvec.rewriting.demands import ALL, TRUTH, keeps, of_operands, with_carries
from probe_bitvec.rewriting.effects import keeps_effects
from probe_bitvec.rewriting.replacing import Replacer
from probe_bitvec.rewriting.spelling import Speller, Unwritable

_SECONDS, _SECONDS_A_SYMBOL = 10, 2e-5
"""Of CPU time. Then the rest of the expression stays as it is."""
_FINE_PASSES = 4


class _Place(NamedTuple):
    expression: Expression
    demand: int | None
    is_covered: bool = False
    """Whether the algebra will see it as a part of something larger."""


def shortened(root: Expression, dialect: Dialect, demand: int | None) -> Expression:
    deadline = time.thread_time() + _SECONDS + _SECONDS_A_SYMBOL * root.size

    def is_late() -> bool:
        return time.thread_time() > deadline

    speller = Speller(dialect, root)
    replacer = Replacer(root, speller, is_late)
    root = _Pass(speller, replacer, is_late, is_fine=False).rewritten(root, demand)
    for _ in range(_FINE_PASSES):
        if is_late() or (demand is not TRUTH and replacer.is_plain(root)):
            break
        before, root = root, _Pass(speller, replacer, is_late, is_fine=True).rewritten(root, demand)
        if root is before:
            break
    return root


class _Pass:
    def __init__(
        self, speller: Speller, replacer: Replacer, is_late: Callable[[], bool], *, is_fine: bool
    ) -> None:
        self._speller, self._dialect, self._replacer = speller, speller.dialect, replacer
        self._is_late, self._is_fine = is_late, is_fine
        self._below: dict[_Place, tuple[Chain | None, list[_Place]]] = {}
        self._done: dict[_Place, Expression] = {}

    def rewritten(self, root: Expression, demand: int | None) -> Expression:
        return computed(_Place(root, demand), self._needs, self._rewritten, self._done)

    def _needs(self, place: _Place) -> list[_Place]:
        """The links of a chain, or else the operands, with what is asked of each."""
        expression, demand, _ = place
        chain, places = None, []
        if demand is TRUTH:
            is_test = expression.value.is_within(0, 1) or not isinstance(expression.type, Integer)
            test = self._dialect.apply("!=", expression, self._speller.number(0))
            places = [_Place(expression if is_test else test, ALL)]
        elif expression.operands and not (expression.is_numeral or self._is_late()):
            demand = self._within(expression, demand)
            chain = Chain.of(expression, demand)
            parts = [link.expression for link in chain.links] if chain else expression.operands
            coarse, covers = with_carries(demand), self._covers(expression)
            for part, own in zip(parts, self._demands(expression, chain, demand)):
                is_alike = own is not TRUTH and with_carries(own) == coarse and keeps(part, coarse)
                places.append(_Place(part, own, covers and is_alike))
        self._below[place] = chain, places
        return places

    def _demands(
        self, expression: Expression, chain: Chain | None, demand: int
    ) -> Sequence[int | None]:
        if expression.kind == "<<" and not self._is_fine:
            return [with_carries(demand), ALL]
        if expression.kind in (">>", "%") and not self._is_fine:
            return [self._within(expression, ALL), ALL]
        if not chain:
            return of_operands(expression, demand, self._dialect)
        if chain.symbol in CONDITIONAL:
            return [TRUTH] * len(chain.links)
        narrowed = chain.narrowed() if self._is_fine else chain.demand
        return [
            narrowed if link.expression.constant is None else chain.demand for link in chain.links
        ]

    def _within(self, expression: Expression, demand: int) -> int:
        return self._dialect.demand(expression.working, demand) if expression.working else demand

    def _covers(self, expression: Expression) -> bool:
        """Whether the algebra takes it whole, and is free to rearrange it."""
        is_small = self._replacer.unknowns_of(expression) is not None
        return expression.kind in RING and is_small and not expression.has_effects

    def _rewritten(self, place: _Place) -> Expression:
        (old, demand, is_covered), (chain, below) = place, self._below.pop(place)
        if not (parts := [self._done[each] for each in below]):
            return old
        if demand is TRUTH:
            return _shorter(tested(parts[0]), old)
        best = old
        with suppress(Unwritable):
            new = self._rebuilt(old, chain, parts, demand)
            # At the same size, a cast that has only moved is no gain, but a part met before is.
            best = _shorter(old, new) if new.value is old.value else _shorter(new, old)
            best = _shorter(best, decided(best, demand, self._speller))
        best = self._replaced(best, demand, is_covered)
        if self._is_fine or not (is_covered or self._covers(best)):
            with suppress(Unwritable):
                best = self._regrouped(best, demand)
        return best

    def _rebuilt(
        self, old: Expression, chain: Chain | None, parts: list[Expression], demand: int
    ) -> Expression:
        if chain:
            links = [Link(link.is_subtracted, new) for link, new in zip(chain.links, parts)]
            return old if links == chain.links else self._joined(chain, links, demand)
        is_same = parts == list(old.operands) and old.kind != "cast"
        return old if is_same else self._speller.rebuilt(old, parts, demand)

    def _replaced(self, old: Expression, demand: int, is_covered: bool = False) -> Expression:
        new = old if is_covered else self._replacer.by_algebra(old, demand)
        return self._replacer.by_guessing(new, demand) if self._is_fine else new

    def _regrouped(self, best: Expression, demand: int) -> Expression:
        """Again while it gains, since what two groups have left may combine."""
        while not self._is_late() and (chain := Chain.of(best, self._within(best, demand))):
            links = chain.regrouped(self._speller, self._replacer.unknowns_of, self._replaced)
            new = self._joined(chain, links, demand)
            if new.size >= best.size or not keeps_effects(best, new):
                break
            best = new
        return best

    def _joined(self, chain: Chain, links: Sequence[Link], demand: int) -> Expression:
        total = chain.joined(links, self._speller)
        if chain.symbol in CONDITIONAL:
            return total
        return self._speller.converted(chain.working, total, demand)


def _shorter(one: Expression, other: Expression) -> Expression:
    """The first, if neither is."""
    return other if other.size < one.size else one
