"""No effect may be dropped, copied or moved, and no read of memory may pass one."""

from probe_bitvec.expressions.syntax import CONDITIONAL, Expression
from probe_bitvec.expressions.walks import parts_of


def keeps_effects(old: Expression, new: Expression) -> bool:
    if not old.has_effects:
        return not new.has_effects
    moments = [part.moment for part in parts_of(new) if part.moment]
    return _effects(old) == _effects(new) and moments == sorted(moments)


def _effects(root: Expression) -> list[Expression]:
    """In order. An operator that decides whether or when one happens counts as one, whole."""
    found, pending = [], [root]
    while pending:
        if (part := pending.pop()).has_effects:
            if part.kind in (*CONDITIONAL, ",", "opaque"):
                found.append(part)
            else:
                pending += reversed(part.operands)
    return found
