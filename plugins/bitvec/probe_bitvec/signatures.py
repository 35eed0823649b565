"""The shapes that most operators have. The first parameter is the operands' all-ones mask."""

from probe_bitvec.sorts import WORD, ones, width_of
from probe_core.plugin import Request, Signature, Sort


def common_width(request: Request, indices: int = 0) -> int:
    """The width that all arguments share; 0 if there is none, or the indices are not so many."""
    alike = len(set(request.sorts)) == 1 and len(request.indices) == indices
    return width_of(request.sorts[0]) if alike else 0


def over(width: int, result: Sort, *parameters: int) -> Signature:
    return Signature(result, (ones(width), *parameters), max(width, width_of(result)) <= WORD)


def same(request: Request) -> Signature | None:
    """Arguments and result of one width."""
    width = common_width(request)
    return over(width, request.sorts[0]) if width else None


def predicate(request: Request) -> Signature | None:
    """Arguments of one width, and a Bool."""
    width = common_width(request)
    return over(width, result) if width and (result := request.sort_of(bool)) else None
