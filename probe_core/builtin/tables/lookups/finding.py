"""Finding the lookups in a sheet. A key is a column or two, or what one step cuts out of one."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cache, cached_property
from itertools import combinations, islice
from typing import NamedTuple

from attrs import frozen

from probe_core.builtin.tables.grammars import Grammars
from probe_core.builtin.tables.lookups.evidence import borne_out, is_function
from probe_core.builtin.tables.lookups.operators import looked_up
from probe_core.builtin.tables.lookups.parts import WHOLE, WORD, Part, Texts, parts_of
from probe_core.builtin.tables.rules import Rival
from probe_core.builtin.tables.sheet import Inputs, Sheet
from probe_core.plugin import UNDEFINED, Apply, Literal, Term, substitute, subterms, variables_in

_EXAMPLES, _LONGEST, _ROWS, _COLUMNS_TO_CUT = 200, 1000, 1000, 12
"""Only so much is weighed. A lookup has the keys of all the examples, though."""

_MOST_CANDIDATES, _MOST_KEYS = 500, 24


class Evidence(IntEnum):
    NONE = 0
    """Its keys come again in the unfilled rows, so one more example would tell."""
    WHOLE_ROW = 1
    """The key is all that a row has, so the same key can only give the same cell."""
    REPEATS = 2


@frozen
class Lookup:
    term: Term
    evidence: Evidence
    values: frozenset[str]
    is_of_kinds: bool
    """Its keys name kinds of row. Of amounts and of free text, a condition may say more."""
    is_evident: bool
    """Nothing suggests a program that computes its values, so a long search for one is in vain."""
    others: Sequence[Rival]
    """The same part, by the other keys that explain it as well."""

    def is_spelt_in(self, body: Term) -> bool:
        """Whether the program has some of its values as constants, and so is a lookup in effect."""
        constants = [str(part.value) for part in subterms(body) if isinstance(part, Literal)]
        return any(value in constant for value in self.values if value for constant in constants)

    def rivals(self, body: Term) -> Iterator[Rival]:
        for other in self.others if self.term in subterms(body) else ():
            yield Rival(substitute(body, {self.term: other.body}), other.standing)


def lookups_of(sheet: Sheet) -> list[Lookup]:
    """Those with the best evidence, for parts that do not overlap."""
    return _Finding(sheet).lookups() if sheet.function.sort.type is str else []


class _Candidate(NamedTuple):
    part: Part
    width: int
    """In all the examples, with the constants at its ends."""
    values: Texts
    keys: Texts
    evidence: Evidence
    has_a_copy: bool
    """Each of its values has a word of the row's inputs; or any has, if its key is cut out."""

    @property
    def rank(self) -> tuple[int, ...]:
        """The best is the widest part that copies nothing, by the key that comes again most."""
        return -self.evidence, self.has_a_copy, -self.width, len(set(self.keys))


