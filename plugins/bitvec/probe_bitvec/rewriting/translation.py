"""Shortening the arithmetic at the top of an expression, as a bit-vector term of one width.

The low bits of a sum, a product or a bitwise function depend only on the low bits of its operands.
Any other part is an *atom*, and the term has a variable for it.
"""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial, reduce

from attrs import frozen

from probe_bitvec.algebra.masks import with_fewer_masks
from probe_bitvec.algebra.polynomials import NormalForms
from probe_bitvec.algebra.shortening import Shortener
from probe_bitvec.algebra.terms import apply, name_of
from probe_bitvec.expressions.c_types import Integer
from probe_bitvec.expressions.syntax import BITWISE, RING, Expression
from probe_bitvec.expressions.values import Value
from probe_bitvec.expressions.walks import computed
from probe_bitvec.rewriting.demands import keeps
from probe_bitvec.rewriting.spelling import Speller, Unwritable
from probe_bitvec.sorts import WORD, bitvec, ones
from probe_core.plugin import Literal, Term, Variable, fold, variables_in

_OPERATORS = {
    ("-", 1): "bvneg", ("~", 1): "bvnot", ("+", 2): "bvadd", ("-", 2): "bvsub", ("*", 2): "bvmul",
    ("&", 2): "bvand", ("|", 2): "bvor", ("^", 2): "bvxor", ("<<", 2): "bvshl",
}  # fmt: skip
_SYMBOLS = {name: symbol for (symbol, _), name in _OPERATORS.items()}
_HIGHEST_POWER, _LARGEST_EXPANDED = 64, 4_000
_LARGEST_REMEMBERED = 500


@frozen(repr=False)
class _Atom(Variable):
    size: int
    """Its expression's, so that the algebra knows what a copy costs."""


class Algebra:
    def __init__(self, speller: Speller, is_late: Callable[[], bool]) -> None:
        self._speller, self._is_late = speller, is_late
        self._forms, self._atoms = NormalForms(), dict[tuple[Value, int], _Atom]()
        self._met: dict[Hashable, Expression] = {}

    def shortened(self, root: Expression, demand: int) -> Expression:
        """Powers and remainders are tried both as atoms and written out: either may be shorter."""
        working, bits = _precision(root, demand)
        best, translations = root, [self._translation(root, working, bits, expands=False)]
        if translations[0].could_expand:
            expanded = self._translation(root, working, bits, expands=True)
            translations += [expanded] * (expanded.term.size <= root.size + _LARGEST_EXPANDED)
        for translation in translations:
            for term in dict.fromkeys([with_fewer_masks(translation.term), translation.term]):
                shortener = Shortener(term)
                for _ in shortener.steps(self._is_late):
                    pass
                with suppress(Unwritable):
                    found = translation.spelling(shortener.term)
                    found = self._speller.converted(working, found, demand)
                    best = min(best, found, key=lambda each: each.size)
        return best

    def as_met_before(self, root: Expression, demand: int) -> Expression:
        """So that `buf[i + j + k]` and `buf[k + j + i]` are seen to be one value."""
        if root.size > _LARGEST_REMEMBERED or root.has_effects:
            return root
        term = self._translation(root, *_precision(root, demand), expands=False).term
        key = (self._forms.of(term), frozenset(variables_in(term)), root.type, demand)
        self._met[key] = min(self._met.get(key, root), root, key=lambda each: each.size)
        return self._met[key]

    def proves(self, a: Expression, b: Expression, bits: int) -> bool:
        """That their low bits are the same."""
        working = Integer(bits, True).promoted
        terms = [self._translation(each, working, bits, expands=True).term for each in (a, b)]
        return self._forms.of(terms[0]) == self._forms.of(terms[1])

    def _translation(
        self, root: Expression, working: Integer, bits: int, *, expands: bool
    ) -> "_Translation":
        def atom(part: Expression) -> Term:
            if (key := (part.value, bits)) not in self._atoms:
                self._atoms[key] = _Atom(f"#{len(self._atoms)}", bitvec(bits), part.size)
            return self._atoms[key]

        return _Translation(root, self._speller, working, bits, atom, expands)


def _precision(root: Expression, demand: int) -> tuple[Integer, int]:
    """Its type, and how many of the low bits are needed."""
    working = root.working
    assert working
    return working, working.bits if demand >> working.bits else max(1, demand.bit_length())


