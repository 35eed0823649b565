"""Every gate on 64 examples at once, one in each bit of a word.

An inverse gives the word that an input must be, and the examples on which that matters.
"""

from collections.abc import Callable

from probe_circuit.gates import all_boolean, domain
from probe_core.plugin import InverseKernel, Kernel, Packing, Sort


def _not(p: int) -> int:
    return ~p


def _not_input(result: int, care: int) -> tuple[int, int]:
    return ~result, care


def _and(p: int, q: int) -> int:
    return p & q


def _and_input(result: int, care: int, other: int) -> tuple[int, int]:
    return result, care & other


def _or(p: int, q: int) -> int:
    return p | q


def _or_input(result: int, care: int, other: int) -> tuple[int, int]:
    return result, care & ~other


def _xor(p: int, q: int) -> int:
    return p ^ q


def _xor_input(result: int, care: int, other: int) -> tuple[int, int]:
    return result ^ other, care


def _nand(p: int, q: int) -> int:
    return ~(p & q)


def _nand_input(result: int, care: int, other: int) -> tuple[int, int]:
    return ~result, care & other


def _nor(p: int, q: int) -> int:
    return ~(p | q)


def _nor_input(result: int, care: int, other: int) -> tuple[int, int]:
    return ~result, care & ~other


def _xnor(p: int, q: int) -> int:
    return ~(p ^ q)


def _xnor_input(result: int, care: int, other: int) -> tuple[int, int]:
    return ~(result ^ other), care


def _implies(p: int, q: int) -> int:
    return ~p | q


def _ite(condition: int, then: int, otherwise: int) -> int:
    return (condition & then) | (~condition & otherwise)


def _ite_condition(result: int, care: int, then: int, otherwise: int) -> tuple[int, int]:
    return result ^ otherwise, care & (then ^ otherwise)


def _ite_then(result: int, care: int, condition: int, otherwise: int) -> tuple[int, int]:
    return result, care & condition


def _ite_otherwise(result: int, care: int, condition: int, then: int) -> tuple[int, int]:
    return result, care & ~condition


def _majority(p: int, q: int, r: int) -> int:
    return (p & q) | (r & (p | q))


def _majority_input(result: int, care: int, p: int, q: int) -> tuple[int, int]:
    return result, care & (p ^ q)


# Each gate, and its inverses by the position of the input. A symmetric gate needs only one.
_GATES: dict[str, tuple[Callable[..., int], dict[int, Callable[..., tuple[int, int]]]]] = {
    "not": (_not, {0: _not_input}),
    "and": (_and, {1: _and_input}),
    "or": (_or, {1: _or_input}),
    "xor": (_xor, {1: _xor_input}),
    "distinct": (_xor, {1: _xor_input}),
    "nand": (_nand, {1: _nand_input}),
    "nor": (_nor, {1: _nor_input}),
    "xnor": (_xnor, {1: _xnor_input}),
    "=": (_xnor, {1: _xnor_input}),
    "=>": (_implies, {0: _nor_input, 1: _and_input}),
    "ite": (_ite, {0: _ite_condition, 1: _ite_then, 2: _ite_otherwise}),
    "majority": (_majority, dict.fromkeys(range(3), _majority_input)),
}


@domain.packing
def _packing(sorts: frozenset[Sort]) -> Packing | None:
    if not all_boolean(sorts):
        return None
    return Packing(
        {name: Kernel(gate) for name, (gate, _) in _GATES.items()},
        {
            name: tuple(InverseKernel(*inverse) for inverse in inverses.items())
            for name, (_, inverses) in _GATES.items()
        },
    )