class _Finding:
    def __init__(self, sheet: Sheet) -> None:
        self._all = sheet
        first = islice(zip(sheet.examples, sheet.outputs), _EXAMPLES)
        self._sheet = sheet.only(row for row, output in first if len(output) <= _LONGEST)
        self._counts = [min(sheet.counts[row], _EXAMPLES) for row in self._sheet.examples]
        self._columns = [p for p in sheet.function.parameters if p.sort == sheet.function.sort]
        self._words = [
            _words(" ".join(str(v)[:_LONGEST] for v in inputs)) for inputs in self._sheet.inputs
        ]
        self._recur = cache(self._recur_in_rows)

    def lookups(self) -> list[Lookup]:
        found, taken = list[Lookup](), set[int]()
        candidates = sorted(self._candidates(), key=lambda each: each.rank)
        for best in candidates[:_MOST_CANDIDATES]:
            span = best.part.inside(max(self._sheet.outputs, key=len))
            if found and (best.evidence < found[0].evidence or not taken.isdisjoint(span)):
                continue
            peers = [c.keys for c in candidates if c.part == best.part and c.rank == best.rank]
            if lookup := self._lookup(best, peers):
                found.append(lookup)
                taken.update(span)
        return found

    def _candidates(self) -> Iterator[_Candidate]:
        for values, part in parts_of(self._sheet.outputs).items():
            is_new = self._are_new(values)
            if not (is_new or part == WHOLE):
                continue
            width = sum(len(part.span(output)) for output in self._sheet.outputs)
            copied = [_words(value) & words for value, words in zip(values, self._words)]
            # A column need not stand out among all the parts of columns too.
            tried, shown = self._whole_keys, borne_out(self._whole_keys, values, self._counts)
            if is_new:
                tried = self._keys
                shown |= borne_out(tried, values, self._counts)
            for keys in (keys for keys in tried if is_function(keys, values)):
                evidence = Evidence.REPEATS if keys in shown else self._other_evidence(keys, part)
                # What is copied from outside the key must not be taken for a part of its value.
                is_mixed = all(map(_has_others, copied, keys))
                if not is_mixed and (keys in shown or self._recur(keys)):
                    has_a_copy = all(copied) if keys in self._whole_keys else any(copied)
                    yield _Candidate(part, width, values, keys, evidence, has_a_copy)
            if is_new and not shown:
                for keys in borne_out(self._pairs, values, self._counts):
                    yield _Candidate(part, width, values, keys, Evidence.REPEATS, any(copied))

    def _are_new(self, values: Texts) -> bool:
        """Whether most have no word of their row's inputs."""
        return 2 * sum(map(set.isdisjoint, self._words, map(_words, values))) >= len(values)

    @cached_property
    def _whole_keys(self) -> dict[Texts, list[Term]]:
        return self._by_texts(self._columns)

    @cached_property
    def _pairs(self) -> dict[Texts, list[Term]]:
        """Two columns of kinds as one key, as a size and a zone give a price."""
        kinds = [own[0] for keys, own in self._whole_keys.items() if 1 < len(set(keys)) < len(keys)]
        pairs = combinations(kinds[:_COLUMNS_TO_CUT], 2)
        between = Literal(" / ", self._sheet.function.sort)
        joins = [o for o in self._grammars.preference if o.facts.associative and o.sort.type is str]
        return self._by_texts(
            [Apply(o, (Apply(o, (a, between)), b)) for a, b in pairs for o in joins[:1]]
        )

    @cached_property
    def _grammars(self) -> Grammars:
        return Grammars(self._sheet)

    @cached_property
    def _keys(self) -> dict[Texts, list[Term]]:
        """With the terms that give each, the likeliest first."""
        sheet, grammars = self._sheet, self._grammars
        short = (
            own[0] for keys, own in self._whole_keys.items() if max(map(len, keys)) <= _LONGEST
        )
        columns = list(islice(short, _COLUMNS_TO_CUT))
        steps = self._by_texts(
            [s for each in columns for s in grammars.steps_from(each, each.sort)]
        )
        cut = (keys for keys in steps if all(map(self._is_word, keys, sheet.inputs)))
        return {keys: steps[keys] for keys in cut} | self._whole_keys

    def _is_word(self, key: str, inputs: Inputs) -> bool:
        """Or several words, with no mark at either end."""
        return self._sheet.is_whole_copy(key, inputs) and (key[0] + key[-1]).isalnum()

    def _faults(self, key: Term) -> int:
        """The unfilled rows from which a step cuts out no word."""
        rows = [self._all.open_rows[row] for row in self._all.sample] if key.arguments else []
        return len(rows) - sum(map(self._is_word, self._all.run(key, rows), rows))

    def _by_texts(self, terms: Sequence[Term]) -> dict[Texts, list[Term]]:
        values, found = self._sheet.values(terms, self._sheet.inputs), defaultdict(list)
        for term in terms:
            found[tuple(values[term])].append(term)
        return dict(found)

    def _terms(self, keys: Texts) -> list[Term]:
        return self._whole_keys.get(keys) or self._pairs.get(keys) or self._keys[keys]

    def _other_evidence(self, keys: Texts, part: Part) -> Evidence:
        is_whole_row = keys in self._whole_keys and len(self._sheet.columns) == 1
        return Evidence.WHOLE_ROW if is_whole_row and part == WHOLE else Evidence.NONE

    def _recur_in_rows(self, keys: Texts) -> bool:
        """Whether some unfilled rows have these keys, and most have one that another row has."""
        rows = list(islice(self._all.open_rows.values(), _ROWS))
        own = self._all.run(self._terms(keys)[0], rows)
        counts = Counter([*own, *keys])
        shared = sum(counts[key] > 1 for key in own if key)
        return not set(keys).isdisjoint(own) and 2 * shared >= len(own)

    def _lookup(self, best: _Candidate, peers: Sequence[Texts]) -> Lookup | None:
        """None if an example that was not weighed is at odds with it."""
        columns = [keys for keys in peers if keys in self._whole_keys]
        likeliest = sorted(peers, key=lambda keys: (not self._recur(keys), -sum(map(len, keys))))
        keys_of = {key: keys for keys in columns + likeliest for key in self._terms(keys)}
        faults = {key: self._faults(key) for key in islice(keys_of, _MOST_KEYS)}
        fewest, wanted = min(faults.values()), list(map(best.part.of, self._all.outputs))
        sound = (key for key, count in faults.items() if count == fewest)
        terms = {key: term for key in sound if (term := self._term(key, wanted))}
        if not terms:
            return None
        key, *others = terms

        def rival(other: Term) -> Rival:
            """Another way to the same key need not find one. Another key must be known too."""
            alike = (k for k in terms if keys_of[k] == keys_of[other])
            first = next(k for k in alike if variables_in(k) == variables_in(other))
            return Rival(terms[other], "other key" if other == first else "as good")

        keys, values = keys_of[key], frozenset(best.values)
        is_of_kinds = self._are_kinds(keys, best)
        is_evident = is_of_kinds and self._is_evident(keys, best)
        return Lookup(
            terms[key], best.evidence, values, is_of_kinds, is_evident, [*map(rival, others)]
        )

    def _are_kinds(self, keys: Texts, best: _Candidate) -> bool:
        if len(set(keys)) > len(set(best.values)) and not any(map(str.isalpha, "".join(keys))):
            return False  # they are amounts
        return (best.evidence is Evidence.REPEATS and keys in self._whole_keys) or self._recur(keys)

    def _is_evident(self, keys: Texts, best: _Candidate) -> bool:
        """A row that is only given twice says nothing against a program."""
        have_digits = all(re.search(r"\d", "".join(texts)) for texts in (keys, best.values))
        if best.evidence is Evidence.NONE or have_digits or not self._are_new(best.values):
            return False
        return len(set(keys)) < len(keys) or all(map(WORD.fullmatch, keys))

    def _term(self, key: Term, values: Sequence[str]) -> Term | None:
        """With an entry from each of the examples, which have these values."""
        keys = self._all.run(key)
        if UNDEFINED in keys or not is_function(keys, values):
            return None
        return looked_up(key, dict(zip(keys, values)), self._all.problem.plugins)


def _words(text: str) -> set[str]:
    return set(WORD.findall(text.lower()))


def _has_others(words: set[str], key: str) -> bool:
    return not words <= _words(key)
