"""SMT-LIB's sequence operators, as cvc5 and Z3 spell them, and the ways to cut a list."""

from typing import Any

from probe_core.plugin import ANYTHING, z3
from probe_lists.sort import Ints, domain


def _occurrences(xs: Ints, part: Ints) -> list[int]:
    return [i for i in range(len(xs) - len(part) + 1) if xs[i : i + len(part)] == part]


@domain.operator("seq.unit", smt=lambda x: z3.Unit(x))
def unit(x: int) -> Ints:
    return (x,)


@unit.inverse("x")
def _(result: Ints) -> Ints:
    return result if len(result) == 1 else ()


@domain.operator("seq.len", smt=lambda xs: z3.Length(xs))
def length(xs: Ints) -> int:
    return len(xs)


@domain.operator("seq.++", smt=lambda xs, ys: z3.Concat(xs, ys), associative=True, nary="left")
def concatenate(xs: Ints, ys: Ints) -> Ints:
    return xs + ys


@concatenate.inverse("xs")
def _(result: Ints) -> list[Ints]:
    return [result[:end] for end in range(len(result), -1, -1)]


@concatenate.inverse("ys")
def _(result: Ints) -> list[Ints]:
    return [result[start:] for start in range(len(result) + 1)]


@concatenate.inverse("xs")
def _(result: Ints, ys: Ints) -> list[Ints]:
    return [result[: len(result) - len(ys)]] if is_suffix(ys, result) else []


@concatenate.inverse("ys")
def _(result: Ints, xs: Ints) -> list[Ints]:
    return [result[len(xs) :]] if result[: len(xs)] == xs else []


@domain.operator(
    "seq.nth", smt=lambda xs, i: xs[i], smt_defined=lambda xs, i: z3.And(i >= 0, i < z3.Length(xs))
)
def nth(xs: Ints, i: int) -> int:
    """SMT-LIB leaves it unspecified out of range, so no answer may rely on it there."""
    if i < 0:
        raise IndexError("negative index")
    return xs[i]


@nth.inverse("xs")
def _(result: int) -> Any:
    return lambda xs: result in xs


@nth.inverse("i")
def _(result: int, xs: Ints) -> list[int]:
    return _occurrences(xs, (result,))


@domain.operator("seq.at", smt=lambda xs, i: xs.at(i), default="never")
def at(xs: Ints, i: int) -> Ints:
    return xs[i : i + 1] if i >= 0 else ()


@domain.operator("seq.extract", smt=lambda xs, i, n: z3.Extract(xs, i, n), default="never")
def extract(xs: Ints, start: int, count: int) -> Ints:
    return xs[start : start + count] if start >= 0 and count > 0 else ()


@extract.inverse("start")
def _(result: Ints, xs: Ints) -> Any:
    return _occurrences(xs, result) if result else ANYTHING


@extract.inverse("count")
def _(result: Ints, xs: Ints, start: int) -> Any:
    rest = xs[start:] if start >= 0 else ()
    return _prefix_lengths(result, rest)


def _prefix_lengths(prefix: Ints, xs: Ints) -> Any:
    """Every count for which `take` gives the prefix."""
    if xs[: len(prefix)] != prefix:
        return []
    if 0 < len(prefix) < len(xs):
        return [len(prefix)]
    return lambda count: min(max(count, 0), len(xs)) == len(prefix)


def _smt_update(xs: Any, start: Any, ys: Any) -> Any:
    size = z3.Length(xs)
    middle, rest = z3.Extract(ys, 0, size - start), _smt_drop(xs, start + z3.Length(ys))
    inside = z3.And(start >= 0, start < size)
    return z3.If(inside, z3.Concat(z3.Extract(xs, 0, start), middle, rest), xs)


@domain.operator("seq.update", smt=_smt_update, default="never")
def update(xs: Ints, start: int, ys: Ints) -> Ints:
    """Overwrites from `start` on, and keeps the length."""
    if not 0 <= start < len(xs):
        return xs
    return (xs[:start] + ys)[: len(xs)] + xs[start + len(ys) :]


@domain.operator("seq.contains", smt=lambda xs, part: z3.Contains(xs, part))
def contains(xs: Ints, part: Ints) -> bool:
    return bool(_occurrences(xs, part))


@domain.operator("seq.prefixof", smt=lambda part, xs: z3.PrefixOf(part, xs), default="never")
def is_prefix(part: Ints, xs: Ints) -> bool:
    return xs[: len(part)] == part


@domain.operator("seq.suffixof", smt=lambda part, xs: z3.SuffixOf(part, xs), default="never")
def is_suffix(part: Ints, xs: Ints) -> bool:
    return not part or xs[-len(part) :] == part


@domain.operator("seq.indexof", smt=lambda xs, part, i: z3.IndexOf(xs, part, i), default="never")
def index_from(xs: Ints, part: Ints, start: int) -> int:
    return next((i for i in _occurrences(xs, part) if 0 <= start <= i), -1)


@domain.operator("seq.indexof", smt=lambda xs, part: z3.IndexOf(xs, part, 0))
def index(xs: Ints, part: Ints) -> int:
    return min(_occurrences(xs, part), default=-1)


@domain.operator("seq.last_indexof", default="never")
def last_index(xs: Ints, part: Ints) -> int:
    return max(_occurrences(xs, part), default=-1)


@domain.operator("seq.replace", smt=lambda xs, old, new: z3.Replace(xs, old, new), default="never")
def replace(xs: Ints, old: Ints, new: Ints) -> Ints:
    found = _occurrences(xs, old)
    return xs[: found[0]] + new + xs[found[0] + len(old) :] if found else xs


@domain.operator("seq.replace_all", default="never")
def replace_all(xs: Ints, old: Ints, new: Ints) -> Ints:
    result: list[int] = []
    done = 0
    for start in _occurrences(xs, old) if old else ():
        if start >= done:
            result += xs[done:start] + new
            done = start + len(old)
    return (*result, *xs[done:])


@domain.operator("seq.head", smt=lambda xs: xs[0], smt_defined=lambda xs: z3.Length(xs) > 0)
def head(xs: Ints) -> int:
    return xs[0]


@domain.operator(
    "seq.last", smt=lambda xs: xs[z3.Length(xs) - 1], smt_defined=lambda xs: z3.Length(xs) > 0
)
def last(xs: Ints) -> int:
    return xs[-1]


@domain.operator("seq.take", smt=lambda xs, count: z3.Extract(xs, 0, count))
def take(xs: Ints, count: int) -> Ints:
    return xs[: max(count, 0)]


@take.inverse("xs")
def _(result: Ints) -> Any:
    return lambda xs: is_prefix(result, xs)


@take.inverse("count")
def _(result: Ints, xs: Ints) -> Any:
    return _prefix_lengths(result, xs)


def _smt_drop(xs: Any, count: Any) -> Any:
    """Z3 proves far more when the length is exact, and not just large enough."""
    return z3.If(count < 0, xs, z3.Extract(xs, count, z3.Length(xs) - count))


@domain.operator("seq.drop", smt=_smt_drop)
def drop(xs: Ints, count: int) -> Ints:
    return xs[max(count, 0) :]


@drop.inverse("xs")
def _(result: Ints) -> Any:
    return lambda xs: is_suffix(result, xs)


@drop.inverse("count")
def _(result: Ints, xs: Ints) -> Any:
    return _prefix_lengths(xs[: len(xs) - len(result)], xs) if is_suffix(result, xs) else []
