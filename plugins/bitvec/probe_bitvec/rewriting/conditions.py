"""Rules for conditions and equations, which hold whatever their operands are."""

from collections.abc import Callable

from attrs import evolve

from probe_bitvec.expressions.c_types import Integer
from probe_bitvec.expressions.syntax import Expression
from probe_bitvec.rewriting.chains import Chain, Link
from probe_bitvec.rewriting.demands import ALL
from probe_bitvec.rewriting.spelling import Speller


def tested(expression: Expression) -> Expression:
    """What is true where it is: `x` for `x != 0` or `!!x`."""
    while True:
        match expression.kind, expression.operands:
            case "!=", [inner, zero] if zero.constant == 0:
                expression = inner
            case "!", [negation] if negation.kind == "!":
                (expression,) = negation.operands
            case _:
                return expression


def decided(expression: Expression, demand: int, speller: Speller) -> Expression:
    """Without an operand that is never evaluated, or that makes no difference.

    This is the only way in which an effect is dropped.
    """
    dialect, operands = speller.dialect, expression.operands
    if expression.kind not in ("?", "&&", "||") or not expression.working:
        return expression
    known = [None if each.has_effects else dialect.truth(each.value).constant for each in operands]
    if expression.kind == "?":
        is_idle = operands[1] is operands[2] and not operands[0].has_effects
        if known[0] is None and not is_idle:
            return expression
        return speller.converted(expression.working, operands[2 - (known[0] or 0)], demand)
    deciding = int(expression.kind == "||")
    if known[0] == deciding:
        return speller.number(deciding)
    if 1 - deciding not in known:
        return expression
    other = operands[known[0] is not None]
    is_test = isinstance(other.type, Integer) and other.value.is_within(0, 1)
    return other if is_test else dialect.apply("!", dialect.apply("!", other))


def equation(
    old: Expression, speller: Speller, shorten: Callable[[Expression, int], Expression]
) -> Expression:
    """The sides are equal if their difference is zero, and that may be shorter than they are."""
    assert old.working
    best, working = old, old.working
    demand = speller.dialect.demand(working, ALL)
    for symbol in "-^":
        both = speller.computed(symbol, working, old.operands, demand)
        if (difference := shorten(both, demand)).size >= both.size:
            continue
        sides = [difference, speller.number(0)]
        chain = Chain.of(difference, demand)
        if chain and chain.symbol in "+^" and len(chain.links) > 1:
            *first, last = sorted(chain.links, key=lambda link: link.is_subtracted)
            moved = Link(chain.symbol == "+" and not last.is_subtracted, last.expression)
            sides = [
                evolve(chain, working=working).joined(own, speller) for own in (first, [moved])
            ]
        new = speller.computed(old.kind, working, sides, ALL)
        best = min(best, new, key=lambda each: each.size)
    return best
