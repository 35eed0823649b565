"""The laws of a sort: its literals, keys, words and table cells all stand for the same values."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from itertools import chain, islice

from probe_core.conformance.laws import Law, each
from probe_core.conformance.values import Case, Values, is_of, shown
from probe_core.domains.literals import spelled
from probe_core.evaluator.words import LIMIT
from probe_core.problem.sorts import Expression, Sort, Value, has_equality, python_class
from probe_core.problem.terms import evaluate, is_constant
from probe_core.python.values import same

_FOREIGN: tuple[Expression, ...] = (
    "x", "7", "true", '"a"', ("-", "1"), ("f", "1", "2"), ("f", "x"),
)  # fmt: skip
_LISTED, _READ = 5_000, 50
"""So many of a finite sort's values are compared, and so many read back."""


def laws(sort: Sort, values: Values) -> Iterator[Law]:
    def keys(value: Value) -> str | None:
        key = sort.key_of(value)
        for other in (deepcopy(value), (values.read(sort.show(value)) or [value])[-1], *pool):
            is_alike = key == sort.key_of(other)
            if _differ(value, other) if is_alike else _are_equal(sort, value, other):
                what = "differ, but not" if is_alike else "are equal, but not"
                return f"{shown(sort, value)} and {shown(sort, other)} {what} their keys"
            if is_alike and hash(key) != hash(sort.key_of(other)):
                return f"two copies of {shown(sort, value)} have different hashes"
        return None

    def words(cases: Sequence[Case]) -> Iterator[str | None]:
        assert sort.codec
        codec = sort.codec()
        encoded = [codec.encode(value) for (value,) in cases]
        for (value,), word in zip(cases, encoded):
            start, limit = f"{shown(sort, value)} has the word {word}", 2 * LIMIT
            if word != codec.encode(deepcopy(value)):
                yield f"{start}, and an equal value another"
            elif word is None:
                yield None
            elif not (-limit <= word < limit if codec.full else -LIMIT < word < LIMIT):
                yield f"{start}, which is out of range"
            elif word & ~codec.bits:
                yield f"{start}, which is outside the codec's `bits`"
            elif not is_of(sort, back := codec.decode(word)) or not sort.is_equal(back, value):
                yield f"{start}, which decodes to {back!r}"
            else:
                yield None

    def cells(value: Value) -> str | None:
        assert sort.from_cell
        back = sort.from_cell(text := sort.to_cell(value))
        is_same = sort.is_equal(back, value)
        return None if is_same else f"{text!r} is read back as {shown(sort, back)}"

    def listed_once() -> str | None:
        repeated = (value for at, value in enumerate(listed) if places[sort.key_of(value)] != at)
        faults = chain(
            (misfit(sort, value, values) for value in listed[:_READ]),
            (f"it lists {shown(sort, value)} twice" for value in repeated),
        )
        return next(filter(None, faults), None)

    def is_listed(value: Value) -> str | None:
        is_missing = len(listed) < _LISTED and sort.key_of(value) not in places
        return f"{shown(sort, value)} is not among them" if is_missing else None

    def as_term(value: Value) -> str | None:
        assert sort.term
        if is_constant(term := sort.term(value)) and sort.is_equal(evaluate(term, {}), value):
            return None
        return f"{shown(sort, value)} is not what the constructors in {term} make"

    pool = values.pool(sort)
    yield Law(f"literals of {sort}", (sort,), each(lambda value: misfit(sort, value, values)))
    yield Law(f"hashing of {sort}", (sort,), each(keys))
    if sort.values:
        listed = list(islice(sort.values(), _LISTED))
        places = {sort.key_of(value): at for at, value in enumerate(listed)}
        yield Law(f"values of {sort}", (), each(listed_once))
        yield Law(f"values of {sort}", (sort,), each(is_listed))
    if sort.term:
        yield Law(f"term of {sort}", (sort,), each(as_term))
    if sort.codec:
        yield Law(f"codec of {sort}", (sort,), words, extremes=True)
    if sort.from_cell:
        yield Law(f"cells of {sort}", (sort,), each(cells))


def _differ(one: Value, other: Value) -> bool:
    """Whatever their keys say. Without an `==` of their own, nothing else tells."""
    return has_equality(one) and not same(one, other)


def _are_equal(sort: Sort, one: Value, other: Value) -> bool:
    """`==` is believed only if it gives a truth, and not for what holds arrays."""
    with suppress(ValueError):
        return shown(sort, one) == shown(sort, other) or (one == other) is True
    return False


def misfit(sort: Sort, value: Value, values: Values) -> str | None:
    """Why the value is none of the sort's: a real one survives being written and read."""
    if not is_of(sort, value):
        return f"{value!r} is not of type {python_class(sort.type).__name__}"
    if not sort.has_literals:
        return None
    if (found := values.read(text := sort.show(value))) is None:
        return f"{value!r} is written {text}, which cannot be read back"
    if found[0] != sort:
        return f"{value!r} is written {text}, which is read as a literal of {found[0]}"
    if not sort.is_equal(found[1], value):
        return f"{value!r} is written {text}, which is read back as the unequal {found[1]!r}"
    return None


def reader_faults(read: Callable[..., object]) -> Iterator[str]:
    for expression in _FOREIGN:
        try:
            read(expression=expression)
        except Exception as error:
            yield f"literals: `read` must give None for {spelled(expression)}, not raise {error!r}"
            return
