"""Asking Z3 whether two values have the same bits, within a bound on its work."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from probe_bitvec.expressions.values import FUNCTIONS, ON_LOW_BITS, Value, Values
from probe_bitvec.expressions.walks import computed, reached
from probe_bitvec.rewriting.integer_proofs import difference
from probe_bitvec.sorts import ones
from probe_core.plugin import z3

_EFFORT, _LEAST_EFFORT = 1_500_000, 100_000
"""For one question, in Z3's own measure, which is the same on any machine.

What a question spends without giving a proof is taken off that of the next, down to the least.
"""
_MOST_GATES = 200_000

Verdict: TypeAlias = bool | Mapping[Value, int]
"""True if it is proved, a point where it is false, or False if Z3 could not tell."""
_Slice: TypeAlias = tuple[Value, int]
"""So many low bits of a value."""


class Prover:
    def __init__(self) -> None:
        self._effort, self._spent = _EFFORT, 0

    @cached_property
    def _context(self) -> Any:
        return z3.Context()

    def decide(self, a: Value, b: Value, demand: int) -> Verdict:
        """Whether their demanded bits are equal. Often they are, whatever a shared product is."""
        if (loose := _without_shared_products(a, b)) and self._decide(*loose, demand) is True:
            return True
        return self._decide(a, b, demand)

    def _decide(self, a: Value, b: Value, demand: int) -> Verdict:
        bits = max(a.signed_bits, b.signed_bits, demand.bit_length() + 1)
        bits = bits if demand < 0 else max(1, demand.bit_length())
        slices = reached([(a, bits), (b, bits)], _needs)
        if any(value.operation in ("/", "%") for value, _ in slices):
            formulas = difference(a, b, demand, self._context)
            if self._checked(z3.SimpleSolver(ctx=self._context), formulas) == z3.unsat:
                return True
        if sum(map(_gates, slices)) > _MOST_GATES:
            return False
        vectors: dict[_Slice, Any] = {}
        for each in slices:
            vectors[each] = self._vector(*each, [vectors[needed] for needed in _needs(each)])
        unknowns = {v: vectors[v, n] for v, n in slices if v.operation == "unknown" and n == v.bits}
        formulas = [(vectors[a, bits] ^ vectors[b, bits]) & demand != 0] + [
            z3.ULE(vector - value.low, value.high - value.low)
            for value, vector in unknowns.items()
            if value.high - value.low < ones(value.bits)
        ]
        solver = z3.SolverFor("QF_BV", ctx=self._context)
        if (outcome := self._checked(solver, formulas)) != z3.sat:
            return bool(outcome == z3.unsat)
        model = solver.model()
        return {value: _decoded(value, model.eval(v, True)) for value, v in unknowns.items()}

    def _checked(self, solver: Any, formulas: list[Any]) -> Any:
        solver.set(ctrl_c=False, rlimit=max(self._effort, _LEAST_EFFORT))
        solver.add(formulas)
        outcome, before = solver.check(), self._spent
        self._spent = dict(iter(solver.statistics())).get("rlimit count", before)
        self._effort -= (self._spent - before) * (outcome != z3.unsat)
        return outcome

    def _vector(self, value: Value, bits: int, operands: Sequence[Any]) -> Any:
        if value.operation == "number":
            return self._number(value.low, bits)
        if bits > value.bits or (value.operation == "unknown" and bits < value.bits):
            return _resized(operands[0], bits, is_signed=value.low < 0)
        is_signed = any(each.low < 0 for each in value.arguments)
        match value.operation, operands:
            case "unknown", _:
                return z3.BitVec(f"v{value.serial}", bits, self._context)
            case "wrap", [inner]:
                return inner
            case "?", [condition, a, b]:
                return z3.If(condition == 1, a, b)
            case "<" | "==", [a, b]:
                holds = a == b if value.operation == "==" else a < b if is_signed else z3.ULT(a, b)
                return z3.If(holds, self._number(1, 1), self._number(0, 1))
            case "<<", [a, b]:
                whole = a << b
            case ">>", [a]:
                return z3.Extract(a.size() - 1, a.size() - bits, a)
            case ">>", [a, b]:
                whole = a >> b if is_signed else z3.LShR(a, b)
            case "/", [a, b]:
                quotient = a / b if is_signed else z3.UDiv(a, b)
                whole = z3.If(b == 0, b, quotient)
            case "%", [a, b]:
                whole = z3.SRem(a, b) if is_signed else z3.URem(a, b)
            case _:
                return FUNCTIONS[value.operation](*operands)
        return _resized(whole, bits, is_signed=is_signed)

    def _number(self, value: int, bits: int) -> Any:
        return z3.BitVecVal(value & ones(bits), bits, self._context)


def _without_shared_products(a: Value, b: Value) -> tuple[Value, Value] | None:
    """With an unknown for each product or quotient that both have. None if there is none."""
    of_a, of_b = (reached([value], lambda each: each.arguments) for value in (a, b))
    values, loose = Values(), dict[Value, Value]()
    for part in filter(set(of_b).__contains__, of_a):
        is_scaled = part.operation == "*" and any(each.constant for each in part.arguments)
        if part.operation in ("*", "/", "%") and not is_scaled:
            loose[part] = values.unknown(part.low, part.high, part)
    if not loose:
        return None

    def copy(value: Value) -> Value:
        return values.like(value, [loose[each] for each in value.arguments])

    x, y = (computed(value, lambda each: each.arguments, copy, loose) for value in (a, b))
    return x, y


def _needs(slice_: _Slice) -> Sequence[_Slice]:
    """No more bits of an operand than bear on these."""
    value, bits = slice_
    operation, arguments = value.operation, value.arguments
    if operation == "number":
        return ()
    if bits > value.bits or (operation == "unknown" and bits < value.bits):
        return [(value, value.bits)]
    if operation in ("wrap", "unknown", *ON_LOW_BITS):
        return [(each, bits) for each in arguments]
    a, b = arguments[-2:]
    if operation == "?":
        return [(arguments[0], 1), (a, bits), (b, bits)]
    if operation == ">>" and b.constant is not None:
        return [(a, bits + min(b.constant, a.bits))]
    if operation == "<<":
        whole = max(bits, b.bits)
    elif any(each.low < 0 for each in arguments):
        whole = max(each.signed_bits for each in (value, a, b))
    else:
        whole = max(a.bits, b.bits)
    return [(a, whole), (b, whole)]


def _gates(slice_: _Slice) -> int:
    """About how large its circuit is."""
    value, wanted = slice_
    bits = max([wanted, *(own for _, own in _needs(slice_))])
    if value.operation not in ("*", "/", "%") or wanted > value.bits:
        return 4 * bits
    factors = (each.constant for each in value.arguments if value.operation == "*")
    return bits * min([bits, *(each.bit_count() for each in factors if each)])


def _resized(vector: Any, bits: int, *, is_signed: bool) -> Any:
    if (more := bits - vector.size()) <= 0:
        return z3.Extract(bits - 1, 0, vector) if more else vector
    return (z3.SignExt if is_signed else z3.ZeroExt)(more, vector)


def _decoded(unknown: Value, numeral: Any) -> int:
    return int(numeral.as_signed_long() if unknown.low < 0 else numeral.as_long())
