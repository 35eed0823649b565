"""The gates that SMT-LIB lacks."""

from probe_core.plugin import Domain, Sort, z3

domain = Domain("circuit", interface=1)


def all_boolean(sorts: frozenset[Sort]) -> bool:
    return {sort.name for sort in sorts} == {"Bool"}


@domain.operator(smt=lambda p, q: z3.Not(z3.And(p, q)), commutative=True, default="never")
def nand(p: bool, q: bool) -> bool:
    return not (p and q)


@nand.kernel()
def _(p: int, q: int) -> int:
    return (p & q) ^ 1


@domain.operator(smt=lambda p, q: z3.Not(z3.Or(p, q)), commutative=True, default="never")
def nor(p: bool, q: bool) -> bool:
    return not (p or q)


@nor.kernel()
def _(p: int, q: int) -> int:
    return (p | q) ^ 1


@domain.operator(smt=lambda p, q: p == q, commutative=True, associative=True, default="never")
def xnor(p: bool, q: bool) -> bool:
    return p == q


@xnor.kernel()
def _(p: int, q: int) -> int:
    return p ^ q ^ 1


@domain.operator(smt=lambda p, q, r: z3.If(p == q, p, r), default="never")
def majority(p: bool, q: bool, r: bool) -> bool:
    return p if p == q else r


@majority.kernel()
def _(p: int, q: int, r: int) -> int:
    return (p & q) | (r & (p | q))
