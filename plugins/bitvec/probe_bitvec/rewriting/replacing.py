"""Finding a shorter expression that is proved to have the demanded bits of one part."""

from collections.abc import Callable
from contextlib import suppress

from probe_bitvec.expressions.c_types import Integer
from probe_bitvec.expressions.syntax import BITWISE, RING, Expression
from probe_bitvec.expressions.values import Value
from probe_bitvec.expressions.walks import computed, parts_of
from probe_bitvec.rewriting.chains import UnknownsOf
from probe_bitvec.rewriting.conditions import equation
from probe_bitvec.rewriting.effects import keeps_effects
from probe_bitvec.rewriting.guessing import guesses
from probe_bitvec.rewriting.proofs import Prover, Verdict
from probe_bitvec.rewriting.samples import Samples
from probe_bitvec.rewriting.spelling import Speller, Unwritable
from probe_bitvec.rewriting.translation import Algebra

_LARGEST_GUESSED = 200
_MOST_QUESTIONS, _MOST_UNDECIDED = 8, 2
"""About one part."""
_MORE_SAMPLES = 12
"""Times as many points try a guess about a condition before Z3 does."""


class Replacer:
    def __init__(self, root: Expression, speller: Speller, is_late: Callable[[], bool]) -> None:
        self._speller, self._is_late = speller, is_late
        self._algebra, self._prover = Algebra(speller, is_late), Prover()
        constants = [each.value.low for each in parts_of(root) if each.kind == "number"]
        self._samples, self._more_samples = Samples(constants), Samples(constants, _MORE_SAMPLES)
        self.unknowns_of = UnknownsOf()
        self._by_algebra: dict[tuple[Expression, int], Expression] = {}
        self._by_guessing: dict[tuple[Expression, int], Expression] = {}
        self._plain: dict[Expression, bool] = {}

    def is_plain(self, root: Expression) -> bool:
        """Whether no bit has a part of its own to play, so that guesses add nothing to algebra."""

        def is_plain(part: Expression) -> bool:
            return (
                part.kind in (*RING, "number", "opaque")
                and not (part.kind in BITWISE and any(map(_marks_bits, part.operands)))
                and all(self._plain[each] for each in part.operands)
            )

        return computed(root, lambda part: part.operands, is_plain, self._plain)

    def by_algebra(self, old: Expression, demand: int) -> Expression:
        if (old, demand) not in self._by_algebra:
            best = old
            if self.unknowns_of(old) is not None and not self._is_late():
                with suppress(Unwritable):
                    new = self._algebraic(old, demand)
                    if new.size <= old.size and self._may_replace(old, new, demand):
                        best = new
            self._by_algebra[old, demand] = self._by_algebra[best, demand] = best
        return self._by_algebra[old, demand]

    def by_guessing(self, old: Expression, demand: int) -> Expression:
        is_open = old.kind != "opaque" and isinstance(old.type, Integer) and not old.is_numeral
        if not is_open or old.size > _LARGEST_GUESSED or self.is_plain(old):
            return old
        if (old, demand) not in self._by_guessing:
            self._by_guessing[old, demand] = self._proved_guess(old, demand)
        return self._by_guessing[old, demand]

    def _algebraic(self, old: Expression, demand: int) -> Expression:
        if old.kind in ("==", "!="):
            return equation(old, self._speller, self.by_algebra)
        if old.kind not in RING or old.is_numeral:
            return old
        new = self._algebra.shortened(old, demand)
        is_usable = new.kind in RING and self._may_replace(old, new, demand)
        return self._algebra.as_met_before(new, demand) if is_usable else new

    def _proved_guess(self, old: Expression, demand: int) -> Expression:
        """A counterexample joins the samples, and the guessing starts again."""
        undecided: list[Value] = []
        for _ in range(_MOST_QUESTIONS):
            if len(undecided) == _MOST_UNDECIDED or self._is_late():
                break
            found = guesses(old, demand, self._speller, self._samples)
            untried = (each for each in found if each.value not in undecided)
            allowed = (each for each in untried if self._may_replace(old, each, demand))
            if (new := next(allowed, None)) is None:
                break
            if (verdict := self._verdict(old, new, demand)) is True:
                return new
            if verdict is False:
                undecided.append(new.value)
            else:
                self._samples.add(verdict)
        return old

    def _verdict(self, old: Expression, new: Expression, demand: int) -> Verdict:
        bits = max(each.value.signed_bits for each in (old, new))
        bits = bits if demand < 0 else demand.bit_length()
        if new.value is old.value or bits == 0 or self._algebra.proves(old, new, bits):
            return True
        if old.value.is_within(0, 1):  # it may seldom hold, and Z3 is slow to find where
            for point in self._more_samples.differences(old.value, new.value, demand):
                return point
        return self._prover.decide(old.value, new.value, demand)

    def _may_replace(self, old: Expression, new: Expression, demand: int) -> bool:
        is_known = all(self._speller.dialect.is_known(each.value) for each in (old, new))
        return (demand >= 0 or is_known) and keeps_effects(old, new)


def _marks_bits(operand: Expression) -> bool:
    """As a mask does, or a multiple whose low bits are zero."""
    is_multiple = operand.kind == "*" and any(o.constant is not None for o in operand.operands)
    return operand.constant is not None or operand.kind == "<<" or is_multiple
