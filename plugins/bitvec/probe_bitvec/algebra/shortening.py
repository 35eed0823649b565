"""Shortening a term from the leaves up. A part gives way only to one with the same normal form."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product
from random import Random

import numpy as np

from probe_bitvec.algebra.factoring import factored
from probe_bitvec.algebra.polynomials import NormalForms, complement
from probe_bitvec.algebra.sums import Sums
from probe_bitvec.algebra.terms import apply, name_of
from probe_bitvec.algebra.vanishing import Polynomial, sparse
from probe_bitvec.sorts import WORD, ones, width_of
from probe_core.plugin import Apply, Literal, Term, subterms

_OPERATORS = {
    "bvadd": np.add, "bvsub": np.subtract, "bvmul": np.multiply,
    "bvand": np.bitwise_and, "bvor": np.bitwise_or, "bvxor": np.bitwise_xor,
}  # fmt: skip
_PARTS, _MATCHES = 32, 6
_MOST_SUMMANDS = 64
_PASSES = 3


class Shortener:
    """For a term of one width throughout, with no other sort in it."""

    def __init__(self, term: Term) -> None:
        self.term = term
        """The shortest form so far."""
        self._sort, self._mask = term.sort, ones(width_of(term.sort))
        self._forms, self._sums = NormalForms(), Sums(term.sort, self._atom)
        self._best: dict[Polynomial, Term] = {}
        self._tried: set[tuple[Term, bool]] = set()
        self._values: dict[Term, list[int]] = {}
        self._random, self._points = Random(0), min(16, 1 + 2 * WORD // width_of(term.sort))

    def steps(self, is_late: Callable[[], bool] = lambda: False) -> Iterator[None]:
        """Yields after each part that took some work. Once it is late, no more are searched."""
        for _ in range(_PASSES):
            nodes, shortest = list(subterms(self.term)), dict[int, Term]()
            # A sum is worth a thorough search only once it is whole.
            whole = {a for n in nodes if name_of(n) not in ("bvadd", "bvsub") for a in n.arguments}
            for node in nodes:
                term = node.with_arguments([shortest[id(each)] for each in node.arguments])
                if is_late():
                    shortest[id(node)] = term
                    continue
                form, is_thorough = self._forms.of(node), node in whole or node is self.term
                self._best.setdefault(form, node)
                self._consider(form, node)
                self._consider(form, term)
                if (term := self._best[form]).arguments and (term, is_thorough) not in self._tried:
                    for rival in self._rivals(form, term, is_thorough):
                        self._consider(form, rival)
                    self._tried |= {(term, is_thorough), (self._best[form], False)}
                    yield
                shortest[id(node)] = self._best[form]
            if (term := shortest[id(self.term)]).size >= self.term.size:
                return
            self.term = term

    def _consider(self, form: Polynomial, term: Term) -> None:
        if term.size < self._best[form].size and self._forms.of(term) == form:
            self._best[form] = term

    def _rivals(self, form: Polynomial, term: Term, is_thorough: bool) -> Iterator[Term]:
        if len(form) <= _MOST_SUMMANDS:
            with suppress(KeyError):  # an atom that no term stands for alone
                yield self._sums.term(sparse(self._mask, form), is_thorough=is_thorough)
            with suppress(KeyError):
                bitwise = self._forms.bitwise(self._mask, form)
                yield from self._sums.bitwise(bitwise or frozenset())
        if is_thorough and name_of(self._best[form]) in ("bvadd", "bvsub"):
            yield factored(term, self._forms)
            if self._best[form] is not term:
                yield factored(self._best[form], self._forms)
        if self._best[form].size > 3:
            yield from self._recombined(term, self._best[form].size)

    def _atom(self, atom: int) -> tuple[Term, Term]:
        form = self._forms.definitions.get(atom, frozenset([((atom,), 1)]))
        other = self._best.get(complement(self._mask, form))
        term = self._best[form] if form in self._best or not other else apply("bvnot", other)
        negated = term.arguments[0] if name_of(term) == "bvnot" else apply("bvnot", term)
        other = min(other or negated, negated, key=lambda each: each.size)
        return min(term, apply("bvnot", other), key=lambda each: each.size), other

    def _recombined(self, term: Term, bound: int) -> Iterator[Term]:
        """One operator on two of its parts, with `~` or `-` anywhere, that agrees on samples."""
        parts = [*_outermost(term), Literal(1, self._sort)]
        mask = np.uint64(self._mask & ones(WORD))
        low = [[value & ones(WORD) for value in self._sampled(each)] for each in (term, *parts)]
        wanted, plain = np.array(low[0], np.uint64), np.array(low[1:], np.uint64)
        values = np.concatenate([plain[:-1], ~plain[:-1] & mask, -plain[:-1] & mask, plain[-1:]])
        choices = [*product(("", "bvnot", "bvneg"), parts[:-1]), ("", parts[-1])]
        sizes, matches = np.array([part.size + bool(sign) for sign, part in choices]), []
        pair_sizes = np.add.outer(sizes, sizes) + 1
        for name, function in _OPERATORS.items():
            firsts = function.outer(values[:, 0], values[:, 0]) & mask
            for outer, target in (
                ("", wanted),
                ("bvnot", ~wanted & mask),
                ("bvneg", -wanted & mask),
            ):
                left, right = ((firsts == target[0]) & (pair_sizes < bound - bool(outer))).nonzero()
                if not len(left):
                    continue
                size = pair_sizes[left, right] + bool(outer)
                fits = (function(values[left], values[right]) & mask == target).all(axis=1)
                found = np.flatnonzero(fits)
                for at in found[np.argsort(size[found], kind="stable")[:_MATCHES]].tolist():
                    matches.append((size[at], outer, name, left[at], right[at]))
        for _, outer, name, one, other in sorted(matches)[:_MATCHES]:
            yield _under(outer, apply(name, _under(*choices[one]), _under(*choices[other])))

    def _sampled(self, term: Term) -> list[int]:
        pending = [term]
        while pending:
            if (node := pending.pop()) in self._values:
                continue
            if missing := [each for each in node.arguments if each not in self._values]:
                pending += [node, *missing]
            elif isinstance(node, Apply):
                columns = map(self._values.__getitem__, node.arguments)
                self._values[node] = list(map(node.operator, *columns))
            elif isinstance(node, Literal):
                self._values[node] = [node.value] * self._points
            else:
                self._values[node] = [
                    self._random.randint(0, self._mask) for _ in range(self._points)
                ]
        return self._values[term]


def _under(sign: str, term: Term) -> Term:
    return apply(sign, term) if sign else term


def _outermost(term: Term) -> list[Term]:
    parts = list(dict.fromkeys(term.arguments))
    seen = set(parts)
    for part in parts:
        if len(parts) < _PARTS:
            parts += [each for each in dict.fromkeys(part.arguments) if each not in seen]
            seen.update(part.arguments)
    return parts