class _Translation:
    """Of one expression to a term, and back from the terms that may replace it."""

    def __init__(
        self,
        root: Expression,
        speller: Speller,
        working: Integer,
        bits: int,
        atom: Callable[[Expression], Term],
        expands: bool,
    ) -> None:
        self._speller, self._working, self._bits = speller, working, bits
        self._atom, self._expands, self.could_expand = atom, expands, False
        self._sort, self._mask = bitvec(bits), ones(bits)
        self._shared: dict[Term, Term] = {}
        self._written: dict[Term, Expression] = {}
        self._terms: dict[Expression, Term] = {}
        self.term = computed(root, self._needs, self._translated, self._terms)

    def spelling(self, root: Term) -> Expression:
        """Each part as the user wrote it, unless another way is shorter."""

        def spell(term: Term, operands: list[Expression]) -> Expression:
            if isinstance(term, Literal):
                return self._number(term)
            ways = [self._written[term]] if term in self._written else []
            ways += [self._operation(term, operands)] if operands else []
            return min(ways, key=lambda way: way.size)

        if isinstance(root, Literal):
            return self._speller.number(root.value, self._mask)
        return fold(root, spell)

    def _operation(self, term: Term, operands: list[Expression]) -> Expression:
        symbol = _SYMBOLS[str(name_of(term))]
        for at, argument in enumerate(term.arguments):
            if isinstance(argument, Literal) and symbol == "<<" and at:
                operands[at] = self._speller.number(argument.value)
            elif isinstance(argument, Literal) and symbol in BITWISE:
                operands[at] = self._number(argument, is_mask=True)
        if isinstance(term.arguments[0], Literal) and symbol in ("+", *BITWISE):
            operands.reverse()
        last = operands[-1]
        is_negative = last.is_numeral and last.kind == "-" and keeps(last, self._mask)
        if is_negative and len(operands) == 2 and symbol in ("+", "-"):
            symbol, operands[1] = "+" if symbol == "-" else "-", last.operands[0]
        return self._speller.computed(symbol, self._working, operands, self._mask)

    def _number(self, literal: Literal, *, is_mask: bool = False) -> Expression:
        """What no numeral can stand for, such as `2**100`, may have been written otherwise."""
        written = self._written.get(literal)
        if written and (written.is_numeral or literal.value >> WORD):
            return written
        return self._speller.number(literal.value, self._mask, is_mask=is_mask)

    def _needs(self, part: Expression) -> Sequence[Expression]:
        """Nothing, for a constant or an atom."""
        if part.constant is not None or not part.working:
            return ()
        if not (keeps(part, self._mask) or part.working.is_unsigned):
            return ()
        count = part.operands[-1].constant
        if part.kind in ("**", "%"):
            self.could_expand = True
            return self._expansion(part, part.working) if self._expands else ()
        if part.kind == "<<":
            # Which counts are defined depends on the type.
            is_defined = count is not None and 0 <= count < part.working.bits
            is_alike = count is None and part.working.bits == self._working.bits
            return part.operands[:1] if is_defined or is_alike else ()
        return part.operands if part.kind in RING or part.kind == "cast" else ()

    def _expansion(self, part: Expression, working: Integer) -> Sequence[Expression]:
        """`a % b` is `a - a / b * b`, once its operands are converted."""
        a, b = part.operands
        if part.kind == "**":
            return [a] if 0 < (b.constant or 0) <= _HIGHEST_POWER else ()
        dialect, division = self._speller.dialect, self._speller.division
        type_ = working if dialect.has_types else dialect.word
        is_converted = not (type_.holds(a.value) and type_.holds(b.value))
        if not division or b.constant == 0 or (is_converted and type_.bits < self._bits):
            return ()
        return a, b, dialect.apply(division, a, b)

    def _translated(self, part: Expression) -> Term:
        if part.constant is not None:
            term: Term = self._literal(part.constant)
            if abs(part.constant) > self._mask:  # at 8 bits, 256 is no way to write 0
                return term
        elif operands := [self._terms[each] for each in self._needs(part)]:
            term = self._applied(part, operands)
            if not keeps(part, self._mask):
                assert part.working
                term = apply("bvand", term, self._literal(ones(part.working.bits)))
        else:
            term = self._atom(part)
        return self._remembered(term, part)

    def _applied(self, part: Expression, operands: list[Term]) -> Term:
        last = part.operands[-1]
        match part.kind, last.constant:
            case "cast", _:
                return operands[0]
            case "%", _:
                return apply("bvsub", operands[0], apply("bvmul", operands[2], operands[1]))
            case "**", int(exponent):
                return reduce(partial(apply, "bvmul"), operands * exponent)
            case "<<", int(count) if count >= self._bits:
                return self._literal(0)
            case "<<", int(count):
                return apply("bvshl", operands[0], self._literal(count))
            case "<<", None:  # the whole count matters, so it is an atom
                return apply("bvshl", operands[0], self._remembered(self._atom(last), last))
        return apply(_OPERATORS[part.kind, len(operands)], *operands)

    def _literal(self, value: int) -> Term:
        return Literal(value & self._mask, self._sort)

    def _remembered(self, term: Term, expression: Expression) -> Term:
        """Equal terms are made one, since comparing two copies takes a walk over them."""
        term = self._shared.setdefault(term, term)
        if term not in self._written or expression.size < self._written[term].size:
            self._written[term] = expression
        return term
