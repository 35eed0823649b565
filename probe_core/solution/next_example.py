"""The input whose output would tell the most about a doubtful answer."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from random import Random

from probe_core.problem.problem import Function, Plugins
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Literal, Term, Variable
from probe_core.spec.clauses import Inputs
from probe_core.verify.interpreter import run

_TRIES, _MOST = 256, 24


def new_inputs(
    function: Function,
    plugins: Plugins,
    given: Sequence[Inputs],
    first: Sequence[int] = (),
    *,
    nearness: float = 1,
) -> list[Inputs]:
    """Some that are none of the given ones. Those `first` are varied first.

    `nearness` is the share of values that are like the given ones, and not just random.
    """
    parameters, random = function.parameters, Random(0)

    def key(inputs: Inputs) -> tuple[Literal, ...]:
        return tuple(Literal(value, p.sort) for value, p in zip(inputs, parameters))

    seen, found = set(map(key, given)), list[Inputs]()
    for turn in range(_TRIES if parameters else 0):
        inputs = list(given[first[turn]] if turn < len(first) else random.choice(given))
        for at in random.sample(range(len(inputs)), random.randint(1, len(inputs))):
            sort = parameters[at].sort
            values = _variations(sort, inputs[at], random.choice(given)[at], random)
            is_near = not sort.sample or (turn < _TRIES // 2 and turn % 10 < 10 * nearness)
            likely = [v for v in values if plugins.literal_of(v, sort)] if is_near else []
            if likely:
                inputs[at] = random.choice(likely)
            elif sort.sample:
                inputs[at] = sort.sample(random)
        if key(tuple(inputs)) not in seen and are_possible(function, inputs, plugins):
            seen.add(key(tuple(inputs)))
            found.append(tuple(inputs))
        if len(found) == _MOST or (found and turn == _TRIES // 2):
            break
    return found


def are_possible(function: Function, inputs: Sequence[Value], plugins: Plugins) -> bool:
    """A user's own class may refuse the fields that a sample has."""
    pairs = zip(inputs, (parameter.sort for parameter in function.parameters))
    return all(plugins.literal_of(value, sort) for value, sort in pairs if sort.form and sort.parts)


def most_disputed(
    programs: Sequence[Term], parameters: Sequence[Variable], inputs: Sequence[Inputs]
) -> Inputs:
    """Where the most of the other programs differ from the first."""
    ours, *others = (list(run(program, parameters, inputs)) for program in programs)

    def merit(at: int) -> tuple[bool, int]:
        agreeing = sum(programs[0].sort.is_equal(other[at], ours[at]) for other in others)
        return ours[at] is not UNDEFINED, -agreeing

    return inputs[max(range(len(inputs)), key=merit)]


def _variations(sort: Sort, value: Value, other: Value, random: Random) -> Iterator[Value]:
    """The other example's value, and a mixture of the two."""
    yield other
    if sort.form:
        with suppress(TypeError):
            yield sort.pack(sort.form.vary(sort.unpack(value), random))
    elif type(value) in (str, tuple, list):
        head, tail = value[: (len(value) + 1) // 2], other[len(other) // 2 :]
        yield tail + head if sort.is_equal(value, other) else head + tail
    elif type(value) is int:
        yield random.randint(min(value, other) - 1, max(value, other) + 1)
