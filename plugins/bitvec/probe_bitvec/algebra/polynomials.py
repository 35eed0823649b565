"""A normal form: polynomials, modulo 2^width, whose unknowns are bitwise conjunctions of atoms.

`~a` is `-a - 1`, `a | b` is `a + b - (a & b)`, and `a ^ b` is `a + b - 2 (a & b)`. A linear
polynomial that is 0 or 1 whenever its atoms are is a bitwise function of them, and `&` distributes
over two such. Any other operand of `&`, and any other operator's result, is an atom of its own.
A conjunction is an integer with a bit set for each of its atoms.

Equal forms prove equality. Unequal ones prove nothing.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import product

from probe_bitvec.algebra.terms import name_of
from probe_bitvec.algebra.vanishing import Monomial, Polynomial, Summands, reduced
from probe_bitvec.sorts import ones, width_of
from probe_core.plugin import Apply, Literal, Term, subterms

MOST_ATOMS = 8
"""In a polynomial whose truth table is worked out."""
_MOST_TERMS, _HIGHEST_DEGREE = 1024, 64
_MOST_REFOLDED = 4

_BITWISE = {
    "bvand": (0, 0, 1), "bvor": (0, 1, -1), "bvxor": (0, 1, -2),
    "bvnand": (1, 0, 1), "bvnor": (1, 1, -1), "bvxnor": (1, 1, -2),
}  # fmt: skip
"""Whether the result is complemented, and its multiples of `a + b` and of `a & b`."""


def polynomial(mask: int, *parts: Summands) -> Polynomial:
    total: dict[Monomial, int] = defaultdict(int)
    for part in parts:
        for monomial, coefficient in part:
            total[monomial] += coefficient
    return frozenset((monomial, c & mask) for monomial, c in total.items() if c & mask)


def scaled(summands: Summands, factor: int) -> Summands:
    return [(monomial, factor * coefficient) for monomial, coefficient in summands]


def complement(mask: int, summands: Summands) -> Polynomial:
    return polynomial(mask, scaled(summands, -1), [((), -1)])


def constant_of(form: Polynomial) -> int | None:
    return None if any(monomial for monomial, _ in form) else sum(c for _, c in form)


def atoms_in(conjunctions: Iterable[int]) -> list[int]:
    """Each as the conjunction of itself alone."""
    atoms, left = [], 0
    for conjunction in conjunctions:
        left |= conjunction
    while left:
        atoms.append(left & -left)
        left &= left - 1
    return atoms


def truth_table(mask: int, linear: Summands, atoms: Sequence[int]) -> list[int]:
    """Its value for each choice of one bit of each atom. The constant -1 is the all-ones word."""
    values = [0] * (1 << len(atoms))
    for monomial, coefficient in linear:
        row = sum(1 << i for i, atom in enumerate(atoms) if monomial and monomial[0] & atom)
        values[row] += coefficient if monomial else -coefficient
    for bit, row in product([1 << i for i in range(len(atoms))], range(len(values))):
        if row & bit:
            values[row] += values[row ^ bit]
    return [value & mask for value in values]


class NormalForms:
    """Only forms from the same instance can be compared."""

    def __init__(self) -> None:
        self.work = 0
        """The summands that it has handled."""
        self.definitions: dict[int, Polynomial] = {}
        """What the atoms stand for that are operands of `&`."""
        self._atoms: dict[Hashable, int] = {}
        self._forms: dict[Term, Polynomial] = {}
        self._bitwise: dict[tuple[int, Polynomial], Polynomial | None] = {}
        self._lowest_bits = 0
        """The atoms that stand for the constant 1. A conjunction with one is its own square."""

    def of(self, term: Term) -> Polynomial:
        """A term of another sort is an atom, the same for the same operator on equal arguments."""
        if term not in self._forms:
            is_next = all(argument in self._forms for argument in term.arguments)
            for node in [term] if is_next else subterms(term):
                if node not in self._forms:
                    forms = [self._forms[argument] for argument in node.arguments]
                    self._forms[node] = self._form(node, forms)
                    self.work += 1 + len(self._forms[node])
        return self._forms[term]

    def bitwise(self, mask: int, form: Polynomial) -> Polynomial | None:
        """As a bitwise function, in which atoms that have a definition may stand alone."""
        if (mask, form) not in self._bitwise:
            options = self._refolded(mask, form)
            self._bitwise[mask, form] = next((p for p in options if _is_bitwise(mask, p)), None)
        return self._bitwise[mask, form]

    def _form(self, node: Term, forms: Sequence[Polynomial]) -> Polynomial:
        mask = ones(width_of(node.sort))
        if isinstance(node, Literal) and mask:
            return polynomial(mask, [((), node.value)])
        if not isinstance(node, Apply):
            return self._atom(node)
        if mask and (name := name_of(node)):
            constants = [c for c in map(constant_of, forms) if c is not None]
            if len(constants) == len(forms):
                return polynomial(mask, [((), node.operator(*constants))])
            form = self._arithmetic(name, mask, forms)
            if form is not None and len(form) <= _MOST_TERMS:
                has_powers = any(len(m) > 1 and len(set(m)) < len(m) for m, _ in form)
                return reduced(mask, form) if has_powers else form
        arguments = frozenset(forms) if node.operator.facts.commutative else tuple(forms)
        return self._atom((node.operator, arguments))

    def _arithmetic(self, name: str, mask: int, forms: Sequence[Polynomial]) -> Polynomial | None:
        match name, forms:
            case "bvnot", [a]:
                return complement(mask, a)
            case "bvneg", [a]:
                return polynomial(mask, scaled(a, -1))
            case "bvadd", [a, b]:
                return polynomial(mask, a, b)
            case "bvsub", [a, b]:
                return polynomial(mask, a, scaled(b, -1))
            case "bvmul", [a, b]:
                return self._product(mask, a, b)
            case "bvshl", [a, b]:
                if (amount := constant_of(b)) is None:
                    return self._product(mask, a, self._atom(("a power of two", mask, b)))
                return polynomial(mask, scaled(a, 1 << min(amount, mask.bit_length())))
            case _, [a, b] if name in _BITWISE:
                return self._logic(name, mask, self._operand(mask, a), self._operand(mask, b))
        return None

    def _product(self, mask: int, a: Polynomial, b: Polynomial) -> Polynomial | None:
        degree = sum(max((len(monomial) for monomial, _ in form), default=0) for form in (a, b))
        if len(a) * len(b) > 4 * _MOST_TERMS or degree > _HIGHEST_DEGREE:
            return None
        self.work += len(a) * len(b)
        return polynomial(mask, ((self._times(m, n), c * d) for m, c in a for n, d in b))

    def _times(self, one: Monomial, other: Monomial) -> Monomial:
        if bits := self._lowest_bits:
            other = tuple(each for each in other if not (each & bits and each in one))
        return tuple(sorted(one + other))

    def _logic(self, name: str, mask: int, a: Polynomial, b: Polynomial) -> Polynomial | None:
        if len(a) * len(b) > 4 * _MOST_TERMS:
            return None
        self.work += len(a) * len(b)
        is_complemented, of_sum, of_both = _BITWISE[name]
        # The constant k is -k times the all-ones word, which `&` leaves out.
        both = (((m[0] | n[0],), c * d) if m and n else (m + n, -c * d) for m, c in a for n, d in b)
        result = polynomial(mask, scaled([*a, *b], of_sum), scaled(both, of_both))
        result = complement(mask, result) if is_complemented else result
        defined = [(m[0], c) for m, c in result if m and m[0] in self.definitions]
        form = polynomial(mask, result, *(scaled(self._unfolding(atom), c) for atom, c in defined))
        self._bitwise.setdefault((mask, form), result)
        return form

    def _operand(self, mask: int, form: Polynomial) -> Polynomial:
        """A polynomial and its complement share an atom."""
        if (bitwise := self.bitwise(mask, form)) is not None:
            return bitwise
        definition = min(form, complement(mask, form), key=sorted)
        (((atom,), _),) = alone = self._atom((mask, definition))
        self.definitions[atom] = definition
        self._lowest_bits |= atom if constant_of(definition) == 1 else 0
        return alone if definition == form else complement(mask, alone)

    def _refolded(self, mask: int, form: Polynomial) -> Iterator[Polynomial]:
        """In a bitwise function, an atom alone has the coefficient 0, 1 or -1."""
        conjunctions = (monomial[0] for monomial, _ in form if len(monomial) == 1)
        defined = [atom for atom in atoms_in(conjunctions) if atom in self.definitions]
        unfoldings = [self._unfolding(atom) for atom in defined if len(defined) <= _MOST_REFOLDED]
        for factors in product((0, -1, 1), repeat=len(unfoldings)):
            self.work += len(form)
            yield polynomial(mask, form, *map(scaled, unfoldings, factors))

    def _unfolding(self, atom: int) -> Summands:
        """Zero, which added to the atom gives its definition."""
        return [*self.definitions[atom], ((atom,), -1)]

    def _atom(self, key: Hashable) -> Polynomial:
        return frozenset([((self._atoms.setdefault(key, 1 << len(self._atoms)),), 1)])


def _is_bitwise(mask: int, form: Polynomial) -> bool:
    if any(len(m) > 1 or min(abs(c), abs(-c & mask)) > 1 << m[0].bit_count() for m, c in form if m):
        return False
    atoms = atoms_in(monomial[0] for monomial, _ in form if monomial)
    return len(atoms) <= MOST_ATOMS and set(truth_table(mask, form, atoms)) <= {0, 1}
