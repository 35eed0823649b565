"""Whether Horn clauses are safe: Spacer, guessed lemmas and unrolling take turns at that."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import count
from math import inf
from typing import NamedTuple

from probe_core.builtin.deduction.congruence import equations, uninterpreted
from probe_core.builtin.deduction.guesses import by_phase, guessed, is_too_wide, polynomial
from probe_core.builtin.deduction.horn import HornSystem, Lemmas, Step
from probe_core.builtin.deduction.resolution import Resolution
from probe_core.builtin.deduction.spacer import Spacer
from probe_core.builtin.deduction.unrolling import Unrolling
from probe_core.builtin.deduction.writing import written
from probe_core.plugin import Undecided

# In seconds of work.
_MINIMISING, _GUESSING, _UNROLLING, _FILLING = 1, 0.5, 0.3, 20
_FIRST_TRY, _GROWTH = 1.5, 1.5
"""Spacer cannot be resumed, so each try starts again with more, and with other settings."""

_NODES = 1_000
"""Clauses of so many nodes get twice the work, since each of Z3's steps takes more."""
_OTHER_THEORIES = 0.15
"""Spacer mostly settles clauses over arrays or datatypes at once, or never."""
_WORTH_FILLING = 0.8
"""To fill in the other predicates again takes about as long as the first answer did."""
_LOOPS = 4
"""Guesses get work for each predicate, up to so many."""


class Unsafe(NamedTuple):
    steps: Sequence[Step]


class Safety:
    """The work is done on the `system` that resolution leaves. Outcomes are about the whole."""

    def __init__(self, whole: HornSystem) -> None:
        self._whole, self._session = whole, whole.session
        self._resolution = Resolution(whole.clauses, whole.plugins)
        self._system = HornSystem(whole.problem, self._resolution.clauses, whole.session)
        self._scale = 1 + sum(clause.nodes for clause in self._system.clauses) / _NODES
        self._scale *= 1 if self._system.is_numerical else _OTHER_THEORIES
        self._lemmas: Lemmas = []
        """Spacer's, before any were dropped."""
        self._size = inf

    def tries(self) -> Iterator[Lemmas | Unsafe | None]:
        """An outcome for each try, until one settles it. Lemmas are safe and inductive."""
        session, system = self._session, self._system
        with suppress(Undecided):
            for attempt in count():
                if attempt % 2 and not self._guesses:
                    continue  # it has the settings of the one before
                seconds, is_guided = self._scale * _FIRST_TRY * _GROWTH**attempt, attempt % 4 < 2
                spacer = Spacer(system, session, self._guesses if attempt % 4 in (1, 2) else [])
                until = session.seconds + seconds / 2
                if is_safe := spacer.is_safe(seconds, is_guided=is_guided):
                    self._lemmas = spacer.lemmas() + system.postconditions()
                    yield self._completed(self._lemmas, system)
                    return
                is_hopeless = session.seconds < until and attempt > 0  # as with products
                steps = self._unrolling.derivation(self._scale * _UNROLLING * (attempt + 1))
                if not steps and is_safe is False:
                    steps = spacer.derivation(4 * seconds)
                if steps:
                    yield Unsafe(list(self._resolution.expanded(steps)))
                    return
                if attempt == 0 and (lemmas := self._by_guesses()) is not None:
                    yield lemmas
                    return
                yield None
                if is_hopeless:
                    return

    def shorter(self) -> Lemmas | None:
        """After Spacer's answer: guesses may do in place of its longer lemmas."""
        with suppress(Undecided):
            if self._lemmas and self._guesses:
                return self._completed(self._lemmas + self._guesses, self._system)
        return None

    @cached_property
    def _guesses(self) -> Lemmas:
        with self._session.limited(self._for_guesses):
            return guessed(self._system)
        return []

    @property
    def _for_guesses(self) -> float:
        return _GUESSING * min(len(self._system.parameters), _LOOPS)

    def _by_guesses(self) -> Lemmas | None:
        """An answer without Spacer. Each kind of guess is made only if the last is not enough."""
        system, limited = self._system, partial(self._session.limited, 2 * self._for_guesses)
        if equal := equations(system):
            loose, lemmas = uninterpreted(system), None
            with limited():
                lemmas = loose.sufficient(guessed(loose) + equal)
            if lemmas is not None:
                return self._completed(lemmas, loose)
        if system.is_safe(known := self._guesses):
            return self._completed(known, system)
        for further in () if is_too_wide(system) else (polynomial, by_phase):
            lemmas = None
            with limited():
                lemmas = own if system.is_safe(own := further(system, known)) else None
            if lemmas is not None:
                return self._completed(lemmas, system)
        return None

    @cached_property
    def _unrolling(self) -> Unrolling:
        return Unrolling(self._system)

    def _completed(self, lemmas: Lemmas, system: HornSystem) -> Lemmas | None:
        """With lemmas for the predicates that were resolved away. None if it is hardly shorter."""
        lemmas = fewest(system, lemmas)
        if not (rest := self._whole.given(self._system.parameters, lemmas)).clauses:
            return lemmas
        if (size := sum(lemma.formula.size + 1 for lemma in lemmas)) > _WORTH_FILLING * self._size:
            return None
        self._size = size
        if not (spacer := Spacer(rest, self._session, [])).is_safe(_FILLING, is_guided=False):
            raise Undecided
        return fewest(self._whole, lemmas + spacer.lemmas())


def fewest(system: HornSystem, lemmas: Lemmas) -> Lemmas:
    """Of lemmas that are safe and inductive. Only those that the grammar has, if they will do."""
    functions = {function.name: function for function in system.problem.functions}
    if not all(function.has_default_grammar for function in functions.values()):
        own = [e for e in lemmas if written(e.formula, functions[e.predicate], system.plugins)]
        lemmas = system.sufficient(own) or lemmas
    return system.minimised(lemmas, _MINIMISING)
